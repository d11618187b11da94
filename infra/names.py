"""Fixed names, by which each account can refer to the other's resources before they exist."""

from infra.settings import DeploySettings

BRIDGE, BRIDGE_CONTROL, FORWARDER = "bridge", "bridge-control", "bridge-forwarder"
BRIDGE_CALLERS = ("account", "deletion")
APP_BUS = "app"
SALT_TABLE = "pocketsoc-salts"
IDENTITY_STACK, DATA_STACK, APP_STACK = "PocketSocIdentity", "PocketSocData", "PocketSocApp"
ANALYTICS_STACK, MONITORING_STACK = "PocketSocAnalytics", "PocketSocMonitoring"


def named(name: str) -> str:
    return f"pocketsoc-{name}"


def role_arn(account: str, name: str) -> str:
    return f"arn:aws:iam::{account}:role/{named(name)}"


def bridge_control_arn(settings: DeploySettings) -> str:
    return f"arn:aws:lambda:{settings.region}:{settings.identity.account}:function:{named(BRIDGE_CONTROL)}"


def app_bus_arn(settings: DeploySettings) -> str:
    return f"arn:aws:events:{settings.region}:{settings.app.account}:event-bus/{named(APP_BUS)}"
