"""Who may call the Bridge's routes."""

from dataclasses import dataclass

from functions.bridge.clerk_sessions import ClerkUser
from functions.bridge.sign_in import sign_in
from functions.bridge.wiring import Dependencies
from shared.core.deadline import Deadline
from shared.http.request import Request


@dataclass(frozen=True, repr=False)
class Call:
    deps: Dependencies
    user: ClerkUser
    deadline: Deadline

    def sign_in(self) -> tuple[str, str]:
        return sign_in(self.deps.core.mapping, self.user.id, self.deps.core.now())


def anyone(deps: Dependencies, _: Request) -> Dependencies:
    return deps


def signed_in(deps: Dependencies, request: Request) -> Call:
    return Call(deps, deps.sessions.verify(request.bearer_token), request.deadline)
