"""What the app account keeps, and what its other stacks share."""

from collections.abc import Sequence

from aws_cdk import Duration, aws_s3
from constructs import Construct

from infra.names import SALT_TABLE
from infra.parts.bridge_events import receiving_bus
from infra.parts.buckets import Bucket
from infra.parts.needs import Need, Permission, given, use
from infra.parts.queues import WorkQueue
from infra.parts.secrets import secret, wrapping_key
from infra.parts.tables import Table
from infra.settings import DeploySettings
from infra.stacks.base import PocketSocStack
from infra.workers import queues_of
from shared.services.claude_models import bedrock_id, uses_mantle
from shared.store import due

KEY_BACKUP_DAYS = 7
"""Not a setting: it is how long after an erasure a backup could still be opened."""
WRAP, UNWRAP, ENCRYPT = "kms:GenerateDataKey", "kms:Decrypt", "kms:Encrypt"


class DataStack(PocketSocStack):
    def __init__(self, scope: Construct, name: str, settings: DeploySettings) -> None:
        super().__init__(scope, name, settings, settings.app.account, "tables, keys, buckets and queues")
        app = settings.app
        self.reflections = Table(
            self,
            app.reflection_table,
            "REFLECTION_TABLE",
            backup_days=app.backup_days,
            due_index=due.INDEX,
            expires=True,
        )
        self.keys = Table(self, app.key_table, "KEY_TABLE", backup_days=KEY_BACKUP_DAYS)
        self._keyring_key = wrapping_key(self, "keyring")
        self.files = Bucket(self, "files")
        self._shapes_key = wrapping_key(self, "shapes") if settings.analytics.enabled else None
        if settings.analytics.enabled:
            self._add_analytics_storage()
        self.queues = {name: WorkQueue(self, name, seconds) for name, seconds in queues_of(settings).items()}
        self.bus = receiving_bus(self, settings)
        self.claude = self._claude()
        convex = self._secret("convex-gateway", "CONVEX_SECRET") + given(CONVEX_URL=settings.convex.url)
        self.convex = convex if settings.convex.url else Need()
        self.detector = given(PII_ALLOW=settings.detection.allow, PII_DENY=settings.detection.deny)

    def _add_analytics_storage(self) -> None:
        corpus = self.settings.corpus
        self.salts = Table(self, SALT_TABLE, "SALT_TABLE", backup_days=None)
        self._corpus_key = wrapping_key(self, "corpus")
        lock = getattr(aws_s3.ObjectLockRetention, corpus.lock_mode)(Duration.days(corpus.lock_days))
        self._corpus = Bucket(self, "corpus", key=self._corpus_key, lock=lock)
        self.releases = Bucket(self, "releases")

    def store(self, *, records: Sequence[str], keys: Sequence[str] = (), keyrings: Sequence[str] = ()) -> Need:
        """Without UNWRAP among `keyrings`, a function can open nothing that a person wrote."""
        key, app = self._keyring_key.key_arn, self.settings.app
        rules = given(CONSENT_VERSION=app.consent_version, DEFAULT_RETENTION_DAYS=app.retention_days)
        return (
            self.reflections.to(records)
            + self.keys.to(keys)
            + use("KEYRING_KMS_KEY", key, keyrings, key)
            + rules
            + self.shapes()
        )

    def shapes(self, *actions: str) -> Need:
        """The key that seals each corpus conversation's theme, length and arc. There is none without analytics."""
        key = self._shapes_key
        return use("SHAPES_KMS_KEY", key.key_arn, actions, key.key_arn) if key else Need()

    def corpus(self, on_objects: str, on_key: str) -> Need:
        key = self._corpus_key.key_arn
        return self._corpus.to(on_objects) + use("CORPUS_KMS_KEY", key, [on_key], key)

    def sending_to(self, *queues: str) -> Need:
        """Without analytics, withdrawals go to the deletion function. A queue of their own would add to the workers."""
        targets = {"withdrawals": self.queues["erasures"]} | self.queues
        return sum((targets[name].send_as(name) for name in queues), Need())

    def _secret(self, name: str, setting: str) -> Need:
        """Made and exported even if unused: a stack cannot drop an export before the others have let go of it."""
        made = secret(self, name, setting)
        self.export_value(made.settings[setting])
        return made

    def _claude(self) -> Need:
        models = self.settings.models
        chosen = given(SOC_MODEL=models.soc, HAIKU_MODEL=models.haiku)
        api_key = self._secret("anthropic-api-key", "ANTHROPIC_KEY_SECRET")
        if models.provider == "anthropic":
            return chosen + api_key
        projects = f"arn:aws:bedrock-mantle:{self.region}:{self.account}:project/*"
        inference = Permission(["bedrock-mantle:CreateInference"], [projects], why_wildcard="AWS names the project.")
        return chosen + Need({"CLAUDE_PROVIDER": "bedrock"}, [inference, *self._invoking_models()])

    def _invoking_models(self) -> list[Permission]:
        """Only if a chosen model is one that Mantle does not serve."""
        settings = self.settings
        assistants = (assistant.model for assistant in settings.assistants.values())
        named_models = filter(
            None, (settings.models.soc, settings.models.haiku, *assistants, *settings.streaming.models)
        )
        if all(uses_mantle(bedrock_id(model, self.region)) for model in named_models):
            return []
        own = f"arn:aws:bedrock:{self.region}:{self.account}"
        resources = [f"{own}:inference-profile/*", f"{own}:application-inference-profile/*"]
        resources.append("arn:aws:bedrock:*::foundation-model/anthropic.*")
        actions = ["bedrock:InvokeModel", "bedrock:InvokeModelWithResponseStream"]
        return [Permission(actions, resources, why_wildcard="An inference profile chooses among several Regions.")]
