"""Each fault stops `pocketsoc deploy` before CDK runs, and is named with its fix."""

import pytest

from tests.pocketsoc.operator.deploy.aws import Stack

pytestmark = pytest.mark.slow


@pytest.fixture
def refusal(aws, cdk, deploy):
    def run(*flags, status=1):
        aws.calls.clear()
        ended, printed = deploy("--yes", *flags)
        assert (ended, cdk.commands, aws.writes()) == (status, [], []), printed
        return printed

    return run


@pytest.mark.parametrize(("profile", "cause"), [("absent", "could not be found"), ("expired", "AccessDenied")])
def test_credentials_that_do_not_work(refusal, profile, cause):
    printed = refusal("--app-profile", profile)
    assert cause in printed
    assert "name another with --app-profile" in printed


def test_both_profiles_in_one_account(aws, refusal):
    assert f"It is in the account {aws.ids['identity']}." in refusal("--app-profile", "identity")


def test_a_profile_that_is_no_administrator(aws, refusal):
    aws.refuse = lambda service, _: service == "cloudformation"
    assert "both profiles are administrators'" in refusal()


@pytest.mark.parametrize("parameter", ["TrustedAccounts", "TrustedAccountsForLookup"])
def test_an_account_that_trusts_the_other(aws, refusal, parameter):
    aws.stacks("identity")["CDKToolkit"] = Stack(parameters={parameter: f"999999999999,{aws.ids['app']}"})
    assert f"--untrust {aws.ids['app']}" in refusal()


def test_workers_that_could_take_a_new_accounts_concurrency(settings, refusal):
    settings.edit("\nworkers = 2", "")
    printed = refusal()
    assert "30 of the 10 functions" in printed
    assert "Set `app.workers = 2`, or ask AWS" in printed


def test_analytics_needs_docker_and_more_than_a_new_accounts_concurrency(settings, refusal, monkeypatch):
    settings.edit("enabled = false", "")
    monkeypatch.setenv("CDK_DOCKER", "false")
    printed = refusal()
    assert "Install or start Docker" in printed
    assert "to 24 or more" in printed
    assert "app.workers" not in printed


@pytest.mark.parametrize(
    ("status", "fix"),
    [("UPDATE_IN_PROGRESS", "Wait"), ("ROLLBACK_COMPLETE", "Delete"), ("UPDATE_ROLLBACK_FAILED", "Run `cdk rollback")],
)
def test_a_stack_that_is_busy_or_stuck(aws, refusal, status, fix):
    aws.stacks("app")["PocketSocData"] = Stack(status)
    assert f"Fix: {fix}" in refusal()


def test_values_left_from_the_example(settings, refusal):
    settings.edit("clerk.journal.test", "clerk.example.com")
    settings.edit("price_1Q", "price_plus")
    assert "still the example's: clerk.issuer, stripe.prices." in refusal()


def test_a_missing_file_and_a_secret_given_as_an_argument(settings, refusal):
    assert "Canary" not in refusal("--replace-secret", "sk_live_Canary", status=2)
    settings.path.unlink()
    assert "Copy deploy.example.toml" in refusal(status=2)
