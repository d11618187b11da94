"""Letters that keep hidden people and places apart: "Person A", "Place B".

They are given out in order of first mention and start again in each thread, so they say nothing of the name.
"""

from collections.abc import Iterable, Iterator
from itertools import count, product
from typing import Self

from shared.pii.spans import Span
from shared.screening.ordinary_words import is_same_thing, name_parts
from shared.scrub.letters import ALPHABET, LABEL, NOUNS
from shared.store.abstractions import abstraction_id
from shared.store.conversations import Thread, ThreadType
from shared.store.labels import LABELS_A_THREAD, Label, ThreadLabels, labels_key
from shared.store.vault import Vault


class Labels:
    """The labels of one thread, or of one write outside a thread. A label is known by its position in the list."""

    def __init__(self, vault: Vault, thread: Thread | None, stored: ThreadLabels | None, texts: Iterable[str]) -> None:
        self._vault, self._thread, self._stored = vault, thread, stored
        self._labels: list[Label] = []
        self._by_id: dict[str, set[int]] = {}
        self._role_holders: dict[str, int] = {}
        self._used = False
        self._in_use = set() if self._solo else {label[0] for text in texts for label in LABEL.finditer(text)}
        self._sequences = {kind: _in_order() for kind in NOUNS}
        for index, label in enumerate(stored.labels if stored else ()):
            self._put(index, label)

    @classmethod
    def load(cls, vault: Vault, thread: Thread | None, texts: Iterable[str]) -> Self:
        """A label that already stands in one of `texts` is not given to anyone new."""
        keys = [labels_key(thread.id)] if thread and thread.type is not ThreadType.SOLO else []
        return cls(vault, thread, next(iter(vault.get_cached(ThreadLabels, keys)), None), texts)

    @property
    def _solo(self) -> bool:
        return self._thread is not None and self._thread.type is ThreadType.SOLO

    def index_of(self, text: str, span: Span) -> int:
        self._used = True
        key = abstraction_id(self._vault, span.excerpt(text))
        parts = tuple(abstraction_id(self._vault, part) for part in name_parts(span.excerpt(text), span.type))
        same = [index for index in self._by_id.get(key, ()) if is_same_thing(self._labels[index].type, text, span)]
        if exact := [index for index in same if self._labels[index].id == key]:
            return min(exact, key=lambda index: self._labels[index].type is not span.type)
        if len(same) == 1:
            return same[0]
        for index in self._by_id.get(parts[0], ()) if parts else ():  # "Maria" now gets her surname.
            if (self._labels[index].id, self._labels[index].type) == (parts[0], span.type):
                return self._put(index, self._labels[index].model_copy(update={"id": key, "name_parts": parts}))
        return self._put(len(self._labels), Label(id=key, type=span.type, name_parts=parts))

    def lettered(self, index: int) -> tuple[str, str]:
        """The noun and the letter."""
        label = self._labels[index]
        noun = NOUNS[label.type]
        if (letter := label.letter) is None:
            letters = self._derived(label) if self._solo else self._sequences[label.type]
            letter = next(each for each in letters if f"{noun} {each}" not in self._in_use)
            self._put(index, label.model_copy(update={"letter": letter}))
        return noun, letter

    def role(self, index: int) -> str | None:
        role = self._labels[index].role
        return role and role.replace("_", " ")

    def claim(self, index: int, role: str) -> bool:
        """Let this label be called `role` from now on, unless another already is."""
        code = role.replace(" ", "_")
        if self._role_holders.get(code, index) != index:
            return False
        self._put(index, self._labels[index].model_copy(update={"role": code}))
        return True

    def to_store(self) -> list[ThreadLabels]:
        """The record is renewed at each use, so that it outlasts every message that has one of its letters."""
        if self._thread is None or self._solo or not self._used:
            return []
        now = self._vault.now()
        record = self._stored or ThreadLabels(thread_id=self._thread.id, updated_at=now)
        expiry = max(self._vault.account.conversation_expiry(now), record.expires_at or now)
        return [record.but(labels=tuple(self._labels[-LABELS_A_THREAD:]), updated_at=now, expires_at=expiry)]

    def _put(self, index: int, label: Label) -> int:
        self._labels[index : index + 1] = [label]
        for key in (label.id, *label.name_parts):
            self._by_id.setdefault(key, set()).add(index)
        if label.role:
            self._role_holders[label.role] = index
        if label.letter:
            self._in_use.add(f"{NOUNS[label.type]} {label.letter}")
        return index

    def _derived(self, label: Label) -> Iterator[str]:
        """A solo thread stores nothing, so its letter comes from a hash of the name and the thread: "K4"."""
        assert self._thread is not None
        number = int(self._vault.keyed_hash("label", self._thread.id, (*label.name_parts, label.id)[0]), 16)
        for step in range(len(ALPHABET) * 9):
            digit, letter = divmod((number + step) % (len(ALPHABET) * 9), len(ALPHABET))
            yield f"{ALPHABET[letter]}{digit + 1}"
        yield from self._sequences[label.type]


def _in_order() -> Iterator[str]:
    return ("".join(letters) for length in count(1) for letters in product(ALPHABET, repeat=length))
