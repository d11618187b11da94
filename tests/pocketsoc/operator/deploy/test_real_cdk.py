"""The command's own command lines, given to the real CDK command line with AWS on loopback."""

import os
from pathlib import Path

import pytest

from pocketsoc.errors import CommandError
from pocketsoc.operator.deploy.accounts import Account
from pocketsoc.operator.deploy.cdk import Cdk

pytestmark = pytest.mark.slow


def test_it_synthesises_and_goes_as_far_as_cloudformation_in_the_right_account(
    aws, settings, tmp_path, monkeypatch, capfd
):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_ENDPOINT_URL", aws.server.url)
    monkeypatch.setenv("NODE_OPTIONS", f'--require "{Path(__file__).with_name("loopback_only.cjs")}"')
    monkeypatch.setenv("CDK_DISABLE_CLI_TELEMETRY", "true")
    monkeypatch.setenv("CDK_HOME", str(tmp_path))
    aws.refuse = lambda service, operation: operation != "GetCallerIdentity"
    where = settings.path, tmp_path / "cdk out", None

    deployment = Cdk(*where, dry_run=True).synthesise()
    assert deployment.account_of("PocketSocIdentity") == aws.ids["identity"]

    cdk = Cdk(*where, dry_run=False)
    identity, app = (Account(side, side, aws.ids[side], "us-east-1") for side in ("identity", "app"))
    for account, step in (
        (identity, lambda: cdk.bootstrap(identity)),
        (app, lambda: cdk.deploy("PocketSocData", app, rollback=False, ask=False)),
        (app, lambda: cdk.deploy("PocketSocMonitoring", app, rollback=True, ask=True)),
    ):
        aws.calls.clear()
        with pytest.raises(CommandError, match="run this again"):
            step()
        assert {caller for caller, _, _ in aws.calls} == {account.id}
        assert {service for _, service, _ in aws.calls} & {"cloudformation", "ssm"}

    printed = "".join(capfd.readouterr())
    assert "Unknown option" not in printed
    assert "refused to connect" not in printed
