"""Scans all the text fields of a memory together, and gives each back in its own shape."""

from collections.abc import Iterable

from shared.core.deadline import Deadline
from shared.screening.sanitize import screen_for_write
from shared.screening.screener import Screener
from shared.screening.tokenise import Tokens, hide_silently
from shared.store.pii_log import Surface
from shared.store.replacements import Prose, Replacement, in_shape_of, texts_by_path
from shared.store.vault import Change, Vault


class ScreenedProse:
    def __init__(self, screener: Screener, vault: Vault, prose: Prose, deadline: Deadline) -> None:
        self._vault, self._prose, texts = vault, prose, texts_by_path(prose)
        self._paths = list(texts)
        self._screened = screen_for_write(screener, vault, list(texts.values()), deadline)

    def hidden(
        self, surface: Surface, *, keep_words: bool, read: Tokens | None = None, beside: Iterable[Replacement] = ()
    ) -> tuple[dict[str, object], list[Change]]:
        """The memory's fields, and what to write with it. `beside` is for the fields that stay as they are."""
        rewrite = hide_silently(self._vault, self._screened, keep_words=keep_words, read=read)
        by_path = zip(self._paths, rewrite.replaced, strict=True)
        replaced = (*beside, *(each.model_copy(update={"path": path}) for path, in_text in by_path for each in in_text))
        texts = in_shape_of(self._prose, dict(zip(self._paths, rewrite.texts, strict=True)))
        return {**texts, "replaced": replaced, "keep_words": keep_words}, rewrite.to_write(self._vault, surface)
