"""`pocketsoc deploy` against moto and a stand-in for the CDK command line."""

import json

import pytest

from infra.settings import load

pytestmark = pytest.mark.slow
SECRETS = {
    ("identity", "clerk-secret-key"): "sk_live_clerkCanary",
    ("identity", "clerk-webhook-secrets"): "whsec_clerk/Canary+=",
    ("identity", "stripe-api-key"): "rk_live_stripeCanary",
    ("identity", "stripe-webhook-secrets"): "whsec_stripeCanary",
    ("app", "anthropic-api-key"): "sk-ant-api03-Canary",
}
EVERYTHING = [*SECRETS.values(), ""]
"""Every secret, and no session token."""
CORE = ["PocketSocData", "PocketSocIdentity", "PocketSocApp", "PocketSocMonitoring"]


def stored(aws, account, name):
    return aws.client(account, "secretsmanager").get_secret_value(SecretId=f"pocketsoc-{name}")["SecretString"]


def ran(cdk, verb):
    return [argv for argv in cdk.commands if argv[0] == verb]


def with_analytics(aws, settings):
    aws.concurrency = 1_000
    settings.edit("enabled = false", "enabled = true")


def test_from_empty_accounts_to_the_first_sign_in(aws, cdk, settings, deploy, examined, person):
    before = settings.path.read_text()

    status, printed = deploy(typed=["Y"], pasted=[*SECRETS.values(), "sk_live_NoTokenCanary", person.clerk_token])

    assert status == 0, printed
    assert [argv[0] for argv in cdk.commands[:3]] == ["synth", "bootstrap", "bootstrap"]
    assert list(cdk.deployed) == CORE
    url = load(settings.path).bridge_url
    assert url.endswith(".execute-api.us-east-1.amazonaws.com")
    assert settings.path.read_text() == before.replace("https://bridge.invalid", url)
    assert f'"POCKETSOC_BRIDGE_URL": "{url}"' in json.dumps(cdk.deployed["PocketSocApp"])
    assert {key: stored(aws, *key) for key in SECRETS} == SECRETS
    assert f"{url}/webhooks/clerk" in printed
    assert examined[0].bridge.url == url != examined[0].app.url
    assert f"StreamUrl  {examined[0].stream.url}\n" in printed
    assert "ok       The app accepts the pseudonymous token" in printed
    for secret in ("Canary", person.clerk_token):
        assert secret not in printed + repr(cdk.commands) + settings.path.read_text()


def test_a_second_run_updates_and_asks_for_no_secret_unless_told(aws, cdk, deploy):
    deploy("--yes", typed=[], pasted=EVERYTHING)
    cdk.commands.clear()

    assert deploy(typed=["yes"], pasted=[""])[0] == 0

    assert [argv[0] for argv in cdk.commands] == ["synth", *["deploy"] * 4]
    assert all("broadening" in argv and "--no-rollback" not in argv for argv in ran(cdk, "deploy"))
    assert deploy("--yes")[0] == 0
    deploy("--yes", "--replace-secret", "pocketsoc-anthropic-api-key", typed=[], pasted=["sk-ant-new", ""])
    assert stored(aws, "app", "anthropic-api-key") == "sk-ant-new"


@pytest.mark.parametrize("stack", CORE[:3])
def test_it_carries_on_after_a_stack_has_failed(cdk, deploy, stack):
    cdk.failing = {stack}
    status, printed = deploy("--yes")
    assert (status, list(cdk.deployed)) == (2, CORE[: CORE.index(stack)])
    assert "run this again" in printed

    cdk.failing = set()
    status, printed = deploy("--yes", typed=[], pasted=EVERYTHING)

    assert (status, list(cdk.deployed), len(ran(cdk, "bootstrap"))) == (0, CORE, 2), printed
    assert "bridge.invalid" not in json.dumps(cdk.deployed)


def test_a_wrong_paste_is_asked_for_again_and_a_skipped_secret_on_the_next_run(aws, deploy):
    first, *others, _ = SECRETS.values()

    status, printed = deploy("--yes", typed=[], pasted=["pk_live_Canary", f' "{first}" ', *others, "", ""])

    assert (status, stored(aws, "identity", "clerk-secret-key")) == (1, first)
    assert "the value begins with sk_" in printed
    assert "Not given: pocketsoc-anthropic-api-key." in printed
    assert "Canary" not in printed
    assert deploy("--yes", typed=[], pasted=["sk-ant-late", ""])[0] == 0


