"""Puts a person's own words back into a reply while it is being written, wherever its pieces are cut."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from shared.screening.tokenise import Tokens
from shared.scrub import ScrubMap, StreamRehydrator
from shared.store.restoring import as_typed


class _MapOfTokens(ScrubMap):
    def __init__(self, tokens: Tokens) -> None:
        super().__init__()
        self._tokens = tokens

    def value(self, name: str, spelling: int) -> str | None:
        return as_typed(self._tokens[name]) if name in self._tokens else None


@contextmanager
def restoring(tokens: Tokens, on_text: Callable[[str], None] | None) -> Iterator[Callable[[str], None] | None]:
    """Yields a function to call with each piece that Claude sends."""
    if on_text is None:
        yield None
        return
    rehydrator = StreamRehydrator(_MapOfTokens(tokens))

    def pass_on(text: str) -> None:
        if text:
            on_text(text)

    yield lambda piece: pass_on(rehydrator.feed(piece))
    pass_on(rehydrator.flush())
