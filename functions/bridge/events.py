"""Publishes to the identity account's own bus, from which a rule forwards to the app account."""

from shared.core.errors import Unavailable
from shared.core.runtime import Runtime
from shared.services.bridge_contract import EVENT_SOURCE, TIER_CHANGED, USER_DELETED, TierChanged, UserDeleted


class Events:
    def __init__(self, runtime: Runtime, bus: str) -> None:
        self._client = runtime.aws.client("events")
        self._bus = bus

    def publish(self, event: TierChanged | UserDeleted) -> None:
        reply = self._client.put_events(
            Entries=[
                {
                    "EventBusName": self._bus,
                    "Source": EVENT_SOURCE,
                    "DetailType": TIER_CHANGED if isinstance(event, TierChanged) else USER_DELETED,
                    "Detail": event.model_dump_json(),
                }
            ]
        )
        if reply.get("FailedEntryCount"):
            raise Unavailable("aws")
