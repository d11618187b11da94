"""The resources of a cloud assembly, with every reference resolved. What AWS would name gets a stand-in name."""

import json
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from pocketsoc.errors import CommandError

PREFIX = "pocketsoc-"
NAMED_BY = {
    "AWS::DynamoDB::Table": ("TableName", "dynamodb:{region}:{account}:table/{name}"),
    "AWS::Events::EventBus": ("Name", "events:{region}:{account}:event-bus/{name}"),
    "AWS::IAM::Role": ("RoleName", "iam::{account}:role/{name}"),
    "AWS::KMS::Key": ("", "kms:{region}:{account}:key/{id}"),
    "AWS::Lambda::Function": ("FunctionName", "lambda:{region}:{account}:function:{name}"),
    "AWS::Logs::LogGroup": ("LogGroupName", "logs:{region}:{account}:log-group:{name}:*"),
    "AWS::RDS::DBCluster": ("DBClusterIdentifier", "rds:{region}:{account}:cluster:{name}"),
    "AWS::S3::Bucket": ("BucketName", "s3:::{name}"),
    "AWS::SecretsManager::Secret": ("Name", "secretsmanager:{region}:{account}:secret:{name}-AbCdEf"),
    "AWS::SNS::Topic": ("TopicName", "sns:{region}:{account}:{name}"),
    "AWS::SQS::Queue": ("QueueName", "sqs:{region}:{account}:{name}"),
    "AWS::StepFunctions::StateMachine": ("StateMachineName", "states:{region}:{account}:stateMachine:{name}"),
}
ATTRIBUTES = {
    "ApiEndpoint": "https://{id}.execute-api.{region}.amazonaws.com",
    "Endpoint.Address": "{name}.cluster-{id}.{region}.rds.amazonaws.com",
    "FunctionUrl": "https://{id}.lambda-url.{region}.on.aws/",
    "MasterUserSecret.SecretArn": "arn:aws:secretsmanager:{region}:{account}:secret:rds!cluster-{id}-AbCdEf",
    "Name": "{name}",
}


@dataclass(eq=False, repr=False)
class Resource:
    stack: str
    account: str
    region: str
    logical_id: str
    declared: dict[str, Any]
    """As the template has it."""
    properties: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"{self.stack}/{self.logical_id}"

    @property
    def type(self) -> str:
        return str(self.declared["Type"])

    @property
    def full_name(self) -> str:
        name = self.declared.get("Properties", {}).get(NAMED_BY.get(self.type, ("",))[0])
        return name if isinstance(name, str) else self.logical_id

    @property
    def name(self) -> str:
        return self.full_name.removeprefix(PREFIX).removesuffix(f"-{self.account}-{self.region}")

    @property
    def arn(self) -> str:
        return self._fill("arn:aws:" + NAMED_BY.get(self.type, ("", "other:{region}:{account}:{name}"))[1])

    @property
    def ref(self) -> str:
        if self.type == "AWS::SQS::Queue":
            return self._fill("https://sqs.{region}.amazonaws.com/{account}/{name}")
        return self.arn if self.type.endswith(("::Secret", "::StateMachine", "::Topic")) else self.full_name

    def attribute(self, name: str) -> str:
        return self.arn if name == "Arn" else self._fill(ATTRIBUTES.get(name, "{name}"))

    def _fill(self, pattern: str) -> str:
        made_up = uuid.uuid5(uuid.NAMESPACE_URL, repr(self))
        return pattern.format(region=self.region, account=self.account, name=self.full_name, id=made_up)


class Deployment:
    def __init__(self, templates: dict[str, Any], environments: dict[str, str]) -> None:
        """Both are by the stack's name. An environment is written `aws://ACCOUNT/REGION`."""
        self.templates, self.environments = templates, environments
        self._resources = {
            (stack, logical_id): Resource(stack, self.account_of(stack), self._region_of(stack), logical_id, declared)
            for stack, template in templates.items()
            for logical_id, declared in template["Resources"].items()
        }
        self._exports = {
            output["Export"]["Name"]: (stack, output["Value"])
            for stack, template in templates.items()
            for output in template.get("Outputs", {}).values()
            if "Export" in output
        }
        for resource in self._resources.values():
            resource.properties = self._resolve(resource.stack, resource.declared.get("Properties", {}))

    @classmethod
    def read(cls, folder: Path) -> Self:
        try:
            artifacts = json.loads((folder / "manifest.json").read_bytes())["artifacts"]
            stacks = {name: each for name, each in artifacts.items() if each["type"] == "aws:cloudformation:stack"}
            files = {name: folder / stack["properties"]["templateFile"] for name, stack in stacks.items()}
            templates = {name: json.loads(file.read_bytes()) for name, file in files.items()}
            return cls(templates, {name: stack["environment"] for name, stack in stacks.items()})
        except OSError as error:
            raise CommandError(f"cannot read {error.filename}; give the folder that `cdk synth` wrote") from None
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise CommandError(f"{folder} is not a whole cloud assembly ({error!r}); run `cdk synth` again") from None

    def account_of(self, stack: str) -> str:
        return self.environments[stack].split("/")[2]

    def _region_of(self, stack: str) -> str:
        return self.environments[stack].split("/")[3]

    def __iter__(self) -> Iterator[Resource]:
        return iter(self._resources.values())

    def each(self, kind: str) -> list[Resource]:
        """`kind` is a type without its AWS::, as in S3::Bucket."""
        return [resource for resource in self if resource.type == f"AWS::{kind}"]

    def one(self, kind: str, name: str) -> Resource:
        """By its name, its ARN, or what a `Ref` to it gives."""
        for resource in self.each(kind):
            if name in (resource.name, resource.arn, resource.ref):
                return resource
        raise CommandError(f"the templates have no {kind} called {name}")

    def environment(self, function: str) -> dict[str, str]:
        return dict(self.one("Lambda::Function", function).properties.get("Environment", {}).get("Variables", {}))

    def _resolve(self, stack: str, value: Any) -> Any:
        if isinstance(value, list):
            return [self._resolve(stack, each) for each in value]
        if not isinstance(value, dict):
            return value
        resolved = {name: self._resolve(stack, each) for name, each in value.items()}
        name = next(iter(resolved), "")
        is_call = len(resolved) == 1 and (name == "Ref" or name.startswith("Fn::"))
        return self._call(stack, name, resolved[name]) if is_call else resolved

    def _call(self, stack: str, function: str, argument: Any) -> Any:
        region = self._region_of(stack)
        pseudo = {"AWS::Partition": "aws", "AWS::Region": region, "AWS::URLSuffix": "amazonaws.com"}
        pseudo["AWS::AccountId"] = self.account_of(stack)
        match function, argument:
            case "Ref", name:
                return pseudo.get(name) or self._resources[stack, name].ref
            case "Fn::GetAtt", [name, attribute]:
                return self._resources[stack, name].attribute(attribute)
            case "Fn::ImportValue", name:
                return self._resolve(*self._exports[name])
            case "Fn::Join", [separator, parts]:
                return separator.join(parts)
            case "Fn::Split", [separator, text]:
                return text.split(separator)
            case "Fn::Select", [position, choices]:
                return choices[int(position)]
            case "Fn::GetAZs", _:
                return [region + letter for letter in "abc"]
            case "Fn::Sub", str(text):  # CDK uses it only to say where an asset lies.
                return text
        raise CommandError(f"{stack} uses {function}, which this command cannot work out")
