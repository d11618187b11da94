"""The templates with analytics off, and what turning it on changes."""

import json
import re

import pytest

from infra.settings import EXAMPLE, ROOT, load
from infra.workers import background_concurrency
from pocketsoc.operator.deploy.idle_cost import UNPRICED, idle_cost, runs_a_day
from pocketsoc.operator.isolation.evaluation import decide
from pocketsoc.operator.isolation.policies import Policies
from pocketsoc.operator.isolation.reach import survey
from pocketsoc.operator.isolation.rules import breaches
from tests.infra.editing import edited
from tests.surface import STATEFUL


def alarms_of(deployment):
    found = deployment.each("CloudWatch::Alarm")
    return {each.properties["AlarmName"].removeprefix("pocketsoc-"): each.properties for each in found}


def test_there_is_no_network_database_image_corpus_or_lock(core, deployment):
    for word in ("AWS::EC2::", "AWS::RDS::", "ImageUri", "ObjectLock", "corpus"):
        assert (word in json.dumps(core.templates), word in json.dumps(deployment.templates)) == (False, True), word


def test_only_the_alarms_about_analytics_are_left_out(core, deployment):
    left_out = alarms_of(deployment).keys() - alarms_of(core).keys()
    assert left_out == {"etl-failed", "etl-incomplete", "analytics-functions-failing"}
    watched = json.dumps(alarms_of(core))
    dead_letters = [queue for queue in core.each("SQS::Queue") if "RedrivePolicy" not in queue.properties]
    for resource in (*core.each("Lambda::Function"), *dead_letters):
        assert f'"{resource.full_name}"' in watched


def test_withdrawals_reach_the_deletion_function_which_knows_that_they_are_its_own(core, deployment):
    settings = [core.environment(function.arn) for function in core.each("Lambda::Function")]
    queues = {each.get("POCKETSOC_WITHDRAWALS_QUEUE") for each in settings} - {None}
    assert queues == {core.environment("deletion")["POCKETSOC_ERASURES_QUEUE"]}
    assert core.environment("deletion")["POCKETSOC_ANALYTICS_ENABLED"] == "false"
    assert "POCKETSOC_ANALYTICS_ENABLED" not in deployment.environment("deletion")


def test_the_rules_of_isolation_hold(core):
    policies = Policies(core)
    assert not any(breaches(policies, survey(policies, decide)).values())


def test_turning_analytics_on_removes_no_export_and_changes_nothing_that_holds_data(core, deployment, assembly):
    for stack, before in core.templates.items():
        after = deployment.templates[stack]
        assert before.get("Outputs", {}).keys() <= after.get("Outputs", {}).keys()
        for logical_id, resource in before["Resources"].items():
            assert logical_id in after["Resources"]
            if STATEFUL.match(resource["Type"]) or resource["Type"] == "AWS::SQS::Queue":
                assert after["Resources"][logical_id] == resource
    artifacts = json.loads((assembly / "manifest.json").read_text())["artifacts"]
    assert "PocketSocApp" in artifacts["PocketSocAnalytics"]["dependencies"]


def test_idle_cost_is_under_twenty_dollars_and_is_what_the_manual_says(core, deployment):
    costs = [idle_cost(each) for each in (core, deployment)]
    assert [item for each in costs for item in each if item.startswith(UNPRICED)] == []
    assert sum(costs[0].values()) < 20
    stated = re.search(r"\| Idle in all \| \$(\d+) \| \$(\d+) \|", (ROOT / "docs/benchmarks.md").read_text())
    assert list(map(int, stated.groups())) == [round(sum(each.values())) for each in costs], costs


def test_a_resource_without_a_price_is_not_taken_to_be_free(core):
    def add(draft):
        draft.templates["PocketSocApp"]["Resources"]["Firewall"] = {"Type": "AWS::WAFv2::WebACL"}

    assert f"{UNPRICED}WAFv2::WebACL" in idle_cost(edited(core, add))


@pytest.mark.parametrize(
    ("schedule", "runs"),
    [("rate(5 minutes)", 288), ("rate(2 days)", 0.5), ("cron(15 0-5 * * ? *)", 6), ("cron(0/20 22-1,9 * * ? *)", 15)],
)
def test_a_schedules_runs_are_counted(schedule, runs):
    assert runs_a_day(schedule) == runs


def test_the_examples_workers_leave_four_of_a_new_accounts_ten_functions_free(core, deployment, assembly):
    def workers(each):
        sources = each.each("Lambda::EventSourceMapping")
        return sum(source.properties["ScalingConfig"]["MaximumConcurrency"] for source in sources)

    assert workers(core) == background_concurrency(load(EXAMPLE)) == 6
    full = load(assembly.with_suffix(".toml"))
    assert workers(deployment) + full.analytics.shards_at_once == background_concurrency(full)


@pytest.mark.parametrize("side", ["identity", "app"])
def test_each_account_alarms_on_throttles_and_on_a_small_deployments_outage(core, side):
    alarms = alarms_of(core)
    assert alarms[f"{side}-functions-throttled"]["MetricName"] == "Throttles"
    metrics = {each["Id"]: each for each in alarms[f"{side}-requests-failing"]["Metrics"]}
    assert [metrics[name]["MetricStat"]["Metric"]["MetricName"] for name in ("errors", "requests")] == ["5xx", "Count"]
    (expression,) = (each["Expression"] for each in metrics.values() if "Expression" in each)

    def is_raised(errors, requests):
        python = expression.replace(" OR ", " or ").replace(" AND ", " and ")
        value = eval(python, {"IF": lambda test, yes, no: yes if test else no, "errors": errors, "requests": requests})
        return value >= alarms[f"{side}-requests-failing"]["Threshold"]

    # Half of a browser's requests can be CORS preflights, which API Gateway answers even in an outage.
    assert all(is_raised(*counts) for counts in ((2, 4), (6, 6), (30, 100_000)))
    assert not any(is_raised(*counts) for counts in ((0, 0), (1, 1), (5, 1_000)))
