"""One request through the boundary: find its texts, scan them, scrub them, and keep what restores the reply."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from shared.scrub import KnownEntity, Policy, scrub
from shared.scrub.engine.errors import ProtectionError
from shared.scrub.engine.messages_reply import ReplyRestorer
from shared.scrub.engine.messages_request import RequestWalker
from shared.scrub.engine.scanner import Scanner


@dataclass(frozen=True, repr=False)
class Protected:
    body: dict[str, Any]
    restorer: ReplyRestorer
    counts: dict[str, int]
    """Mentions hidden, by type. Safe to log."""


@dataclass(frozen=True, repr=False)
class Engine:
    """Cheap to make. Each request gets a map of its own, so one engine serves many people and holds nobody's values."""

    scanner: Scanner
    known: Sequence[KnownEntity] = ()
    policy: Policy = field(default_factory=Policy)
    unscanned: Collection[str] = ()
    max_characters: int | None = None

    def protect(self, body: Mapping[str, Any]) -> Protected:
        """Raises only ProtectionError. It runs the detector, so call it off the event loop."""
        try:
            return self._protect(body)
        except ProtectionError as error:
            refusal = error
        except Exception as error:
            refusal = ProtectionError("scan_failed", f"The scan failed with {type(error).__name__}.")
        raise refusal  # outside the handler, so that no error that may quote the text is chained to it

    def _protect(self, body: Mapping[str, Any]) -> Protected:
        fields: list[tuple[str, str]] = []

        def collect(name: str, text: str) -> str:
            fields.append((name, text))
            return text

        try:
            RequestWalker(collect, self.unscanned).body(body)
        except (AttributeError, KeyError, TypeError):
            message = "The request is malformed: messages must be a list of objects, and so must content blocks."
            raise ProtectionError("unscannable_content", message) from None
        texts = [text for _, text in fields]
        if self.max_characters is not None and sum(map(len, texts)) > self.max_characters:
            raise ProtectionError("too_large", f"A request may hold {self.max_characters:,} characters of text.")
        result = scrub(texts, self.scanner.scan(fields), known=self.known, policy=self.policy)
        scrubbed = iter(result.texts)
        sent = RequestWalker(lambda _name, _text: next(scrubbed), self.unscanned).body(body)
        text_is_json = bool(sent.get("output_format") or (sent.get("output_config") or {}).get("format"))
        return Protected(sent, ReplyRestorer(result.map, text_is_json=text_is_json), result.counts)
