"""A `cdk` executable that refuses what the real one and CloudFormation would.

The executable only passes its arguments to this process. Its templates are the real ones, synthesised beforehand.
"""

import json
import re
import sys
from pathlib import Path

from infra.settings import EXAMPLE, ROOT, load
from pocketsoc.operator.isolation.deployment import Deployment
from pocketsoc.sandbox.loopback import LoopbackServer, json_response
from tests.pocketsoc.operator.deploy.aws import Stack

EXECUTABLE = """#!{python} -S
import http.client, json, sys
connection = http.client.HTTPConnection("127.0.0.1", {port})
connection.request("POST", "/", json.dumps(sys.argv[1:]))
sys.exit(json.load(connection.getresponse())["error"])
"""
REGISTRY = json.loads((ROOT / "node_modules/aws-cdk/lib/cli/cli-type-registry.json").read_text())
BOOTSTRAP_VERSION = "/cdk-bootstrap/hnb659fds/version"


class Refused(Exception):
    pass


def parse(argv):
    """By the real CLI's own list of options. That one only warns of an unknown option, which would hide a slip."""
    known = REGISTRY["globalOptions"] | REGISTRY["commands"][argv[0]]["options"]
    words, options, rest = [], {}, iter(argv[1:])
    for word in rest:
        if not word.startswith("-"):
            words.append(word)
        elif known[name := word.removeprefix("--").removeprefix("no-")]["type"] == "boolean":
            options[name] = not word.startswith("--no-")
        else:
            options[name] = value = next(rest)
            assert value in known[name].get("choices", [value])
    return words, options


class CdkStandIn:
    def __init__(self, aws, assemblies, folder):
        self.aws, self._assemblies = aws, assemblies
        self.commands, self.deployed = [], {}
        self.failing, self.has_terminal = set(), True
        self.server = LoopbackServer(self._respond)
        self.path = folder / "cdk"
        self.path.write_text(EXECUTABLE.format(python=sys.executable, port=self.server.port))
        self.path.chmod(0o755)

    def _respond(self, request):
        self.commands.append(argv := json.loads(request.body))
        try:
            words, options = parse(argv)
            getattr(self, f"_{argv[0]}")(*words, **{name.replace("-", "_"): each for name, each in options.items()})
        except Exception as error:
            return json_response({"error": repr(error)})
        return json_response({"error": None})

    def _list(self, app, context, output):
        """Writes the example's templates with this file's accounts, issuer and lock."""
        settings, example = load(Path(context.removeprefix("settings="))), load(EXAMPLE)
        changes = {
            example.identity.account: settings.identity.account,
            example.app.account: settings.app.account,
            example.bridge_url: settings.bridge_url,
            '"COMPLIANCE"': f'"{settings.corpus.lock_mode.upper()}"',
        }
        (folder := Path(output)).mkdir(exist_ok=True)
        (folder / "bundled").unlink(missing_ok=True)
        for file in (self._assemblies / ("full" if settings.analytics.enabled else "core")).glob("*.json"):
            if file.name == "manifest.json" or file.name.endswith(".template.json"):
                text = re.sub("|".join(map(re.escape, changes)), lambda found: changes[found[0]], file.read_text())
                (folder / file.name).write_text(text)

    def _synth(self, quiet, **options):
        self._list(**options)
        Path(options["output"], "bundled").touch()

    def _bootstrap(self, environment, app, profile, termination_protection):
        account = self._signed_in(profile, environment.split("/")[2])
        self.aws.client(account, "ssm").put_parameter(Name=BOOTSTRAP_VERSION, Value="34", Type="String", Overwrite=True)

    def _deploy(self, name, app, profile, exclusively, require_approval="broadening", rollback=True):
        deployment = Deployment.read(Path(app))
        account, template = self._signed_in(profile, deployment.account_of(name)), deployment.templates[name]
        self.aws.client(account, "ssm").get_parameter(Name=BOOTSTRAP_VERSION)
        status = getattr(self.aws.stacks(account).get(name), "status", None)
        exports = {key for each in (self.deployed | {name: template}).values() for key in _exports(each)}
        imports = set(re.findall(r'"Fn::ImportValue": "([^"]+)"', json.dumps(self.deployed | {name: template})))
        refusals = {
            "the assembly holds no code": not Path(app, "bundled").exists(),
            "an export is missing, or is removed while in use": imports - exports,
            "approval needs a terminal": require_approval != "never" and not self.has_terminal,
            "a paused failure would be rolled back first": rollback and status in ("CREATE_FAILED", "UPDATE_FAILED"),
            "a retained resource already exists": status == "ROLLBACK_COMPLETE",
        }
        if reasons := [reason for reason, applies in refusals.items() if applies]:
            raise Refused(reasons)
        self._apply(account, name, deployment)
        if name in self.failing:
            verb = "UPDATE_" if name in self.deployed else ""
            failed = f"{verb}ROLLBACK_COMPLETE" if rollback else f"{verb or 'CREATE_'}FAILED"
            self.aws.stacks(account)[name].status = failed
            raise Refused(failed)
        self.aws.stacks(account)[name].status = "UPDATE_COMPLETE" if name in self.deployed else "CREATE_COMPLETE"
        self.deployed[name] = template

    def _signed_in(self, profile, account):
        if self.aws.ids[profile] != account:
            raise Refused(f"Need to perform AWS calls for account {account}, but the credentials are for another")
        return account

    def _apply(self, account, name, deployment):
        """Of the stack's resources, only those that the command looks at are made."""
        for resource in (each for each in deployment if each.stack == name):
            if resource.logical_id not in self.deployed.get(name, {}).get("Resources", {}):
                _make(lambda service: self.aws.client(account, service), resource)
        declared = deployment.templates[name].get("Outputs", {})
        self.aws.stacks(account)[name] = Stack(
            outputs={key: deployment._resolve(name, each["Value"]) for key, each in declared.items()}
        )


def _exports(template):
    return [each["Export"]["Name"] for each in template.get("Outputs", {}).values() if "Export" in each]


def _make(client, resource):
    given, name = resource.properties, resource.full_name
    if resource.type == "AWS::SecretsManager::Secret":
        if name not in [each["Name"] for each in client("secretsmanager").list_secrets()["SecretList"]]:
            client("secretsmanager").create_secret(Name=name)
    elif resource.type == "AWS::DynamoDB::Table" and resource.name == "salts":
        if name not in client("dynamodb").list_tables()["TableNames"]:
            fields = ("TableName", "KeySchema", "AttributeDefinitions", "BillingMode")
            client("dynamodb").create_table(**{field: given[field] for field in fields})
    elif lock := given.get("ObjectLockConfiguration"):
        client("s3").create_bucket(Bucket=name, ObjectLockEnabledForBucket=True)
        client("s3").put_object_lock_configuration(Bucket=name, ObjectLockConfiguration=lock)
