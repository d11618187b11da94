"""The deployment's one settings file. A setting left at None leaves the function's own default in force."""

import tomllib
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, PositiveInt, ValidationError, model_validator

from functions.pii_gateway.assistants import AssistantName
from infra import setting_types as a
from infra.model_settings import Assistant, DailyTokens
from pocketsoc.errors import CommandError
from pocketsoc.library.files.decoding import read_text
from shared.core.models import Code

ROOT = Path(__file__).parents[1]
USUAL, EXAMPLE = ROOT / "deploy.toml", ROOT / "deploy.example.toml"
FREE_TEXT_BYTES = 2_000
"""Lambda allows 4 KB of environment, and names and ARNs take up to half."""


class BadSettingsFile(Exception):
    """Names each field at fault, and never its value: that might be a secret pasted into the wrong place."""


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Throttle(Section):
    rate: PositiveInt = 200
    burst: PositiveInt = 400


class Domain(Section):
    name: a.DomainName
    certificate_arn: a.CertificateArn


class Side(Section):
    account: a.AccountId
    domain: Domain | None = None
    throttle: Throttle = Throttle()
    alarm_emails: tuple[a.Email, ...] = ()
    backup_days: a.BackupDays = 35


class Identity(Side):
    bridge_url: a.BaseUrl | None = None
    signing_keys: a.KeyLabels = ("1",)
    mapping_table: a.TableName = "pocketsoc-mapping"
    recovery_role: a.RoleArn | None = None
    holds_an_hour_alarm: PositiveInt = 20


class AppSide(Side):
    receipt_keys: a.KeyLabels = ("1",)
    reflection_table: a.TableName = "pocketsoc-reflections"
    key_table: a.TableName = "pocketsoc-keys"
    workers: int = Field(10, ge=2, le=1_000)
    consent_version: Code | None = None
    requests_per_minute: PositiveInt | None = None
    retention_days: int | None = Field(None, ge=1, le=3_650)


class Clerk(Section):
    issuer: a.BaseUrl
    require_azp: bool | None = None
    recent_verification_minutes: PositiveInt | None = None


class Stripe(Section):
    prices: dict[a.PriceId, a.Tier] = {}
    past_due_keeps_tier: bool | None = None
    managed_payments: bool | None = None


class Models(Section):
    provider: Literal["anthropic", "bedrock"] = "anthropic"
    soc: Code | None = None
    haiku: Code | None = None
    soc_system_prompt: str | None = None
    soc_context_tokens: PositiveInt | None = None
    stand_ins: Literal["tokens", "names"] | None = None
    soc_input_usd_per_million: NonNegativeFloat | None = None
    soc_output_usd_per_million: NonNegativeFloat | None = None
    cache_conversations: bool | None = None
    daily_tokens: DailyTokens = {}


class Streaming(Section):
    models: tuple[Code, ...] = ()
    reserved_concurrency: int | None = Field(None, ge=0)


class Detection(Section):
    haiku: Literal["on", "required", "off"] | None = None
    allow: tuple[a.Term, ...] = ()
    deny: tuple[a.Term, ...] = ()


class Analytics(Section):
    enabled: bool = True
    min_capacity: a.Capacity = 0
    max_capacity: a.Capacity = 4
    backup_days: a.BackupDays = 7
    shards_at_once: int = Field(4, ge=1, le=16)
    nat_gateway: bool = True


class Corpus(Section):
    lock_mode: Literal["compliance", "governance"] = "compliance"
    lock_days: int = Field(365, ge=1, le=36_500)
    review_rate: float | None = Field(None, ge=0, le=1)


class Convex(Section):
    url: a.ConvexUrl | None = None


class Schedules(Section):
    """A field's name is its job's."""

    bridge: a.Schedule = "rate(5 minutes)"
    holds: a.Schedule = "rate(5 minutes)"
    keys: a.Schedule = "rate(5 minutes)"
    deletion: a.Schedule = "cron(0 3 * * ? *)"
    retention: a.Schedule = "rate(1 hour)"
    summaries: a.Schedule = "cron(15 0-5 * * ? *)"
    observations: a.Schedule = "rate(15 minutes)"
    etl: a.Schedule = "cron(30 0 * * ? *)"
    corpus: a.Schedule = "cron(0 4 * * ? *)"
    releases: a.Schedule = "cron(0 6 * * ? *)"


