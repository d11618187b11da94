"""The principals of a deployment, and the policies that bear on what one of them asks for."""

import json
import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from pocketsoc.errors import CommandError
from pocketsoc.operator.isolation.deployment import Deployment, Resource

Statement = dict[str, Any]
EVERYTHING = {"Effect": "Allow", "Action": "*", "Resource": "*"}
IDENTITY, APP = "identity", "app"


@dataclass(frozen=True)
class Principal:
    name: str
    side: str
    arn: str
    statements: list[Statement] = field(compare=False, repr=False)
    outsider: bool = False
    """No template makes it, so its own policy is taken to allow everything."""

    @property
    def account(self) -> str:
        return self.arn.split(":")[4]


@dataclass(frozen=True)
class Ask:
    principal: Principal
    action: str
    resource: Resource
    within: str = ""
    """The ARN of an index, an object or a database user, if it is not the resource itself that is asked for."""
    via: str = ""
    """The service that asks KMS on the principal's behalf."""

    @property
    def arn(self) -> str:
        return self.within or self.resource.arn

    @property
    def context(self) -> dict[str, str]:
        known = {"aws:PrincipalArn": self.principal.arn, "aws:PrincipalAccount": self.principal.account}
        known |= {"aws:ResourceAccount": self.resource.account}
        known |= {"aws:SecureTransport": "true", "aws:PrincipalIsAWSService": "false"}
        if self.action == "lambda:InvokeFunction":  # A call through a URL also needs an action of its own.
            known["lambda:InvokedViaFunctionUrl"] = "false"
        return known | ({"kms:ViaService": f"{self.via}.{self.resource.region}.amazonaws.com"} if self.via else {})


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


class Policies:
    def __init__(self, deployment: Deployment) -> None:
        self.deployment = deployment
        self._identity_stack = deployment.one("Lambda::Function", "bridge").stack
        self.on = cache(self._on)
        """A resource's own policy. For a role, that is whom it trusts."""
        roles = [self._role(role) for role in deployment.each("IAM::Role")]
        self.principals = roles + self._outsiders({role.arn for role in roles})

    def side_of(self, resource: Resource) -> str:
        return IDENTITY if resource.stack == self._identity_stack else APP

    def principal(self, name: str) -> Principal:
        """By its name or its ARN."""
        return next(each for each in self.principals if name in (each.name, each.arn))

    def _role(self, role: Resource) -> Principal:
        documents = [policy["PolicyDocument"] for policy in role.properties.get("Policies", [])]
        attached = role.properties.get("ManagedPolicyArns", [])
        ours = [
            each for kind in ("Policy", "ManagedPolicy", "RolePolicy") for each in self.deployment.each(f"IAM::{kind}")
        ]
        for policy in (each for each in ours if each.account == role.account):
            holders = [*policy.properties.get("Roles", []), policy.properties.get("RoleName")]
            if role.ref in holders or policy.ref in attached:
                documents.append(policy.properties["PolicyDocument"])
        if unknown := set(attached) - {policy.ref for policy in ours}:
            raise CommandError(f"the role {role.name} has the policy {min(unknown)}, whose text is in no template")
        statements = [statement for document in documents for statement in listed(document["Statement"])]
        return Principal(role.name, self.side_of(role), role.arn, statements)

    def _outsiders(self, known: set[str]) -> list[Principal]:
        """An administrator of each account, and every other role or user that a resource's policy names."""
        sides = {self.side_of(resource): resource.account for resource in self.deployment}
        found = [
            Principal(f"{side}-admin", side, f"arn:aws:iam::{account}:role/any-administrator", [EVERYTHING], True)
            for side, account in sides.items()
        ]
        text = json.dumps([self.on(resource) for resource in self.deployment])
        for arn in sorted(set(re.findall(r'arn:aws:iam::\d{12}:(?:role/[^"]+|user/[^"]+|root)', text)) - known):
            account = arn.split(":")[4]
            side = next((side for side in sides if sides[side] == account), "elsewhere")
            if not arn.endswith(":root"):
                name = "CloudFormation" if "-cfn-exec-role-" in arn and side == IDENTITY else arn
                found.append(Principal(name, side, arn, [EVERYTHING], True))
            elif side == "elsewhere":
                found.append(Principal(arn, side, f"arn:aws:iam::{account}:role/any", [EVERYTHING], True))
        return found

    def _on(self, resource: Resource) -> list[Statement]:
        own = resource.properties
        documents = [own.get(name) for name in ("KeyPolicy", "AssumeRolePolicyDocument", "Policy")]
        documents.append(own.get("ResourcePolicy", {}).get("PolicyDocument"))
        for other in self.deployment:
            if other.type in ATTACHED_BY and other.account == resource.account:
                kind, naming = ATTACHED_BY[other.type]
                if resource.type == kind and {resource.ref, resource.arn} & set(listed(other.properties.get(naming))):
                    documents.append(_document(other.properties, resource))
        return [statement for document in documents if document for statement in listed(document["Statement"])]


ATTACHED_BY = {
    "AWS::Events::EventBusPolicy": ("AWS::Events::EventBus", "EventBusName"),
    "AWS::Lambda::Permission": ("AWS::Lambda::Function", "FunctionName"),
    "AWS::Lambda::ResourcePolicy": ("AWS::Lambda::Function", "ResourceArn"),
    "AWS::S3::BucketPolicy": ("AWS::S3::Bucket", "Bucket"),
    "AWS::SecretsManager::ResourcePolicy": ("AWS::SecretsManager::Secret", "SecretId"),
    "AWS::SQS::QueuePolicy": ("AWS::SQS::Queue", "Queues"),
}


def _document(attachment: dict[str, Any], resource: Resource) -> Any:
    if "Principal" not in attachment:
        return attachment.get("PolicyDocument") or attachment.get("ResourcePolicy") or attachment
    who = str(attachment["Principal"])
    principal = {"Service": who} if who.endswith(".amazonaws.com") else {"AWS": who}
    if who.isdecimal():
        principal = {"AWS": f"arn:aws:iam::{who}:root"}
    grant = {"Effect": "Allow", "Principal": principal, "Action": attachment["Action"], "Resource": resource.arn}
    if attachment.get("InvokedViaFunctionUrl"):
        grant["Condition"] = {"Bool": {"lambda:InvokedViaFunctionUrl": "true"}}
    return {"Statement": grant}
