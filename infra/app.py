"""The stacks. No CloudFormation reference crosses from one account to the other."""

from aws_cdk import App, Validations
from cdk_nag import AwsSolutionsChecks

from infra import names
from infra.settings import DeploySettings
from infra.stacks.analytics import AnalyticsStack
from infra.stacks.app import AppStack
from infra.stacks.data import DataStack
from infra.stacks.identity import IdentityStack
from infra.stacks.monitoring import MonitoringStack

FEATURE_FLAGS = {
    "@aws-cdk/aws-iam:minimizePolicies": True,
    "@aws-cdk/aws-lambda:useCdkManagedLogGroup": False,
    "@aws-cdk/aws-stepfunctions:useDistributedMapResultWriterV2": True,
    "@aws-cdk/core:enablePartitionLiterals": True,
    "@aws-cdk/core:defaultCrossStackReferences": "strong",
}
"""Here and not in cdk.json, so that the tests synthesise what the command line does."""


def new_app(outdir: str | None = None, context: dict[str, object] | None = None) -> App:
    """A finding of cdk-nag's stops its synthesis."""
    app = App(outdir=outdir, context=FEATURE_FLAGS | (context or {}), analytics_reporting=False)
    Validations.of(app).add_plugins(AwsSolutionsChecks(app))
    return app


def build(app: App, settings: DeploySettings) -> None:
    IdentityStack(app, names.IDENTITY_STACK, settings)
    data = DataStack(app, names.DATA_STACK, settings)
    working = AppStack(app, names.APP_STACK, settings, data)
    analytics = None
    if settings.analytics.enabled:
        analytics = AnalyticsStack(app, names.ANALYTICS_STACK, settings, data)
        # When analytics is turned on, erasure must have begun to wait for it before the ETL exports anything.
        analytics.add_stack_dependency(working)
    MonitoringStack(app, names.MONITORING_STACK, settings, data, working, analytics)
