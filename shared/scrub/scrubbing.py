"""The three tiers: drop never-send values, swap identifiers for tokens, leave the rest."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from shared.pii.merge import merge
from shared.pii.spans import NEVER_SEND, EntityType, Span, replace_spans
from shared.scrub.buckets import BUCKETS
from shared.scrub.mentions import Mentions
from shared.scrub.rewritten import looks_like_token
from shared.scrub.scrub_map import KnownEntity, ScrubMap
from shared.scrub.stand_ins import StandIns
from shared.scrub.tokens import ID, LITERAL, REDACTED, TOKEN, name_of, write_token

STAND_INS = ("tokens", "names")
Stretch = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Policy:
    """Types to blur for good instead of tokenising, types to send as they are, and what stands in for a name."""

    bucket: Collection[str] = ()
    keep: Collection[str] = ()
    stand_ins: str = "tokens"

    def __post_init__(self) -> None:
        keepable = [kind for kind in EntityType if kind not in NEVER_SEND]
        for name, chosen, possible in (("bucket", self.bucket, list(BUCKETS)), ("keep", self.keep, keepable)):
            if isinstance(chosen, str) or not set(chosen) <= set(possible):
                raise ValueError(f"{name} takes a list of these types: {', '.join(possible)}")
        if set(self.bucket) & set(self.keep):
            raise ValueError("A type cannot be in both bucket and keep")
        if self.stand_ins not in STAND_INS:
            raise ValueError('stand_ins is "tokens" or "names"')


@dataclass(frozen=True, slots=True)
class Scrubbed:
    texts: list[str] = field(repr=False)
    map: ScrubMap
    counts: dict[str, int]
    """Mentions hidden, by type. Safe to log."""


def scrub(
    texts: Sequence[str],
    findings: Sequence[Sequence[Span]],
    scrub_map: ScrubMap | None = None,
    *,
    known: Sequence[KnownEntity] = (),
    policy: Policy | None = None,
    ids: Sequence[Collection[Stretch]] = (),
    sent_beside: Iterable[str] = (),
) -> Scrubbed:
    """`findings` has the spans of each text; they may overlap. `scrub_map` is an earlier turn's, and is not changed.

    `ids` has the opaque ids of each text: one that holds anything to hide gets a token as a whole, whatever was found.
    `sent_beside` is text that the model reads unscrubbed, whose words no stand-in may use.
    """
    policy, ids = policy or Policy(), ids or [()] * len(texts)
    _check(texts, findings)
    scrub_map = scrub_map.copy() if scrub_map else ScrubMap()
    scrub_map.learn(known)
    findings = [
        _whole_ids([span for span in spans if span.type not in policy.keep], stretches)
        # A real person with the name of an earlier stand-in would be restored as somebody else.
        + [Span(start, end, EntityType(label), 0) for start, end, label in scrub_map.stand_ins.occurrences(text)]
        for text, spans, stretches in zip(texts, findings, ids, strict=True)
    ]
    found = [(0, value, kind) for value, kind in scrub_map.mentions()]
    found += [(index, span.excerpt(texts[index]), span.type) for index, spans in enumerate(findings) for span in spans]
    mentions = Mentions([*scrub_map.known, *known], found)
    hidden = [
        {
            span: ID if (span.start, span.end) in stretches else _label(span.type, span.excerpt(text))
            for span in merge(_whole_ids(mentions.find(text, spans), stretches))
        }
        for text, spans, stretches in zip(texts, findings, ids, strict=True)
    ]

    # Number in the order of discovery, so that a longer history never renumbers a shorter one.
    for index, (text, labels) in enumerate(zip(texts, hidden, strict=True)):
        for span, label in labels.items():
            value = span.excerpt(text)
            if mentions.found_by(index, value) and _one_way(span.type, value, policy) is None:
                scrub_map.enter(label, value)

    scrubbed = [_rewrite(text, labels, scrub_map, policy) for text, labels in zip(texts, hidden, strict=True)]
    if policy.stand_ins == "names":
        avoid = [*texts, *sent_beside, *(name for each in [*scrub_map.known, *known] for name in each.names)]
        scrub_map.stand_ins = StandIns.choose(
            scrub_map.values, scrubbed, avoid=avoid, earlier=scrub_map.stand_ins.chosen
        )
        scrubbed = [_with_names(text, scrub_map) for text in scrubbed]
    counts = Counter(label for labels in hidden for label in labels.values() if label != LITERAL)
    return Scrubbed(scrubbed, scrub_map, dict(counts))


def _whole_ids(spans: list[Span], ids: Collection[Stretch]) -> list[Span]:
    """Each span that lies within an id gives way to a reversible one over the whole id."""
    if not ids:
        return spans
    around = {offset: stretch for stretch in ids for offset in range(*stretch)}
    return [
        Span(*whole, EntityType.HANDLE) if (whole := around.get(span.start)) and span.end <= whole[1] else span
        for span in spans
    ]


def _with_names(tokenised: str, scrub_map: ScrubMap) -> str:
    """The tokens stay if the names would not give the original back."""
    named, spellings = scrub_map.stand_ins.write(tokenised), scrub_map.spellings_in(tokenised)
    if named == tokenised:
        return tokenised
    tokens, read_back = (
        list(map(name_of, TOKEN.finditer(t))) for t in (tokenised, scrub_map.stand_ins.to_tokens(named))
    )
    return named if tokens == read_back and scrub_map.record_spellings(named, spellings) == spellings else tokenised


def _check(texts: Sequence[str], findings: Sequence[Sequence[Span]]) -> None:
    if len(texts) != len(findings):
        raise ValueError("Each text needs its own list of findings")
    for text, spans in zip(texts, findings, strict=True):
        if not all(0 <= span.start < span.end <= len(text) for span in spans):
            raise ValueError("A finding is empty or lies outside its text")


def _label(kind: EntityType, value: str) -> str:
    return LITERAL if kind not in NEVER_SEND and looks_like_token(value) else kind.value


def _one_way(kind: EntityType, value: str, policy: Policy) -> str | None:
    """What stands for a value that is not to come back."""
    if kind in NEVER_SEND:
        return REDACTED
    return BUCKETS[kind](value) if kind in policy.bucket and not TOKEN.search(value) else None


def _rewrite(text: str, labels: dict[Span, str], scrub_map: ScrubMap, policy: Policy) -> str:
    replacements: dict[Span, str] = {}
    tokens: dict[Span, tuple[str, int]] = {}
    for span, label in labels.items():
        value = span.excerpt(text)
        if (replacement := _one_way(span.type, value, policy)) is None:
            tokens[span] = scrub_map.enter(label, value)
            replacement = write_token(tokens[span][0])
        replacements[span] = replacement
    spellings = [spelling for _, spelling in tokens.values()]
    while True:
        scrubbed = replace_spans(text, labels, replacements.__getitem__)
        if not tokens or (recorded := scrub_map.record_spellings(scrubbed, spellings)) == spellings:
            return scrubbed
        # "Hi Maria" and "Hi MARIA" would be one text, so the later must say which spelling it means.
        for (span, (name, spelling)), other in zip(tokens.items(), recorded, strict=True):
            if spelling != other:
                replacements[span] = write_token(name, spelling)
