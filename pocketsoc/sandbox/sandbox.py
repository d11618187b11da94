"""Two accounts, the functions in them and the services around them. Each module in `parts` deploys its share."""

import json
import pkgutil
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from importlib import import_module
from typing import Any, Self, TypeVar, cast
from urllib.parse import unquote

from functions.deletion.wiring import AnalyticsSwitch
from pocketsoc.sandbox import moto_backend, parts, postgres
from pocketsoc.sandbox.api_gateway import HttpApi
from pocketsoc.sandbox.captured_logs import CapturedLogs
from pocketsoc.sandbox.cloud import AwsCall, CloudAccount, Index, watch
from pocketsoc.sandbox.delivery import Delivery
from pocketsoc.sandbox.front_door import FrontDoor
from pocketsoc.sandbox.lambdas import Env, Function
from pocketsoc.sandbox.stand_ins.base import StandIn
from pocketsoc.sandbox.stand_ins.claude import ClaudeStandIn
from shared.core.runtime import Handler, InvocationFailed, Runtime
from shared.store import due

T = TypeVar("T")
S = TypeVar("S", bound=StandIn)


@dataclass(frozen=True)
class Job:
    schedule: str
    """As EventBridge takes it. The sandbox runs a job only when told to."""
    run: Callable[[], dict[str, Any]]


class Sandbox:
    """`settings` holds POCKETSOC_ variables, which every function gets on top of its own."""

    def __init__(
        self, settings: Mapping[str, str] | None = None, *, port: int = 0, anthropic_api_key: str | None = None
    ) -> None:
        self.settings = dict(settings or {})
        self.functions: dict[str, Function] = {}
        self.jobs: dict[str, Job] = {}
        self.stand_ins: dict[str, StandIn] = {}
        self.aws_watchers: list[Callable[[AwsCall], None]] = []
        """Each sees every function's AWS call before it is made, and may raise in its place."""
        self._clock_offset = timedelta()
        self.delivery = Delivery(self.now)
        self._cleanup = ExitStack()
        try:
            self.logs = CapturedLogs()
            self._cleanup.callback(self.logs.close)
            self.door = FrontDoor(port, self.delivery.settle)
            self._cleanup.callback(self.door.close)
            self.url = self.door.url
            self.claude = self.add_stand_in("model", ClaudeStandIn(anthropic_api_key))
            self._deploy()
        except BaseException:
            self.close()
            raise

    def _deploy(self) -> None:
        self.identity, self.app = (CloudAccount(name, self._invoke_directly) for name in ("identity", "app"))
        self.bridge_api, self.app_api = HttpApi(f"{self.url}/bridge"), HttpApi(f"{self.url}/app")
        self.door.mounts |= {"/bridge": self.bridge_api.respond, "/app": self.app_api.respond}
        self.store_env: Env = {
            "REFLECTION_TABLE": self.app.create_table("reflections", Index(due.INDEX, "dueShard", "dueAt")),
            "KEY_TABLE": self.app.create_table("keys"),
            "KEYRING_KMS_KEY": self.app.create_key(),
            **({"SHAPES_KMS_KEY": self.app.create_key()} if self.has_analytics else {}),
        }
        self.access_env: Env = {"BRIDGE_URL": self.bridge_api.url}
        self.claude_env: Env = {
            "ANTHROPIC_KEY_SECRET": self.app.create_secret("anthropic-api-key", "sandbox"),
            "ANTHROPIC_BASE_URL": self.claude.url,
        }
        self._shared: dict[Callable[[Sandbox], Any], Any] = {}
        for part in pkgutil.iter_modules(parts.__path__):
            import_module(f"{parts.__name__}.{part.name}").deploy(self)

    def once(self, create: Callable[["Sandbox"], T]) -> T:
        """What `create` returns for this sandbox, made the first time: for a resource that several parts need."""
        if create not in self._shared:
            self._shared[create] = create(self)
        return cast(T, self._shared[create])

    @property
    def has_analytics(self) -> bool:
        """False with POCKETSOC_ANALYTICS_ENABLED=false, which gives the core alone."""
        return AnalyticsSwitch.from_env(self.settings).analytics_enabled

    def withdrawals_queue(self) -> str:
        return self.app.queue("withdrawals" if self.has_analytics else "erasures")

    @cached_property
    def analytics_dsn(self) -> str:
        return self.settings.get("POCKETSOC_ANALYTICS_DSN") or postgres.new_database()

    def add_function(
        self, name: str, account: CloudAccount, build: Callable[[Runtime], Handler], env: Env, timeout: float = 29
    ) -> Function:
        self.functions[name] = Function(name, account, build, env, timeout, self.runtime_for)
        return self.functions[name]

    def add_job(self, name: str, schedule: str, function: Function) -> None:
        """The function gets a scheduled event whose detail is `{"job": name}`, and returns its report."""

        def run() -> dict[str, Any]:
            return dict(function.invoke(self.delivery.event("aws.events", "Scheduled Event", {"job": name})))

        self.jobs[name] = Job(schedule, run)

    def add_stand_in(self, holder: str, stand_in: S) -> S:
        self.stand_ins[holder] = stand_in
        self._cleanup.callback(stand_in.close)
        return stand_in

    def run_job(self, name: str) -> dict[str, Any]:
        """Run a scheduled job, and whatever it sets off, to the end."""
        self.delivery.settle()
        report = self.jobs[name].run()
        self.delivery.settle()
        return report

    def now(self) -> datetime:
        return datetime.now(UTC) + self._clock_offset

    def advance(self, **duration: float) -> None:
        self._clock_offset += timedelta(**duration)

    def runtime_for(self, function: Function) -> Runtime:
        session = function.account.session()
        watch(session, function.name, self._before_aws_call, self.delivery.notice)
        return Runtime(function.environment() | self.settings, session, self.now)

    def _before_aws_call(self, call: AwsCall) -> None:
        for watcher in list(self.aws_watchers):
            watcher(call)

    def _invoke_directly(self, request: Any) -> Any:
        arn = unquote(request.url.split("/")[-2])
        function = next(function for function in self.functions.values() if function.arn == arn)
        try:
            return moto_backend.response(request, 200, {}, json.dumps(function.invoke(json.loads(request.body))))
        except InvocationFailed as error:
            crash = {"errorType": type(error).__name__, "errorMessage": str(error)}
            return moto_backend.response(request, 200, {"X-Amz-Function-Error": "Unhandled"}, json.dumps(crash))

    def close(self) -> None:
        self._cleanup.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
