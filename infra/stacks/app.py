"""The app account's API and the jobs that need no database."""

from aws_cdk import aws_kms
from constructs import Construct

from functions.account import handler as account_handler
from functions.pii_gateway import handler as gateway_handler
from functions.pii_gateway.stream.handler import TIMEOUT_SECONDS
from infra.names import bridge_control_arn
from infra.parts import buckets
from infra.parts.bridge_events import RECEIVED, deliver
from infra.parts.functions import Function
from infra.parts.http_api import HttpApi
from infra.parts.needs import Need, given, use
from infra.parts.queues import dead_letters
from infra.parts.secrets import SigningKeys
from infra.parts.streaming import give_assistants, serve_streams
from infra.parts.tables import DELETE, GET, PUT, QUERY, READ_WRITE
from infra.settings import DeploySettings
from infra.stacks.base import PocketSocStack
from infra.stacks.data import ENCRYPT, UNWRAP, WRAP, DataStack

CLASSIFIER_MEMORY = 2_048
"""Lambda gives a whole processor from 1,769 MB."""


class AppStack(PocketSocStack):
    def __init__(self, scope: Construct, name: str, settings: DeploySettings, data: DataStack) -> None:
        super().__init__(scope, name, settings, settings.app.account, "the app's API and jobs")
        self._data = data
        self.api = HttpApi(self, "app", settings, settings.app)
        control = bridge_control_arn(settings)
        self._bridge = use("BRIDGE_CONTROL_FUNCTION", control, ["lambda:InvokeFunction"], control)
        labels = settings.app.receipt_keys
        self._receipts = SigningKeys(self, "receipt", "RECEIPT_KEYS", labels, aws_kms.KeySpec.ECC_NIST_P256)
        self._access = given(BRIDGE_URL=settings.bridge_url, REQUESTS_PER_MINUTE=settings.app.requests_per_minute)
        self._screening = data.claude + data.detector + given(HAIKU=settings.detection.haiku)
        turns = [self._gateway(), self._stream()]
        give_assistants(settings.assistants, *turns)
        core = [*turns, self._account(), self._deletion(), self._sweeps(), self._summaries()]
        self.functions = {function.name: function for function in core}
        self.analytics_functions = [self._observations(), self._corpus()] if settings.analytics.enabled else []

    def _turns(self) -> Need:
        """What a turn with an assistant needs, streamed or not."""
        models = self.settings.models
        return (
            self._data.store(records=READ_WRITE, keys=GET + PUT, keyrings=[WRAP, UNWRAP])
            + self._access
            + self._screening
            + given(
                SOC_SYSTEM_PROMPT=models.soc_system_prompt,
                SOC_CONTEXT_TOKENS=models.soc_context_tokens,
                STAND_INS=models.stand_ins,
                SOC_INPUT_USD_PER_MILLION=models.soc_input_usd_per_million,
                SOC_OUTPUT_USD_PER_MILLION=models.soc_output_usd_per_million,
                CACHE_CONVERSATIONS=models.cache_conversations,
                DAILY_TOKENS=[f"{plan}={tokens}" for plan, tokens in models.daily_tokens.items()],
            )
        )

    def _files_and_queues(self) -> Need:
        files = self._data.files.to(buckets.GET, buckets.PUT, buckets.DELETE, buckets.LIST)
        return files + self._data.sending_to("withdrawals", "sweeps")

    def _gateway(self) -> Function:
        needs = self._turns() + self._files_and_queues()
        gateway = Function(
            self, "gateway", self.settings, module="pii_gateway.handler", needs=needs, memory=CLASSIFIER_MEMORY
        )
        self.api.serve(gateway_handler.ROUTES, gateway)
        return gateway

    def _stream(self) -> Function:
        """It is wired like the gateway, so it is told the names of the files and queues. It may not use them."""
        streaming = self.settings.streaming
        own = given(MESSAGES_MODELS=streaming.models, ORIGINS=self.settings.origins)
        stream = Function(
            self,
            "stream",
            self.settings,
            module="pii_gateway.stream.handler",
            needs=self._turns() + Need(self._files_and_queues().settings) + own,
            seconds=TIMEOUT_SECONDS,
            memory=CLASSIFIER_MEMORY,
        )
        serve_streams(stream, streaming.reserved_concurrency)
        return stream

    def _account(self) -> Function:
        data, failed = self._data, dead_letters(self, RECEIVED)
        needs = (
            data.store(records=READ_WRITE, keys=GET + PUT, keyrings=[WRAP, UNWRAP])
            + data.files.to(buckets.GET, buckets.LIST)
            + data.sending_to("withdrawals", "sweeps")
            + self._access
            + self._bridge
            + self._receipts.publish
            + data.shapes(ENCRYPT)
            + data.convex
        )
        account = Function(
            self, "account", self.settings, module="account.handler", needs=needs, memory=2_048, dead_letters=failed
        )
        self.api.serve(account_handler.ROUTES, account)
        account.runs_job("holds")
        account.runs_job("keys")
        deliver(data.bus, account, failed, self.settings)
        return account

    def _deletion(self) -> Function:
        needs = (
            self._data.store(records=READ_WRITE, keys=QUERY + DELETE)
            + self._data.files.to(buckets.DELETE, buckets.LIST)
            + self._data.sending_to("withdrawals")
            + self._bridge
            + self._receipts.sign
            + self._data.convex
            + given(ANALYTICS_ENABLED=None if self.settings.analytics.enabled else False)
        )
        return self._worker("deletion", "deletion.handler", needs, queue="erasures", job="deletion")

    def _sweeps(self) -> Function:
        needs = self._data.store(records=READ_WRITE) + self._data.files.to(buckets.DELETE)
        return self._worker("sweeps", "deletion.sweeps.handler", needs, queue="sweeps", job="retention")

    def _summaries(self) -> Function:
        needs = self._data.store(records=READ_WRITE, keys=GET, keyrings=[UNWRAP]) + self._screening
        return self._worker("summaries", "summaries.handler", needs, "summaries", "summaries", CLASSIFIER_MEMORY)

    def _observations(self) -> Function:
        needs = self._data.store(records=READ_WRITE, keys=GET, keyrings=[UNWRAP]) + self._data.claude
        function = Function(
            self, "observations", self.settings, module="observations.handler", needs=needs, seconds=840
        )
        function.runs_job("observations")
        return function

    def _corpus(self) -> Function:
        data = self._data
        needs = (
            data.store(records=READ_WRITE, keys=GET + PUT, keyrings=[UNWRAP])
            + data.corpus(buckets.PUT, WRAP)
            + data.shapes(ENCRYPT)
            + data.claude
            + data.detector
            + given(CORPUS_REVIEW_RATE=self.settings.corpus.review_rate)
        )
        return self._worker("corpus", "corpus.handler", needs, "corpus", "corpus", CLASSIFIER_MEMORY)

    def _worker(self, name: str, module: str, needs: Need, queue: str, job: str, memory: int = 1_024) -> Function:
        """Its job queues the people who are due, and it then takes them from that queue one by one."""
        work = self._data.queues[queue]
        function = Function(
            self,
            name,
            self.settings,
            module=module,
            needs=needs + work.send,
            seconds=work.consumer_seconds,
            memory=memory,
        )
        function.runs_job(job)
        function.consumes(work.queue)
        return function
