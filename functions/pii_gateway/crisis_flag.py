"""Whatever makes us refuse a message, the app still learns that it should show where to get help."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from itertools import islice

from botocore.exceptions import BotoCoreError, ClientError

from functions.pii_gateway.cards import Card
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
from shared.store.vault import Vault

NEWEST_THREADS = 100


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
    if has_sign := shows_crisis(_field(request, "text")[: limits.SCAN_CHARACTERS]):
        _flagged(refusal)
    with _never_raising():
        retry_conflicts(lambda: _read_and_keep_state(deps, request, refusal, has_sign))


def flag_crisis_since_the_card(deps: Deps, request: Request, refusal: Problem) -> None:
    """For a refused confirmation. No card is made in a crisis, but one may have begun since."""
    if refusal.status == HTTPStatus.UNAUTHORIZED:
        return
    with _never_raising():
        if vault := deps.access.vault_of(request):
            state = CrisisState(deps.store, vault)
            if any(map(state.until, _threads_for_card(vault, _field(request, "token")))):
                _flagged(refusal)


def _threads_for_card(vault: Vault, token: str) -> Iterable[Thread]:
    try:
        card = Card.from_token(vault, token)
    except Problem:  # A card that is locked or has expired does not say which thread is its own.
        return islice(vault.each(Thread, newest_first=True, page_size=NEWEST_THREADS), NEWEST_THREADS)
    return [vault.require(Thread, card.draft.thread_id)]


@contextmanager
def _never_raising() -> Iterator[None]:
    try:
        with suppress(Problem):  # There is no such thread, or the account is suspended.
            yield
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


def _field(request: Request, name: str) -> str:
    with suppress(Problem):
        body = parse_json(request.body.removeprefix(b"\xef\xbb\xbf"))
        if isinstance(body, dict) and isinstance(value := body.get(name), str):
            return value
    return ""


def _flagged(refusal: Problem) -> Problem:
    refusal.extra = {**refusal.extra, "crisis": True}
    return refusal
