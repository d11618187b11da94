"""Own words: each detail gives way to the person's token for it, and is kept beside the text, sealed."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

from shared.core import limits
from shared.pii.merge import merge
from shared.pii.spans import NEVER_SEND, EntityType, Span
from shared.screening.generic import REMOVED
from shared.screening.ordinary_words import NAME_TYPES, name_parts
from shared.screening.sanitize import Choices, Rewrite, with_replacements
from shared.screening.screener import Screened
from shared.scrub.replacer import Replacer
from shared.scrub.rewritten import TokenRule, token_lookalikes
from shared.scrub.tokens import TOKEN, name_of, write_token
from shared.store.abstractions import NOT_REMEMBERED, abstraction_id
from shared.store.conversations import Message, Thread
from shared.store.memory import Memory
from shared.store.original import Original
from shared.store.pii_log import Resolution
from shared.store.replacements import Replacement, texts_by_path
from shared.store.token_numbers import NO_NUMBER, TokenNumbers, token_numbers
from shared.store.vault import Vault

SURE = 0.9
"""The detector wavers over a name's type, so only a finding this sure gives a known detail a second token."""

Tokens = Mapping[str, Replacement]
"""The detail behind each token of a prompt, by the token's name, such as PERSON_1."""


def tokens_in(records: Iterable[Message | Memory]) -> Tokens:
    """Of a token's spellings the last wins, except that a name keeps its capital."""
    tokens: dict[str, Replacement] = {}
    for record in records:
        for name, each in named_tokens(record):
            earlier = tokens.get(name)
            if not (earlier and each.type in NAME_TYPES and _has_capital(earlier) and not _has_capital(each)):
                tokens[name] = each
    return tokens


def named_tokens(record: Message | Memory) -> Iterator[tuple[str, Replacement]]:
    kept = [each for each in record.replaced if each.original and each.type not in NEVER_SEND]
    texts = texts_by_path(record.prose) if kept else {}
    return ((texts[each.path][each.start + 1 : each.end - 1], each) for each in kept)


def _has_capital(replacement: Replacement) -> bool:
    return bool(replacement.original and replacement.original.is_capitalised)


def with_exact_tokens(text: str, read: Tokens) -> str:
    """What a model wrote, with each token that it respelled, as in "[Person 1]", written properly again."""
    rule = TokenRule(lambda name, _spelling: write_token(name) if name in read else None, in_json=False)
    return Replacer([rule]).whole(text) if read else text


def hide_silently(
    vault: Vault,
    screened: Sequence[Screened],
    *,
    keep_words: bool,
    read: Tokens | None = None,
    thread: Thread | None = None,
) -> Rewrite:
    """With the person's remembered choices alone."""
    return hide(Choices.remembered(vault, screened), screened, keep_words=keep_words, read=read, thread=thread)


def hide(
    choices: Choices,
    screened: Sequence[Screened],
    *,
    keep_words: bool,
    read: Tokens | None = None,
    thread: Thread | None = None,
) -> Rewrite:
    """Behind tokens, or else behind chosen and automatic wordings. After a conflict, call this again."""
    return tokenise(choices, screened, read) if keep_words else choices.rewrite(screened, thread)


def tokenise(choices: Choices, screened: Sequence[Screened], read: Tokens | None = None) -> Rewrite:
    """`read` is for what a model wrote: the tokens of its prompt, which then bring their details with them."""
    numbering = _Numbering(choices.vault)
    outcomes: Counter[tuple[EntityType, Resolution]] = Counter()
    texts, replaced = [], []
    for each in screened:
        text = each.text
        spans = [span for span in each.spans if not _is_dismissed(choices, text, span, outcomes)]
        hidden: dict[Span, tuple[str, Original | None]] = {}
        if read is None:  # A token that the person typed is hidden too, so that it is never taken for a real one.
            spans = merge([*spans, *(Span(*place, EntityType.HANDLE, 0) for place in token_lookalikes(text))])
        else:
            written = list(TOKEN.finditer(text))
            spans = [s for s in spans if not any(s.start < token.end() and token.start() < s.end for token in written)]
            hidden = dict(_tokens_written_back(written, read))
        for span in spans:
            typed = span.excerpt(text)
            if span.type in NEVER_SEND:
                hidden[span] = REMOVED, Original(typed) if read is None else None
                outcomes[span.type, Resolution.TOKENISED if read is None else Resolution.DROPPED] += 1
            else:
                kind, number = numbering.token_for(typed, span)
                hidden[Span(span.start, span.end, kind)] = write_token(f"{kind}_{number}"), Original(typed)
                outcomes[kind, Resolution.TOKENISED] += 1
        in_order = sorted(hidden)
        sanitized, places = with_replacements(text, {span: hidden[span][0] for span in in_order})
        texts.append(sanitized)
        replaced.append(
            [at.model_copy(update={"original": hidden[s][1]}) for s, at in zip(in_order, places, strict=True)]
        )
    return Rewrite(texts, outcomes, replaced, numbering.changes())


def _is_dismissed(choices: Choices, text: str, span: Span, outcomes: Counter[tuple[EntityType, Resolution]]) -> bool:
    choice = choices.choice_for(text, span)
    if not (choice and choice.keeps_excerpt):
        return False
    outcomes[span.type, Resolution.DISMISSED] += 1
    return True


def _tokens_written_back(
    written: Iterable[re.Match[str]], read: Tokens
) -> Iterator[tuple[Span, tuple[str, Original | None]]]:
    for token in written:
        if known := read.get(name := name_of(token)):
            # A backslash before a token belongs to it only where Markdown has escaped the rest as well.
            start, end = token.span() if "\\" in token["token"] else token.span("token")
            yield Span(start, end, known.type), (write_token(name), known.original)


class _Numbering:
    def __init__(self, vault: Vault) -> None:
        self._vault, self._stored = vault, token_numbers(vault)
        self._by_hash, self._highest = dict(self._stored.by_hash), dict(self._stored.highest)

    def token_for(self, typed: str, span: Span) -> tuple[EntityType, int]:
        key = abstraction_id(self._vault, typed)
        known = {kind: number for kind, number in self._by_hash.get(key, {}).items() if number != NO_NUMBER}
        if span.type in known:
            return span.type, known[span.type]
        if known and span.score < SURE:
            return next(iter(known.items()))
        number = self._highest[span.type] = self._highest.get(span.type, 0) + 1
        self._by_hash[key] = known | {span.type: number}
        for part in name_parts(typed, span.type):
            # A first name alone most likely means the same person; a surname is shared by a family.
            its_number = number if typed.startswith(part) else NO_NUMBER
            self._by_hash.setdefault(abstraction_id(self._vault, part), {span.type: its_number})
        return span.type, number

    def changes(self) -> list[TokenNumbers]:
        """Past the limit the oldest hashes are dropped, those of amounts and dates first. No stored text needs them."""
        if self._highest == self._stored.highest:
            return []
        if (excess := len(self._by_hash) - limits.TOKEN_NUMBERS) > 0:
            least_needed = sorted(self._by_hash, key=lambda key: not NOT_REMEMBERED.issuperset(self._by_hash[key]))
            for key in islice(least_needed, excess):
                del self._by_hash[key]
        return [self._stored.but(by_hash=self._by_hash, highest=self._highest)]
