"""IAM's decision, for the kinds of policy that a template can hold. In doubt, it says that access is allowed."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from pocketsoc.operator.isolation.policies import Ask, Policies, Statement, listed

OPERATOR = re.compile(r"(String|Arn|Bool)(Not)?(Equals|Like)?(IfExists)?")
ABSENT_UNLESS_GIVEN = ("kms:viaservice",)
CONSENT_NEEDED = ("AWS::KMS::Key", "AWS::IAM::Role")
"""Using a key or assuming a role takes the leave of its own policy, even within one account."""


def decide(policies: Policies, asks: Sequence[Ask]) -> list[bool]:
    return [_allowed(ask, policies.on(ask.resource)) for ask in asks]


def _allowed(ask: Ask, on_resource: list[Statement]) -> bool:
    if ask.action.startswith("iam:"):
        on_resource = []
    own = {statement["Effect"] for statement in ask.principal.statements if _applies(statement, ask)}
    matching = [statement for statement in on_resource if _applies(statement, ask)]
    to_it = {each["Effect"] for each in matching if _names(each, {"*", ask.principal.arn})}
    account = ask.principal.account
    to_its_account = {each["Effect"] for each in matching if _names(each, {account, f"arn:aws:iam::{account}:root"})}
    if "Deny" in own | to_it | to_its_account:
        return False
    if account != ask.resource.account:
        return bool(own and to_it | to_its_account)
    needs_consent = ask.resource.type in CONSENT_NEEDED and not ask.action.startswith("iam:")
    return bool(to_it or (own and (to_its_account or not needs_consent)))


def _names(statement: Statement, wanted: set[str]) -> bool:
    if "NotPrincipal" in statement:
        return bool(statement["Effect"] == "Allow")
    principal = statement["Principal"]
    return bool(wanted & set(listed(principal.get("AWS", []) if isinstance(principal, dict) else principal)))


def _applies(statement: Statement, ask: Ask) -> bool:
    if not (_covers(statement, "Action", ask.action, re.IGNORECASE) and _covers(statement, "Resource", ask.arn)):
        return False
    context = {key.lower(): value for key, value in ask.context.items()}
    outcomes = [
        _holds(operator, key.lower(), listed(values), context)
        for operator, tests in statement.get("Condition", {}).items()
        for key, values in tests.items()
    ]
    return False not in outcomes if statement["Effect"] == "Allow" else all(outcomes)


def _covers(statement: Statement, element: str, value: str, flags: int = 0) -> bool:
    if f"Not{element}" in statement:
        return not _any_fits(statement[f"Not{element}"], value, flags)
    return _any_fits(statement.get(element, "*"), value, flags)


def _holds(operator: str, key: str, values: list[Any], context: dict[str, str]) -> bool | None:
    """None if it cannot be told from the templates."""
    parts = OPERATOR.fullmatch(operator)
    if not parts or (key not in context and key not in ABSENT_UNLESS_GIVEN) or "${" in str(values):
        return None
    kind, negated, comparison, if_exists = parts.groups()
    if key not in context:
        return bool(negated or if_exists)
    if kind == "Arn" or comparison == "Like":
        return _any_fits(values, context[key]) != bool(negated)
    return (context[key] in [str(value).lower() if kind == "Bool" else value for value in values]) != bool(negated)


def _any_fits(patterns: Any, value: str, flags: int = 0) -> bool:
    return any(_pattern(pattern, flags).fullmatch(value) for pattern in listed(patterns))


@cache
def _pattern(wildcard: str, flags: int) -> re.Pattern[str]:
    without_variables = re.sub(r"\$\{[^}]*}", "*", wildcard)
    return re.compile(re.escape(without_variables).replace(r"\*", ".*").replace(r"\?", "."), flags)
