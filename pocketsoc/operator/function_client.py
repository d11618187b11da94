"""Reaches an operator's function: by direct invocation on AWS, or through a sandbox's own route."""

import argparse
import json
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from pocketsoc.errors import CommandError

SECONDS = 910  # Just past Lambda's longest run.
ONLY_WITH_ANALYTICS = "Either analytics is off, so that there is no such function, or {} is wrong"
Send = Callable[[dict[str, Any]], Any]


class Refused(CommandError):
    def __init__(self, code: str, detail: str) -> None:
        super().__init__(f"{detail} ({code})")
        self.code = code


def add_target_arguments(parser: argparse.ArgumentParser, function: str) -> None:
    target = parser.add_mutually_exclusive_group()
    target.add_argument("--sandbox", metavar="URL", help="the address that `pocketsoc serve` printed")
    target.add_argument(
        "--function", metavar="NAME", help=f"the name or ARN of the deployed {function} function; uses your AWS profile"
    )


class Connection:
    def __init__(self, args: argparse.Namespace, function: str) -> None:
        if args.sandbox:
            self._send = _to_sandbox(args.sandbox, function)
        elif args.function:
            self._send = _to_lambda(args.function)
        else:
            raise CommandError(
                "say where to ask: --sandbox URL for a running `pocketsoc serve` (as a rule http://127.0.0.1:8787), "
                f"or --function NAME for the deployed {function} function"
            )

    def call(self, operation: str, **arguments: object) -> Any:
        given = {name: value for name, value in arguments.items() if value is not None}
        match self._send({"operation": operation, "arguments": given}):
            case {"result": result}:
                return result
            case {"refusal": {"code": code, "detail": detail}}:
                raise Refused(code, detail)
        raise CommandError("the answer is not a PocketSoc function's; check --sandbox or --function")


def _to_sandbox(url: str, function: str) -> Send:
    import http.client
    import urllib.error
    import urllib.request

    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        address = f"http://{parts.hostname}:{parts.port or 80}"
    except ValueError:
        parts = None
    if not parts or parts.scheme != "http" or parts.hostname not in ("127.0.0.1", "localhost"):
        raise CommandError("a sandbox's address looks like http://127.0.0.1:8787")
    unproxied = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def send(detail: dict[str, Any]) -> Any:
        headers = {"content-type": "application/json"}
        request = urllib.request.Request(f"{address}/sandbox/{function}", json.dumps(detail).encode(), headers)
        try:
            with unproxied.open(request, timeout=SECONDS) as reply:
                return json.load(reply)
        except urllib.error.HTTPError as error:
            if error.code == 404:
                raise CommandError(f"{address} has no {function}. {ONLY_WITH_ANALYTICS.format('--sandbox')}") from None
            raise CommandError(f"{address} answered {error.code}; a sandbox has its log at /sandbox/xray") from None
        except (OSError, ValueError, http.client.HTTPException):
            raise CommandError(f"no sandbox answers at {address}; start one with `pocketsoc serve`") from None

    return send


def _to_lambda(name: str) -> Send:
    import boto3
    from botocore.config import Config
    from botocore.exceptions import BotoCoreError, ClientError

    from shared.aws.direct_invocation import OPERATION

    region = name.split(":")[3] if name.startswith("arn:") and name.count(":") > 5 else None
    try:
        config = Config(read_timeout=SECONDS, tcp_keepalive=True, retries={"mode": "standard"})
        client = boto3.Session().client("lambda", region_name=region, config=config)
    except BotoCoreError as error:
        raise CommandError(f"AWS is not set up: {error}") from None

    def send(detail: dict[str, Any]) -> Any:
        try:
            reply = client.invoke(FunctionName=name, Payload=json.dumps({"detail-type": OPERATION, "detail": detail}))
            answer = json.load(reply["Payload"])
        except (BotoCoreError, ClientError) as error:
            missing = isinstance(error, ClientError) and error.response["Error"]["Code"] == "ResourceNotFoundException"
            why = f". {ONLY_WITH_ANALYTICS.format('its name or Region')}" if missing else ""
            raise CommandError(f"cannot invoke {name}: {error}{why}") from None
        if "FunctionError" in reply:
            raise CommandError(f"{name} failed with {answer.get('errorMessage')}; its log says where")
        return answer

    return send
