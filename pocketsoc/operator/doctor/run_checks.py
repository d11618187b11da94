"""Runs the checks in order, printing a line for each, and leaves out those that a fault has made pointless."""

from collections.abc import Sequence
from dataclasses import dataclass

from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey

from pocketsoc.operator.doctor import public_checks, signed_in_checks
from pocketsoc.operator.doctor.checklist import Checklist, say
from pocketsoc.operator.doctor.endpoint import Site


@dataclass(repr=False)
class Examination(Checklist):
    bridge: Site
    app: Site
    clerk: Site | None
    origins: Sequence[str]
    clerk_token: str | None
    uses_stripe: bool = True
    stream: Site | None = None

    def run(self) -> None:
        bridge, app = self.bridge, self.app
        token = None
        if self.check("The Bridge's discovery document names this issuer", public_checks.discovery, bridge):
            token = self._bridge_tokens()
            for sender in ("clerk", "stripe") if self.uses_stripe else ("clerk",):
                self.check(
                    f"{sender.title()}'s webhook refuses an unsigned body", public_checks.webhook, bridge, sender
                )
            self._cors("Bridge", bridge, "/v1/session", public_checks.BRIDGE_NEEDS)
        else:
            self.skip("The Bridge's other checks", "that fault")
        if self.check(
            "The app refuses a request without a token", public_checks.needs_a_token, app, *public_checks.APP_ROUTES
        ):
            self._app_tokens(token)
            self.check("The app publishes its receipt keys", public_checks.receipt_keys, app)
            self._cors("app", app, "/v1/threads", public_checks.APP_NEEDS)
        else:
            self.skip("The app's other checks", "that fault")
        if self.stream:
            self._streaming(self.stream)
        if self.clerk:
            self.check("Clerk publishes its keys", public_checks.published_keys, self.clerk)
        else:
            self.skip("Clerk's keys", "no --clerk-issuer")

    def _bridge_tokens(self) -> str | None:
        """The Clerk token lasts a minute, so it is used early. It goes only to a Bridge that has passed the rest."""
        bridge, keys, tokens = self.bridge, list[RSAPublicKey](), list[str]()
        self.check("The Bridge publishes its keys", lambda: keys.extend(public_checks.published_keys(bridge)))
        self.check(
            "The Bridge refuses a request without a token", public_checks.needs_a_token, bridge, "POST /v1/session"
        )
        self.check(
            "The Bridge fetches Clerk's keys and refuses a bad token", public_checks.bridge_checks_tokens, bridge
        )
        if (clerk_token := self.clerk_token) and not self.faults:
            title = "The Bridge trades the Clerk token for a pseudonymous one"
            self.check(title, lambda: tokens.append(signed_in_checks.session(bridge, clerk_token, keys)))
        else:
            self.skip("Signing in", "the faults above" if clerk_token else "no Clerk token")
        return tokens[0] if tokens else None

    def _app_tokens(self, token: str | None) -> None:
        app, bridge, by_haiku = self.app, self.bridge, list[bool]()
        title = "The app fetches its issuer's keys and refuses a bad token"
        if not self.check(title, public_checks.app_checks_tokens, app, bridge) or token is None:
            return
        if self.check("The app accepts the pseudonymous token", signed_in_checks.account, app, bridge, token):
            self.check("The gateway hides an email address", lambda: by_haiku.append(signed_in_checks.scan(app, token)))
        if by_haiku == [False]:
            say("note", "Haiku did not read it. Unless you turned that off, see `claude_failed` in the gateway's log.")

    def _streaming(self, stream: Site) -> None:
        route = public_checks.STREAM_ROUTE
        title = "The streaming API starts, and refuses a request without a token"
        if self.check(title, public_checks.needs_a_token, stream, route):
            title = "The streaming API fetches its issuer's keys and refuses a bad token"
            self.check(title, public_checks.app_checks_tokens, stream, self.bridge, [route])
            self._cors("streaming API", stream, route.split()[1], public_checks.STREAM_NEEDS)

    def _cors(self, name: str, site: Site, path: str, needs: dict[str, list[str]]) -> None:
        for origin in self.origins:
            self.check(f"The {name} lets {origin} call it", public_checks.cors, site, path, origin, needs)
        if not self.origins:
            self.skip(f"The {name}'s CORS", "no --origin")
