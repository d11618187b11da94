"""What must hold of the table. Each rule picks out the access that would break it."""

from collections.abc import Callable

from pocketsoc.operator.isolation.policies import APP, IDENTITY, Policies, Principal
from pocketsoc.operator.isolation.reach import BY_URL, CONTROL, THROUGH_DYNAMODB, Reach, key_of

Forbids = Callable[[Reach, Principal], bool]
TO_THE_BRIDGE = {("account", "function bridge-control", "invoke"), ("deletion", "function bridge-control", "invoke")}
TO_THE_APP = {("bridge-forwarder", "bus app", "publish")}
CLAUDE_KEY = "secret anthropic-api-key"
PUBLIC = ("function stream", BY_URL)
"""Like the HTTP APIs, it is open to anyone and answers only to a person's token."""


def _rules(policies: Policies) -> dict[str, Forbids]:
    deployment = policies.deployment
    mapping = deployment.one("DynamoDB::Table", deployment.environment("bridge")["POCKETSOC_IDENTITY_TABLE"])

    def crosses_into(side: str, expected: set[tuple[str, str, str]]) -> Forbids:
        return lambda row, who: (
            row.side == side != who.side
            and (who.name, row.label, row.verb) not in expected
            and (row.label, row.verb) != PUBLIC
        )

    return {
        "Only the Bridge reads, writes or copies the mapping table": lambda row, who: (
            row.resource is mapping and row.verb != CONTROL and who.name != "bridge"
        ),
        "Only DynamoDB uses the mapping's key, for the Bridge or for CloudFormation": lambda row, who: (
            row.resource.arn == key_of(mapping)
            and row.verb != CONTROL
            and not (row.verb == THROUGH_DYNAMODB and who.name in ("bridge", "CloudFormation"))
        ),
        "Into the identity account, only account and deletion reach, and only bridge-control": crosses_into(
            IDENTITY, TO_THE_BRIDGE
        ),
        "Into the app account, only the Bridge's events reach": crosses_into(APP, TO_THE_APP),
        "Only the streaming function has a URL": lambda row, _: row.verb == BY_URL and (row.label, row.verb) != PUBLIC,
        "Of the stacks' roles, only the ETL's touches the salts": lambda row, who: (
            row.label == "table salts" and not who.outsider and who.name != "etl"
        ),
        "The audit reaches only its own database role and Claude's key": lambda row, who: (
            who.name == "audit" and row.verb not in (BY_URL, "connect as pocketsoc_audit") and row.label != CLAUDE_KEY
        ),
        "None of the stacks' roles can change a policy or code, or become another role": lambda row, who: (
            row.verb in (CONTROL, "assume") and not who.outsider
        ),
    }


def breaches(policies: Policies, table: list[Reach]) -> dict[str, list[str]]:
    """For every rule, what breaks it."""
    return {
        rule: [f"{who.name} can {row.verb}: {row.label}" for row in table for who in row.who if forbids(row, who)]
        for rule, forbids in _rules(policies).items()
    }
