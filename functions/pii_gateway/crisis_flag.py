"""Whatever makes us refuse a message, the app still learns that it should show where to get help."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus

from botocore.exceptions import BotoCoreError, ClientError

from functions.pii_gateway.wiring import Deps
from shared.aws.dynamo import retry_conflicts
from shared.core import limits
from shared.core.errors import Problem
from shared.core.log import log_failure
from shared.http.request import Request, parse_json
from shared.http.routes import as_problem
from shared.screening.crisis_signs import shows_crisis
from shared.store.conversations import Thread
from shared.store.crisis_state import CrisisState


@contextmanager
def flagging_refusals(crisis: bool) -> Iterator[None]:
    try:
        yield
    except (Problem, BotoCoreError, ClientError) as error:
        if crisis:
            raise _flagged(as_problem(error)) from None
        raise


def flag_crisis(deps: Deps, request: Request, refusal: Problem) -> None:
    """For a refusal at any point, such as the lock's, which comes before the message is read."""
    if refusal.status == HTTPStatus.UNAUTHORIZED:
        return
    if has_sign := shows_crisis(_text_in(request)):
        _flagged(refusal)
    try:
        with suppress(Problem):  # There is no such thread, or the account is suspended.
            retry_conflicts(lambda: _read_and_keep_state(deps, request, refusal, has_sign))
    except Exception as error:
        log_failure("crisis_state_unavailable", error)


def _read_and_keep_state(deps: Deps, request: Request, refusal: Problem, has_sign: bool) -> None:
    if (vault := deps.access.vault_of(request)) is None:
        return
    thread, state = vault.require(Thread, request.path["threadId"][:128]), CrisisState(deps.store, vault)
    if lasts := state.until(thread) is not None:
        _flagged(refusal)
    if has_sign or (refusal.extra.get("crisis") and not lasts):  # The second is a sign that only Haiku saw.
        vault.write(state.updated(thread, new_sign=True))


def _text_in(request: Request) -> str:
    with suppress(Problem):
        body = parse_json(request.body.removeprefix(b"\xef\xbb\xbf"))
        if isinstance(body, dict) and isinstance(text := body.get("text"), str):
            return text[: limits.SCAN_CHARACTERS]
    return ""


def _flagged(refusal: Problem) -> Problem:
    refusal.extra = {**refusal.extra, "crisis": True}
    return refusal
