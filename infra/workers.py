"""The work queues, and how many functions their workers can keep busy. It imports no CDK, which is slow to start."""

from infra.settings import DeploySettings

CORE_QUEUES = {"erasures": 900, "sweeps": 300, "summaries": 300}
ANALYTICS_QUEUES = {"withdrawals": 900, "corpus": 300}
FEWEST_WORKERS = 2
"""Lambda allows no lower limit for a queue."""


def queues_of(settings: DeploySettings) -> dict[str, int]:
    """Each with its consumer's timeout in seconds."""
    return CORE_QUEUES | (ANALYTICS_QUEUES if settings.analytics.enabled else {})


def background_concurrency(settings: DeploySettings) -> int:
    shards = settings.analytics.shards_at_once if settings.analytics.enabled else 0
    return len(queues_of(settings)) * settings.app.workers + shards
