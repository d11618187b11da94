"""Two new AWS accounts behind one loopback endpoint. The access key says whose a request is.

moto answers, except for Lambda's account settings, which it lacks, and for stacks, which it never leaves half made.
"""

import itertools
import re
from dataclasses import dataclass, field
from urllib.parse import parse_qs

import boto3
from botocore.awsrequest import AWSRequest

from pocketsoc.sandbox import moto_backend
from pocketsoc.sandbox.loopback import LoopbackServer, json_response
from shared.http.response import Response

REGION = "us-east-1"
READS = re.compile("Get|Describe|List")
_ids = itertools.count(300_000_000_001)


@dataclass
class Stack:
    status: str = "CREATE_COMPLETE"
    outputs: dict = field(default_factory=dict)
    parameters: dict = field(default_factory=dict)


class Aws:
    def __init__(self):
        self.ids = {"identity": str(next(_ids)), "app": str(next(_ids))}
        self.concurrency = 10
        self._stacks = {account: {} for account in self.ids.values()}
        self.refuse = lambda service, operation: False
        self.calls = []
        """The account, service and operation of each request."""
        self.server = LoopbackServer(self._respond)

    def profiles(self):
        keys = self.ids | {"expired": "EXPIRED"}
        common = f"aws_secret_access_key = x\nendpoint_url = {self.server.url}\n"
        return "".join(f"[{name}]\naws_access_key_id = {key}\n{common}" for name, key in keys.items())

    def client(self, account, service):
        key = self.ids.get(account, account)
        options = {"aws_access_key_id": key, "aws_secret_access_key": "x", "endpoint_url": self.server.url}
        return boto3.client(service, REGION, **options)

    def stacks(self, account):
        return self._stacks[self.ids.get(account, account)]

    def writes(self):
        return [call for call in self.calls if not READS.match(call[2])]

    def _respond(self, request):
        account, _, _, service = request.headers["authorization"].partition("Credential=")[2].split("/")[:4]
        action = re.search(rb"(?:^|&)Action=(\w+)", request.body)
        target = request.headers.get("x-amz-target", "").partition(".")[2]
        operation = target or (action[1].decode() if action else request.method.title())
        self.calls.append((account, service, operation))
        if account == "EXPIRED" or self.refuse(service, operation):
            return _denied(target)
        if operation == "DescribeStacks":
            return _described(name := parse_qs(request.body.decode())["StackName"][0], self.stacks(account).get(name))
        if request.path.rstrip("/").endswith("/account-settings"):
            limits = dict.fromkeys(("ConcurrentExecutions", "UnreservedConcurrentExecutions"), self.concurrency)
            return json_response({"AccountLimit": limits})
        host = f"{service}.{REGION}.amazonaws.com"  # Only a name by which moto picks the service.
        headers = {name.title(): value for name, value in request.headers.items()} | {"Host": host}
        prepared = AWSRequest(request.method, f"https://{host}{request.target}", headers, request.body).prepare()
        reply = moto_backend.answer(account, prepared)
        kept = {name.lower(): str(value) for name, value in reply.headers.items() if name.lower() != "content-length"}
        return Response(reply.status_code, reply.content, headers=kept)


def _denied(json_protocol):
    if json_protocol:
        return json_response({"__type": "AccessDeniedException", "message": "Not allowed"}, 400)
    return _error(403, "AccessDenied", "Not allowed")


def _error(status, code, message):
    body = f"<ErrorResponse><Error><Code>{code}</Code><Message>{message}</Message></Error></ErrorResponse>"
    return Response(status, body.encode(), "text/xml")


def _described(name, stack):
    def tag(kind, *inner):
        return f"<{kind}>{''.join(inner)}</{kind}>"

    def pairs(kind, given):
        members = (tag("member", tag(f"{kind}Key", key), tag(f"{kind}Value", value)) for key, value in given.items())
        return tag(f"{kind}s", *members)

    if stack is None:
        return _error(400, "ValidationError", f"Stack with id {name} does not exist")
    fields = tag("StackName", name), tag("StackStatus", stack.status)
    member = tag("member", *fields, pairs("Output", stack.outputs), pairs("Parameter", stack.parameters))
    body = tag("DescribeStacksResponse", tag("DescribeStacksResult", tag("Stacks", member)))
    return Response(200, body.encode(), "text/xml")
