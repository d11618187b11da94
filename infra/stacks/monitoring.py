"""The app account's alarms, and the dashboard. The identity account raises its own, where this one cannot mute them."""

from collections.abc import Iterable

from aws_cdk import aws_cloudwatch as cloudwatch
from constructs import Construct

from infra.names import named
from infra.parts.alarms import HOUR, Alarms, aws_metric, total
from infra.parts.bridge_events import RECEIVED
from infra.settings import DeploySettings
from infra.stacks.analytics import AnalyticsStack
from infra.stacks.app import AppStack
from infra.stacks.base import PocketSocStack
from infra.stacks.data import DataStack


class MonitoringStack(PocketSocStack):
    def __init__(
        self,
        scope: Construct,
        name: str,
        settings: DeploySettings,
        data: DataStack,
        app: AppStack,
        analytics: AnalyticsStack | None,
    ) -> None:
        super().__init__(scope, name, settings, settings.app.account, "the app account's alarms and dashboard")
        self._data, self._api, self._functions = data, app.api, dict(app.functions)
        self._alarms = Alarms(self, "app", settings.app)
        self._watch_privacy()
        if analytics:
            self._watch_analytics(analytics, app)
        if settings.convex.url:
            callers = (self._functions[name] for name in ("account", "deletion", "etl") if name in self._functions)
            failed = self._alarms.logged(["convex_call_failed", "convex_refused"], *callers)
            self._alarms.at_least(3, "convex-failing", failed, "Calls to Convex are failing.")
        self._alarms.dead_letters([*data.queues, RECEIVED])
        self._alarms.api_failing("app", app.api)
        by_url = (
            aws_metric("Lambda", name, FunctionName=named("stream")) for name in ("Url5xxCount", "UrlRequestCount")
        )
        self._alarms.requests_failing("stream", *by_url)
        self._alarms.functions_failing("app", app.functions.values())
        self._alarms.throttled()
        self._draw()

    def _watch_privacy(self) -> None:
        alarms, functions = self._alarms, self._functions
        deletion, scanning = functions["deletion"], [functions[name] for name in ("gateway", "stream", "summaries")]
        overdue = alarms.logged(["erasure_overdue"], deletion)
        alarms.at_least(1, "erasure-overdue", overdue, "An erasure is more than two days late.")
        ran = alarms.logged(["deletion_job"], deletion)
        alarms.silent(26, "deletion-job-silent", ran, "The deletion job has not run for over a day.")
        key_work = alarms.logged(["key_work_failed"], functions["account"])
        alarms.at_least(3, "key-work-failing", key_work, "A lock reset or the resealing of old records keeps failing.")
        degraded = alarms.logged(["scan_degraded"], *scanning)
        alarms.at_least(10, "scanning-degraded", degraded, "Text is going on without Haiku's reading.")
        failed = alarms.logged(["scan_failed"], *scanning)
        alarms.at_least(1, "scanning-failed", failed, "The local scan is failing, and requests with it.")

    def _watch_analytics(self, analytics: AnalyticsStack, app: AppStack) -> None:
        alarms, machine_arn = self._alarms, analytics.machine.state_machine_arn
        functions = {function.name: function for function in app.analytics_functions} | analytics.functions
        self._functions |= functions
        alarms.functions_failing("analytics", functions.values())
        # A step that is killed logs nothing, so the state machine's own count is added.
        ends = [aws_metric("States", f"Executions{end}", StateMachineArn=machine_arn) for end in ("Failed", "TimedOut")]
        etl = total([alarms.logged(["etl_failed"], functions["etl"]), *ends], HOUR)
        alarms.at_least(1, "etl-failed", etl, "A step or a run of the ETL failed.")
        stuck = alarms.logged(["etl_record_set_aside", "etl_month_still_open"], functions["etl"])
        alarms.at_least(1, "etl-incomplete", stuck, "The ETL left a record out, or could not destroy a salt.")

    def _draw(self) -> None:
        api = self._api.api.api_id
        tables = (self._data.reflections, self._data.keys)
        dashboard = cloudwatch.Dashboard(self, "Dashboard", dashboard_name="pocketsoc")
        dashboard.add_widgets(cloudwatch.AlarmStatusWidget(title="Alarms", alarms=self._alarms.made, width=24))
        dashboard.add_widgets(
            _graph("Requests", (aws_metric("ApiGateway", name, ApiId=api) for name in ("Count", "4xx", "5xx"))),
            _graph("Latency, p95", [aws_metric("ApiGateway", "Latency", "p95", ApiId=api)]),
            _graph("Function errors", self._of_functions("Errors")),
            _graph("Function throttles", self._of_functions("Throttles")),
            _graph(
                "Oldest queued message, seconds",
                (
                    aws_metric("SQS", "ApproximateAgeOfOldestMessage", "Maximum", QueueName=named(queue))
                    for queue in self._data.queues
                ),
            ),
            _graph(
                "Table throttles",
                (
                    aws_metric("DynamoDB", f"{verb}ThrottleEvents", TableName=table.name)
                    for table in tables
                    for verb in ("Read", "Write")
                ),
            ),
        )

    def _of_functions(self, metric: str) -> Iterable[cloudwatch.Metric]:
        return (aws_metric("Lambda", metric, FunctionName=named(name)) for name in self._functions)


def _graph(title: str, metrics: Iterable[cloudwatch.Metric]) -> cloudwatch.GraphWidget:
    return cloudwatch.GraphWidget(title=title, left=list(metrics), width=8)