def test_only_the_secrets_in_use_are_asked_for(aws, settings, deploy, examined):
    settings.edit("\nprices =", "\n# prices =")
    settings.edit('# provider = "anthropic"', 'provider = "bedrock"')
    settings.edit("# url =", "url =")

    status, _ = deploy("--yes", typed=[], pasted=[*EVERYTHING[:2], "0f" * 32, ""])

    assert (status, stored(aws, "app", "convex-gateway"), examined[0].uses_stripe) == (0, "0f" * 32, False)


def test_a_fault_that_doctor_finds_fails_the_run(box, deploy, monkeypatch):
    monkeypatch.setattr(box.door, "guests", [])

    status, printed = deploy("--yes", typed=[], pasted=EVERYTHING)

    assert (status, "Add that origin to `origins`" in printed) == (1, True)


def test_a_dry_run_shows_every_command_and_changes_nothing(aws, cdk, settings, deploy):
    with_analytics(aws, settings)
    before = settings.path.read_text()

    status, printed = deploy("--dry-run")

    assert (status, aws.writes(), [argv[0] for argv in cdk.commands]) == (0, [], ["list"]), printed
    assert settings.path.read_text() == before
    assert (printed.count("Would run: cdk"), printed.count("Would ask for")) == (7, 5)
    assert "compliance mode for 365 days" in printed


@pytest.mark.parametrize("typed", [None, [""], ["no"]])
def test_nothing_is_made_without_a_yes(aws, deploy, typed):
    assert (deploy(typed=typed)[0], aws.writes()) == (1, [])


@pytest.mark.parametrize("typed", [None, ["y"]])
def test_yes_is_no_answer_to_the_object_lock(aws, settings, deploy, typed):
    with_analytics(aws, settings)

    status, printed = deploy("--yes", typed=typed)

    assert (status, aws.writes()) == (1, [])
    assert "not the root user" in printed


def test_analytics_can_be_turned_on_later_and_then_not_off(aws, cdk, settings, deploy):
    assert "Object Lock" not in deploy("--yes", typed=[], pasted=EVERYTHING)[1]
    with_analytics(aws, settings)
    cdk.commands.clear()

    assert deploy("--yes", typed=["lock"], pasted=[""])[0] == 0

    deploys = ran(cdk, "deploy")
    assert [argv[1] for argv in deploys] == [*CORE[:3], "PocketSocAnalytics", CORE[3]]
    assert [argv[1] for argv in deploys if "--no-rollback" in argv] == ["PocketSocData", "PocketSocAnalytics"]
    assert "Object Lock" not in deploy("--yes")[1]
    settings.edit("# lock_days = 365", "lock_days = 730")
    assert "compliance mode for 730 days" in deploy("--yes")[1]
    settings.edit("enabled = true", "enabled = false")
    assert "erasure would not reach the rows" in deploy("--yes")[1]


def test_a_governance_lock_is_not_asked_about_until_it_becomes_a_compliance_lock(aws, settings, deploy):
    with_analytics(aws, settings)
    settings.edit('# lock_mode = "compliance"', 'lock_mode = "governance"')
    assert deploy("--yes", typed=[], pasted=EVERYTHING)[0] == 0

    settings.edit('"governance"', '"compliance"')

    assert [deploy("--yes")[0], deploy("--yes", "--accept-object-lock")[0]] == [1, 0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_gets_the_url_and_keeps_its_text(settings, deploy, encoding):
    settings.edit('# allow = ["Pocket Socrates"]', 'allow = ["Café Noël"]')
    settings.edit('bridge_url = "https://bridge.invalid"', "bridge_url='https://bridge.invalid'  # For now")
    settings.path.write_bytes(settings.path.read_text().replace("\n", "\r\n").encode(encoding))

    assert deploy("--yes", typed=[], pasted=EVERYTHING)[0] == 0

    after = load(settings.path)
    assert (after.bridge_url.endswith("amazonaws.com"), after.detection.allow) == (True, ("Café Noël",))
    assert b"  # For now\r\n" in settings.path.read_bytes()


def test_one_account_for_both_sides_is_bootstrapped_once(aws, cdk, settings, deploy):
    settings.edit(aws.ids["app"], aws.ids["identity"])
    assert "it must differ from identity.account" in deploy("--app-profile", "identity")[1]
    settings.edit("# development_single_account = false", "development_single_account = true")

    status, printed = deploy("--yes", "--app-profile", "identity", typed=[], pasted=EVERYTHING)

    assert (status, len(ran(cdk, "bootstrap"))) == (0, 1)
    assert "can join a name to a journal" in printed
