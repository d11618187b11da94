"""All of the identity account."""

from aws_cdk import aws_kms, aws_lambda
from constructs import Construct

from functions.bridge import handler, retry_job
from infra.names import BRIDGE, BRIDGE_CALLERS, BRIDGE_CONTROL, bridge_control_arn
from infra.parts.alarms import Alarms
from infra.parts.bridge_events import FORWARDED, SendingBus
from infra.parts.functions import Function, lambda_role
from infra.parts.http_api import HttpApi
from infra.parts.mapping import Mapping
from infra.parts.needs import Need, from_other_account, given
from infra.parts.secrets import SigningKeys, secret
from infra.settings import DeploySettings
from infra.stacks.base import PocketSocStack

ONE_PROCESSOR = 1_769  # MB. With less, a cold sign-in gets only a share of one.


class IdentityStack(PocketSocStack):
    def __init__(self, scope: Construct, name: str, settings: DeploySettings) -> None:
        super().__init__(scope, name, settings, settings.identity.account, "the Bridge and its mapping")
        api, role, core = HttpApi(self, BRIDGE, settings, settings.identity), lambda_role(self, BRIDGE), self._core()
        bridge = Function(
            self,
            BRIDGE,
            settings,
            module="bridge.handler",
            needs=core + self._http(api),
            role=role,
            memory=ONE_PROCESSOR,
        )
        api.serve(handler.ROUTES, bridge)
        bridge.runs_job(retry_job.NAME)
        control = Function(self, BRIDGE_CONTROL, settings, module="bridge.control", needs=core, seconds=20, role=role)
        self._open_to_the_app_account(control)
        self._watch(api, bridge, control)

    def _core(self) -> Need:
        stripe = self.settings.stripe
        return (
            Mapping(self, self.settings).need
            + SendingBus(self, self.settings).publish
            + secret(self, "clerk-secret-key", "CLERK_KEY_SECRET")
            + secret(self, "stripe-api-key", "STRIPE_KEY_SECRET")
            + given(
                STRIPE_PRICES=[f"{price}={tier}" for price, tier in stripe.prices.items()],
                PAST_DUE_KEEPS_TIER=stripe.past_due_keeps_tier,
                STRIPE_MANAGED_PAYMENTS=stripe.managed_payments,
            )
        )

    def _http(self, api: HttpApi) -> Need:
        settings = self.settings
        return (
            SigningKeys(self, "signing", "SIGNING_KEYS", settings.identity.signing_keys, aws_kms.KeySpec.RSA_2048).sign
            + secret(self, "clerk-webhook-secrets", "CLERK_WEBHOOK_SECRET")
            + secret(self, "stripe-webhook-secrets", "STRIPE_WEBHOOK_SECRET")
            + given(
                BRIDGE_URL=api.url,
                CLERK_ISSUER=settings.clerk.issuer,
                CLERK_AUTHORIZED_PARTIES=settings.origins,
                CLERK_REQUIRE_AZP=settings.clerk.require_azp,
                RECENT_VERIFICATION_MINUTES=settings.clerk.recent_verification_minutes,
                RETURN_URLS=settings.return_urls or [f"{origin}/" for origin in settings.origins],
            )
        )

    def _open_to_the_app_account(self, control: Function) -> None:
        arn = bridge_control_arn(self.settings)
        statement = from_other_account(self.settings.app.account, BRIDGE_CALLERS, "lambda:InvokeFunction", arn)
        aws_lambda.CfnResourcePolicy(
            control,
            "Callers",
            resource_arn=control.function.function_arn,
            policy_document={"Version": "2012-10-17", "Statement": [statement]},
        )

    def _watch(self, api: HttpApi, bridge: Function, control: Function) -> None:
        alarms = Alarms(self, "identity", self.settings.identity)
        holds = alarms.logged(["hold_started"], bridge, control)
        alarms.at_least(self.settings.identity.holds_an_hour_alarm, "many-holds", holds, "Many deletions began.")
        webhooks = alarms.logged(["webhook_failed"], bridge)
        alarms.at_least(3, "webhooks-failing", webhooks, "Clerk's or Stripe's webhooks are being refused.")
        steps = alarms.logged(["step_failed"], bridge, control)
        alarms.at_least(6, "bridge-steps-failing", steps, "The Bridge cannot finish what it owes.")
        unknown = alarms.logged(["unknown_price", "unknown_subscription_status"], bridge, control)
        alarms.at_least(1, "unknown-subscription", unknown, "Somebody may be paying and getting the free tier.")
        alarms.dead_letters([FORWARDED])
        alarms.api_failing("identity", api)
        alarms.functions_failing("identity", [bridge, control])
        alarms.throttled()
