"""Who may call the app's routes: the token, the account's state, its lock and the request rate."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

from pydantic import PositiveInt

from shared.aws.dynamo import Condition
from shared.core import limits
from shared.core.errors import Conflict, Problem, ReverificationRequired
from shared.core.runtime import Runtime
from shared.core.settings import Settings
from shared.http.jwt_verifier import APP_AUDIENCE, TokenVerifier
from shared.http.request import Request
from shared.sealing.keyring import Keyring
from shared.store.account import Account, AccountState
from shared.store.idempotency import Once
from shared.store.store import Store
from shared.store.vault import Suspended, Vault

RATE_WINDOW_SECONDS = 60
UNLOCK_HEADER = "unlock-token"
NOT_ERASED = Condition("#state <> :erased AND attribute_exists(pk)", {"erased": AccountState.ERASED.value})


class AccessSettings(Settings):
    bridge_url: str
    requests_per_minute: PositiveInt = limits.REQUESTS_PER_MINUTE


def may_hold_prose(request: Request) -> bool:
    """Any write but a deletion or an account control. So a route added later is behind the lock unless it is one."""
    method, _, path = request.route.partition(" ")
    return method not in ("GET", "DELETE") and not path.startswith("/v1/account/")


class Access:
    def __init__(self, runtime: Runtime, store: Store) -> None:
        settings = AccessSettings.from_env(runtime.env)
        self._tokens = TokenVerifier(settings.bridge_url, runtime.now, APP_AUDIENCE)
        self._rate = settings.requests_per_minute
        self._store = store

    def admit(self, request: Request) -> tuple[Vault, bool]:
        """The caller's vault, and whether Clerk verified them recently."""
        _, claims = self._tokens.verify(request.bearer_token)
        return self._count_request(claims["sub"], request.headers.get(UNLOCK_HEADER)), claims.get("fva") is True

    def vault_of(self, request: Request) -> Vault | None:
        """The caller's vault, without its unlock token, for a request that has been counted or refused already."""
        return self._store.find(self._tokens.verify(request.bearer_token)[1]["sub"])

    def once(self, vault: Vault, request: Request) -> Once:
        """Prose is hashed under a key that the lock covers; anything else under one that needs no passphrase."""
        if may_hold_prose(request):
            return Once.of(vault, request)
        for_hashing = replace(vault, open_keyring=lambda: Keyring({}, self._store.control_key(vault)))
        return replace(Once.of(for_hashing, request), vault=vault)

    def _count_request(self, owner: str, unlock_token: str | None) -> Vault:
        """One call counts the request and reads the account. The count is reset only when it reaches the limit."""
        table = self._store.table
        try:
            count = table.update(owner, Account.key(), Condition("ADD requests :one", {"one": 1}), NOT_ERASED)
            vault = self._store.vault(owner, table.write_and_read(count), unlock_token)
        except Conflict:
            return self._store.find_or_create(owner)
        if vault.account.requests >= self._rate:
            now = int(self._store.now().timestamp())
            if (wait := vault.account.requests_since + RATE_WINDOW_SECONDS - now) > 0:
                detail = f"The limit is {self._rate:,} requests a minute."
                raise Problem(429, "rate_limited", detail, retry_after=wait, limit=self._rate)
            reset = Condition("SET requests = :zero, requestsSince = :now", {"zero": 0, "now": now})
            with suppress(Conflict):
                table.write(table.update(owner, Account.key(), reset, NOT_ERASED))
        return vault


class HasAccess(Protocol):
    @property
    def access(self) -> Access: ...


D = TypeVar("D", bound=HasAccess)


@dataclass(frozen=True, repr=False)
class Call(Generic[D]):
    """What an app route is handed."""

    deps: D
    request: Request
    vault: Vault
    verified_recently: bool

    @property
    def once(self) -> Once:
        return self.deps.access.once(self.vault, self.request)

    def require_recent_verification(self) -> None:
        if not self.verified_recently:
            raise ReverificationRequired


def even_if_suspended(deps: D, request: Request) -> Call[D]:
    return Call(deps, request, *deps.access.admit(request))


def signed_in(deps: D, request: Request) -> Call[D]:
    call = even_if_suspended(deps, request)
    if call.vault.account.state is not AccountState.ACTIVE:
        raise Suspended
    if call.vault.account.locked and may_hold_prose(request):
        call.vault.cipher()  # Raises `Locked` now, before the text is scanned or sent anywhere.
    return call


def recently_verified(deps: D, request: Request) -> Call[D]:
    call = signed_in(deps, request)
    call.require_recent_verification()
    return call
