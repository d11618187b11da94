"""One request through the boundary: find its texts, scan them, scrub them, and keep what restores the reply."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from shared.pii.spans import EntityType, Span
from shared.scrub import KnownEntity, Policy, Scrubbed, scrub
from shared.scrub.engine.chat_reply import ChatRestorer
from shared.scrub.engine.errors import ProtectionError
from shared.scrub.engine.messages_reply import MessagesRestorer
from shared.scrub.engine.messages_request import MessagesWalker
from shared.scrub.engine.opaque_ids import find_ids, with_repeats
from shared.scrub.engine.openai_request import ChatWalker, ResponsesWalker
from shared.scrub.engine.responses_reply import ResponsesRestorer
from shared.scrub.engine.restorer import Restorer
from shared.scrub.engine.scanner import Scanner
from shared.scrub.engine.typed_fields import hidden_kinds, widened
from shared.scrub.engine.walker import TRUSTABLE, Source, Text, Walker
from shared.scrub.quantities import read_date, read_number


@dataclass(frozen=True)
class Api:
    walker: type[Walker]
    restorer: type[Restorer]


MESSAGES = Api(MessagesWalker, MessagesRestorer)
CHAT_COMPLETIONS = Api(ChatWalker, ChatRestorer)
RESPONSES = Api(ResponsesWalker, ResponsesRestorer)
_READERS: dict[EntityType, Callable[[str], object]] = {
    EntityType.AGE: read_number,
    EntityType.AMOUNT: read_number,
    EntityType.DATE: read_date,
}


@dataclass(frozen=True, repr=False)
class Protected:
    body: dict[str, Any]
    restorer: Restorer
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
    trust: Collection[str] = ()

    def __post_init__(self) -> None:
        if not set(self.trust) <= set(TRUSTABLE):
            raise ValueError(f"trust takes a list of these: {', '.join(TRUSTABLE)}")

    def protect(self, body: Mapping[str, Any], api: Api = MESSAGES) -> Protected:
        """Raises only ProtectionError. It runs the detector, so call it off the event loop."""
        try:
            return self._protect(body, api)
        except ProtectionError as error:
            refusal = error
        except Exception as error:
            refusal = ProtectionError("scan_failed", f"The scan failed with {type(error).__name__}.")
        raise refusal  # outside the handler, so that no error that may quote the text is chained to it

    def _protect(self, body: Mapping[str, Any], api: Api) -> Protected:
        texts: list[Text] = []

        def collect(text: Text) -> str:
            texts.append(text)
            return text.text

        try:
            has_schemas = bool(list(api.walker.schemas(api.walker(collect, self.unscanned, self.trust).body(body))))
        except (AttributeError, KeyError, TypeError):
            message = "The request is malformed: messages must be a list of objects, and so must content blocks."
            raise ProtectionError("unscannable_content", message) from None
        result = self._scrub(texts, has_schemas)
        scrubbed = iter(result.texts)

        def replace(text: Text) -> str:
            return text.text if text.source is Source.TRUSTED else next(scrubbed)

        sent = api.walker(replace, self.unscanned, self.trust).body(body)
        schemas, kinds, typed = list(api.walker.schemas(sent)), hidden_kinds(result.map.values), {}
        for name, holder, key in schemas:
            if kinds and (wider := widened(holder.get(key), kinds)) != holder.get(key):
                typed[name], holder[key] = holder[key], wider
        text_is_json = any(name is None for name, _, _ in schemas)
        return Protected(sent, api.restorer(result.map, typed, text_is_json=text_is_json), result.counts)

    def _scrub(self, every: list[Text], has_schemas: bool) -> Scrubbed:
        texts = [each for each in every if each.source is not Source.TRUSTED]
        if self.max_characters is not None and sum(len(each.text) for each in texts) > self.max_characters:
            raise ProtectionError("too_large", f"A request may hold {self.max_characters:,} characters of text.")
        findings = self.scanner.scan([(each.key, each.text) for each in texts])
        strings = [each.text for each in texts]
        ids = with_repeats(strings, [[] if each.source is Source.PROSE else find_ids(*each[:2]) for each in texts])
        if has_schemas:
            for index, text, span in _converted_values(texts, findings, self.policy):
                if not ids[index] or span.type is EntityType.DATE:
                    strings[index], findings[index], ids[index] = text, [span], []
        trusted = [each.text for each in every if each.source is Source.TRUSTED]
        return scrub(strings, findings, known=self.known, policy=self.policy, ids=ids, sent_beside=trusted)


def _converted_values(texts: list[Text], findings: list[list[Span]], policy: Policy) -> Iterator[tuple[int, str, Span]]:
    """We gave the app 4800 for the token of "$4,800". When its history brings that back, it is that amount again.

    Yields the index of such a text, the text with the person's own spelling, and where that stands in it.
    """
    originals: dict[str, tuple[str, EntityType]] = {}
    for index, ((_, text, source), spans) in enumerate(zip(texts, findings, strict=True)):
        # In a result, a small number is more likely a count, and a timestamp is the app's own.
        head = text[:10] if source is Source.ARGUMENTS and text[10:11] == "T" else text
        if head in originals and (source is Source.ARGUMENTS or (source is Source.DATA and len(text) > 2)):
            value, kind = originals[head]
            yield index, value + text[len(head) :], Span(0, len(value), kind)
        for span in spans:
            if (read := _READERS.get(span.type)) and span.type not in (*policy.keep, *policy.bucket):
                value = span.excerpt(text)
                if (reading := read(value)) is not None and value != text:
                    originals.setdefault(str(reading), (value, span.type))
