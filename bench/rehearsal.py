"""A sandbox whose functions can be swapped for what `cdk synth` built, each in a process of its own."""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import psycopg
from botocore.awsrequest import AWSRequest

from bench.lambda_process import Installed, LambdaProcess, Process, WebProcess
from bench.tls_database import HOST, TlsDatabase
from infra.settings import EXAMPLE, ROOT
from pocketsoc.operator.isolation.deployment import Deployment
from pocketsoc.sandbox import postgres
from pocketsoc.sandbox.cloud import REGION, AwsCall, CloudAccount
from pocketsoc.sandbox.loopback import HttpRequest, LoopbackServer
from pocketsoc.sandbox.sandbox import Sandbox
from shared.core.settings import PREFIX
from shared.http.response import Response

FAKE_CREDENTIALS = {
    "AWS_ACCESS_KEY_ID": "sandbox",
    "AWS_SECRET_ACCESS_KEY": "sandbox",
    "AWS_CONFIG_FILE": os.devnull,
    "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_DEFAULT_REGION": REGION,
    "AWS_REGION": REGION,
}
ENDPOINTS = [PREFIX + name for name in ("ANALYTICS_PORT", "ANTHROPIC_BASE_URL", "CLERK_API_URL", "STRIPE_API_URL")]
"""No template sets these. Here they lead to loopback."""


def synthesise(assembly: Path) -> None:
    """As the CDK command line does, with the example's settings and analytics on."""
    settings = assembly.with_name(f"{assembly.name}.toml")
    settings.write_text(EXAMPLE.read_text().replace("\nenabled = false", ""))
    env = os.environ | {"CDK_OUTDIR": str(assembly), "CDK_CONTEXT_JSON": json.dumps({"settings": str(settings)})}
    subprocess.run([sys.executable, "-m", "infra"], cwd=ROOT, env=env, check=True)


class Rehearsal:
    """Only one fits in a process, since its database has the deployed name."""

    def __init__(self, assembly: Path, scratch: Path) -> None:
        self.deployment = Deployment.read(assembly)
        self.processes: dict[str, Process] = {}
        self._assembly, self._scratch, self._cleanup = assembly, scratch, ExitStack()
        self.box = self._cleanup.enter_context(Sandbox({f"{PREFIX}ANALYTICS_DSN": self._make_database()}))
        self._aws = {
            account: self._cleanup.enter_context(closing(_aws_endpoint(self.box, account))).url
            for account in (self.box.identity, self.box.app)
        }

    def asset(self, name: str) -> Path:
        """The zip or the image's context that this function's template names."""
        function = self.deployment.one("Lambda::Function", name)
        (key,) = re.findall(r"[0-9a-f]{64}", json.dumps(function.properties["Code"]))
        manifest = json.loads((self._assembly / f"{function.stack}.assets.json").read_bytes())
        source = (manifest["files"] | manifest["dockerImages"])[key]["source"]
        return self._assembly / str(source.get("path") or source["directory"])

    def start(self, name: str, **variables: str) -> LambdaProcess:
        """A cold instance. From now on the sandbox sends it that function's events."""
        self.stop(name)
        template = self.deployment.one("Lambda::Function", name).properties
        handler = template.get("Handler") or template["ImageConfig"]["Command"][0]
        installed = Installed.of(self.asset(name), self._scratch)
        env = self._environment(name) | variables
        self.processes[name] = process = LambdaProcess(installed, handler, env, template["Timeout"])
        if function := self.box.functions.get(name):
            vars(function)["invoke"] = process.invoke
        return process

    def serve(self, name: str, **variables: str) -> WebProcess:
        """A cold instance of a function that is a web server. Requests go to its own `url`."""
        self.stop(name)
        handler = self.deployment.one("Lambda::Function", name).properties["Handler"]
        installed = Installed.of(self.asset(name), self._scratch)
        self.processes[name] = process = WebProcess(installed, handler, self._environment(name) | variables)
        return process

    def stop(self, name: str) -> None:
        if process := self.processes.pop(name, None):
            process.close()
            if function := self.box.functions.get(name):
                vars(function).pop("invoke", None)

    def close(self) -> None:
        for name in list(self.processes):
            self.stop(name)
        self._cleanup.close()

    def _environment(self, name: str) -> dict[str, str]:
        """The template's variables. One that names a resource names the sandbox's instead."""
        function = self.box.functions.get(name)
        local = (function.environment() if function else {}) | self._database_settings()
        given = {key: local.get(key, value) for key, value in self.deployment.environment(name).items()}
        endpoints = {key: local[key] for key in ENDPOINTS if key in local}
        aws = self._aws[function.account if function else self.box.app]
        return given | endpoints | FAKE_CREDENTIALS | {"AWS_ENDPOINT_URL": aws}

    def _database_settings(self) -> dict[str, str]:
        settings = {
            "HOST": HOST,
            "PORT": str(self._database.server_address[1]),
            "CA_FILE": str(self._database.ca_file),
            "ADMIN_SECRET": self.box.once(_admin),
        }
        return {f"{PREFIX}ANALYTICS_{name}": value for name, value in settings.items()}

    def _make_database(self) -> str:
        with psycopg.connect(dsn := postgres.new_database(), autocommit=True) as connection:
            connection.execute("CREATE DATABASE analytics")
            unix_socket = Path(connection.info.host, f".s.PGSQL.{connection.info.port}")
        self._database = self._cleanup.enter_context(closing(TlsDatabase(unix_socket, self._scratch)))
        return f"{dsn} dbname=analytics"


def _admin(box: Sandbox) -> str:
    return box.app.create_secret("analytics-admin", json.dumps({"username": "pocketsoc", "password": "unchecked"}))


def _aws_endpoint(box: Sandbox, account: CloudAccount) -> LoopbackServer:
    """Answers over HTTP what that account's sessions answer in process."""
    events = account.session().events

    def respond(request: HttpRequest) -> Response:
        service = request.headers["authorization"].split("/")[3]
        operation = "Invoke" if service == "lambda" else request.headers.get("x-amz-target", "").partition(".")[2]
        host = f"{service}.{REGION}.amazonaws.com"  # Only a name by which moto picks the service.
        headers = {name.title(): value for name, value in request.headers.items()} | {"Host": host}
        prepared = AWSRequest(request.method, f"https://{host}{request.target}", headers, request.body).prepare()
        _, reply = events.emit_until_response(f"before-send.{service}.{operation}", request=prepared)  # type: ignore[attr-defined]
        if service in ("events", "sqs") and reply.status_code < 300:
            box.delivery.notice(AwsCall(account.name, service, operation, json.loads(request.body)))
        return Response(reply.status_code, reply.content, headers={k.lower(): str(v) for k, v in reply.headers.items()})

    return LoopbackServer(respond)