class DeploySettings(Section):
    region: a.Region
    origins: tuple[a.Origin, ...] = Field(min_length=1)
    return_urls: tuple[a.PageUrl, ...] = ()
    log_retention_days: Literal[1, 3, 5, 7, 14, 30, 60, 90, 180, 365] = 30
    paused: bool = False
    development_single_account: bool = False
    identity: Identity
    app: AppSide
    clerk: Clerk
    stripe: Stripe = Stripe()
    models: Models = Models()
    assistants: dict[AssistantName, Assistant] = {}
    streaming: Streaming = Streaming()
    detection: Detection = Detection()
    analytics: Analytics = Analytics()
    corpus: Corpus = Corpus()
    convex: Convex = Convex()
    schedules: Schedules = Schedules()

    @property
    def bridge_url(self) -> str:
        return f"https://{self.identity.domain.name}" if self.identity.domain else str(self.identity.bridge_url)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        identity, app = self.identity, self.app
        free_text = ",".join([self.models.soc_system_prompt or "", *self.detection.allow, *self.detection.deny])
        faults = {
            "app.account: it must differ from identity.account, unless development_single_account is true": (
                app.account == identity.account and not self.development_single_account
            ),
            "identity.bridge_url: give either this or identity.domain": (
                bool(identity.bridge_url) == bool(identity.domain)
            ),
            "identity.recovery_role: it must be in identity.account": (
                identity.recovery_role and f"::{identity.account}:" not in identity.recovery_role
            ),
            "analytics.nat_gateway: it must be true with convex.url, since the ETL then calls Convex": (
                self.convex.url and self.analytics.enabled and not self.analytics.nat_gateway
            ),
            "models.soc_system_prompt: give either this or assistants.soc": (
                self.models.soc_system_prompt and "soc" in self.assistants
            ),
            "app.key_table: it must differ from app.reflection_table": app.key_table == app.reflection_table,
            "analytics.max_capacity: it must be at least 1, and at least analytics.min_capacity": (
                self.analytics.max_capacity < max(1, self.analytics.min_capacity)
            ),
            f"models.soc_system_prompt: with detection.allow and .deny it must fit in {FREE_TEXT_BYTES} bytes": (
                len(free_text.encode()) > FREE_TEXT_BYTES
            ),
        }
        for name, side in (("identity", identity), ("app", app)):
            faults[f"{name}.domain.certificate_arn: it must be in this region and in {name}.account"] = bool(
                side.domain and f":{self.region}:{side.account}:" not in side.domain.certificate_arn
            )
        if found := [fault for fault, present in faults.items() if present]:
            raise ValueError("\n  ".join(found))
        return self


def load(path: Path) -> DeploySettings:
    try:
        return DeploySettings.model_validate(tomllib.loads(read_text(str(path))), context=[path.parent, ROOT])
    except CommandError as error:
        reason = str(error).replace("name the encoding with --encoding", f"save {path.name} as UTF-8")
        raise BadSettingsFile(reason) from None
    except tomllib.TOMLDecodeError as error:
        raise BadSettingsFile(f"{path.name} is not valid TOML: {error}") from None
    except ValidationError as error:
        faults = error.errors()
        inner = {fault["loc"][:-1] for fault in faults}  # A list whose only entry is wrong is also "too short".
        lines = [_describe(fault) for fault in faults if not fault["loc"] or fault["loc"] not in inner]
        raise BadSettingsFile("\n  ".join([f"{path.name} cannot be used:", *lines])) from None


def _describe(fault: Any) -> str:
    plainer = {"missing": "it is required", "extra_forbidden": "there is no such setting"}
    plainer |= {"tuple_type": "it must be a list, in square brackets", "model_type": "it must be a table"}
    message = plainer.get(fault["type"]) or str(fault["msg"]).removeprefix("Value error, ")
    parts = [f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"] if part != "[key]"]
    return f"{''.join(parts).lstrip('.')}: {message}" if parts else message
