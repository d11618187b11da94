import re

import pytest
from pydantic import BaseModel

from infra.settings import EXAMPLE, ROOT, BadSettingsFile, load
from tests.infra.synthesis import example_with_analytics, uncommented_example

TEXT = example_with_analytics()


@pytest.fixture
def loaded(tmp_path):
    def save_and_load(text, encoding="utf-8"):
        (file := tmp_path / "deploy.toml").write_bytes(text.encode(encoding))
        return load(file)

    return save_and_load


def with_line(section, line):
    """The example, with this line in the place of the section's line of the same name."""
    head, mark, rest = TEXT.partition(f"[{section}]\n") if section else ("", "", TEXT)
    rest, count = re.subn(rf"^(# )?{line.split()[0]} = .*$", lambda _: line, rest, count=1, flags=re.MULTILINE)
    return head + mark + (rest if count else f"{line}\n{rest}")


@pytest.mark.parametrize(
    ("section", "line", "complaint"),
    [
        ("", 'region = "Virginia"', "region: it must be a commercial AWS region"),
        ("", 'origins = ["*"]', "origins[0]: it must be an origin"),
        ("", 'origins = ["https://app.example.com/home"]', "origins[0]: it must be an origin"),
        ("", 'origins = "https://app.example.com"', "origins: it must be a list"),
        ("", "origins = []", "origins: "),
        ("", "log_retention_days = 31", "log_retention_days: "),
        ("identity", "account = 111111111111", "identity.account: it must be twelve digits in quotes"),
        ("identity", 'bridge_url = "http://id.example.com"', "identity.bridge_url: it must be an https:// URL"),
        ("identity", 'signing_keys = ["1", "1"]', "identity.signing_keys: it must name each only once"),
        ("identity", 'recovery_role = "arn:aws:iam::111111111111:role/*"', "identity.recovery_role: it must be one"),
        ("identity", 'recovery_role = "arn:aws:iam::222222222222:role/a"', "identity.recovery_role: it must be in"),
        ("app", 'account = "111111111111"', "app.account: it must differ from identity.account"),
        ("app", "backup_days = 36", "app.backup_days: "),
        ("app", 'domain = { name = "api.example.com" }', "app.domain.certificate_arn: it is required"),
        ("clerk", 'secret_key = "sk_live_canary"', "clerk.secret_key: there is no such setting"),
        ("clerk", 'issuer = "sk_live_canary"', "clerk.issuer: it must be an https:// URL"),
        ("stripe", 'prices = { price_1 = "free" }', "stripe.prices.price_1: it must be a lower-case tier"),
        ("stripe", 'prices = { prod_1 = "plus" }', "stripe.prices.prod_1: it must be the id of a Stripe price"),
        ("models", f'soc_system_prompt = "{"é" * 1_001}"', "models.soc_system_prompt: "),
        ("models", "daily_tokens = { fre = 1000 }", "models.daily_tokens: it must name the plan free"),
        ("assistants", 'coach = { prompt_file = "absent.md" }', "assistants.coach.prompt_file: there is no such file"),
        ("assistants", 'coach = { prompt_file = "docs/sandbox.png" }', "assistants.coach.prompt_file: it must be a"),
        ("detection", 'allow = ["Smith, Jones"]', "detection.allow[0]: it must be a word or phrase without a comma"),
        ("analytics", "min_capacity = 8", "analytics.max_capacity: "),
        ("schedules", 'etl = "cron(30 0 * * *)"', "schedules.etl: it must be like"),
        ("schedules", 'etl = "cron(30 0 * * * *)"', "schedules.etl: it must be like"),
        ("schedules", 'holds = "rate(1 minutes)"', "schedules.holds: it must be like"),
        ("schedules", 'cleaning = "rate(1 day)"', "schedules.cleaning: there is no such setting"),
        ("convex", 'url = "https://name.convex.cloud"', "convex.url: it must be the HTTP actions' URL"),
    ],
    ids=lambda value: value[:30],
)
def test_an_error_names_the_field_and_never_the_value(loaded, section, line, complaint):
    with pytest.raises(BadSettingsFile) as raised:
        loaded(with_line(section, line))
    _, fault = str(raised.value).split("\n  ")
    assert fault.startswith(complaint)
    assert "canary" not in fault


def test_convex_needs_a_way_out_for_the_etl(loaded):
    with pytest.raises(BadSettingsFile, match=r"analytics\.nat_gateway: it must be true"):
        loaded(with_line("analytics", "nat_gateway = false").replace("# url =", "url ="))


def test_analytics_is_on_unless_the_file_turns_it_off():
    assert load(ROOT / "tests/frozen/deploy-v1.toml").analytics.enabled
    assert not load(EXAMPLE).analytics.enabled


def test_one_account_for_both_sides_needs_the_development_flag(loaded):
    text = with_line("", "development_single_account = true").replace("222222222222", "111111111111")
    assert loaded(text).app.account == "111111111111"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_reads_the_same(loaded, encoding):
    text = with_line("detection", 'allow = ["Café Noël"]')
    assert loaded(text.replace("\n", "\r\n"), encoding) == loaded(text)


def test_values_as_people_paste_them_are_tidied(loaded):
    text = TEXT.replace("https://app.example.com", "https://App.example.com/").replace("111111111111", "1111-1111-1111")
    assert loaded(text) == loaded(TEXT)


def test_a_missing_or_broken_file_is_explained(loaded, tmp_path):
    with pytest.raises(BadSettingsFile, match=r"absent\.toml"):
        load(tmp_path / "absent.toml")
    with pytest.raises(BadSettingsFile, match=r"not valid TOML.*line 1"):
        loaded("region = us-east-1")
    with pytest.raises(BadSettingsFile, match=r"save deploy\.toml as UTF-8"):
        loaded("# \x81\n", "latin-1")
    with pytest.raises(BadSettingsFile, match="region: it is required"):
        loaded("")


def test_the_example_shows_every_setting_and_its_true_default(loaded):
    def compare(full, plain):
        for name, value in full:
            assert name in full.model_fields_set or name == "bridge_url", name
            default = getattr(plain, name)
            if isinstance(default, BaseModel):
                compare(value, default)
            elif default not in (None, (), {}) and name != "bridge_url":
                assert value == default, name

    compare(loaded(re.sub("\nbridge_url.*", "", uncommented_example())), load(EXAMPLE))
