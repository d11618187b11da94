"""What each token of a task stands for."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Self

from shared.pii.normalise import fold
from shared.pii.spans import NEVER_SEND, EntityType
from shared.scrub.stand_ins import StandIns
from shared.scrub.tokens import ID, LABELS, LITERAL, label_of


@dataclass(frozen=True, slots=True)
class KnownEntity:
    """A value to hide whether or not a detector finds it. Its aliases share its token."""

    value: str = field(repr=False)
    type: EntityType = EntityType.PERSON
    aliases: Sequence[str] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if self.type not in list(EntityType):
            raise ValueError(f"A known entity's type must be one of {', '.join(EntityType)}")
        if isinstance(self.aliases, str):
            raise ValueError("A known entity's aliases must be a list of strings, not one string")
        object.__setattr__(self, "type", EntityType(self.type))
        object.__setattr__(self, "aliases", tuple(self.aliases))
        if not all(isinstance(name, str) and fold(name) for name in self.names):
            raise ValueError("A known entity's value and aliases must be strings that are not blank")

    @property
    def names(self) -> tuple[str, ...]:
        return self.value, *self.aliases


class ScrubMap:
    """It holds the real values, so seal what `to_json` returns. Never-send values are not in it."""

    def __init__(self) -> None:
        self._spellings: dict[str, dict[str, int]] = {}
        self._values: dict[str, list[str]] = {}
        self._known: dict[KnownEntity, None] = {}
        # Which spelling each token had in a scrubbed text, by that text's digest.
        self._texts: dict[str, list[int]] = {}
        self._names: dict[str, str] = {}
        self._aliases: dict[str, str] = {}
        self._allotted: Counter[str] = Counter()
        self.stand_ins = StandIns({}, {})

    def __repr__(self) -> str:
        return f"<ScrubMap of {len(self._values)} tokens>"

    def to_json(self) -> str:
        known = [[each.value, each.type, each.aliases] for each in self._known]
        stored = {"version": 1, "tokens": self._values, "known": known, "texts": self._texts}
        if self.stand_ins.chosen:  # a reader of version 1 would leave the stand-ins in a reply, unnoticed
            stored |= {"version": 2, "stand_ins": self.stand_ins.chosen}
        return json.dumps(stored, separators=(",", ":"))

    @classmethod
    def from_json(cls, serialised: str | bytes) -> Self:
        """Raises ValueError, which quotes nothing, for anything but a map that `to_json` wrote."""
        try:
            stored = json.loads(serialised)
            if stored["version"] in (1, 2):
                known = [KnownEntity(*each) for each in stored["known"]]
                loaded = cls._load(stored["tokens"], known, stored["texts"])
                loaded.stand_ins = StandIns(loaded.values, stored["stand_ins"] if stored["version"] == 2 else {})
                return loaded
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            pass  # raised below, so that the cause, which holds the values, is not attached
        raise ValueError("Not a scrub map of version 1 or 2")

    @classmethod
    def _load(cls, tokens: dict[str, list[str]], known: list[KnownEntity], texts: dict[str, list[int]]) -> Self:
        loaded = cls()
        loaded.learn(known)
        for name, spellings in tokens.items():
            label = label_of(name)
            if label not in LABELS or not isinstance(spellings, list) or name != loaded._allot(label):
                raise ValueError
            for spelling in spellings:
                loaded._spell(name, spelling)
                loaded._names.setdefault(loaded._key(label, spelling), name)
                loaded._names.setdefault(_identity(label, spelling), name)
        loaded._texts = {digest: [int(index) for index in indexes] for digest, indexes in texts.items()}
        return loaded

    def copy(self) -> Self:
        copied = self._load(self._values, list(self._known), self._texts)
        copied.stand_ins = self.stand_ins
        return copied

    def learn(self, known: Sequence[KnownEntity]) -> None:
        """A known entity gets its token only once it is mentioned, so a model cannot call it up by guessing."""
        for entity in known:
            if entity.type not in NEVER_SEND:
                self._known[entity] = None
                identities = [_identity(entity.type, name) for name in entity.names]
                seen = next((self._aliases.get(key, key) for key in identities if key in self._names), identities[0])
                for identity in identities:
                    self._aliases.setdefault(identity, seen)

    @property
    def known(self) -> list[KnownEntity]:
        return list(self._known)

    @property
    def values(self) -> dict[str, str]:
        """The first spelling of each token's value, by the token's name."""
        return {name: spellings[0] for name, spellings in self._values.items() if spellings}

    def mentions(self) -> Iterator[tuple[str, EntityType]]:
        """Every spelling of every entity that has a token."""
        for name, spellings in self._values.items():
            if (label := label_of(name)) not in (LITERAL, ID):
                yield from ((spelling, EntityType(label)) for spelling in spellings)

    def enter(self, label: str, value: str) -> tuple[str, int]:
        """The name of the value's token, new if need be, and the index of this spelling."""
        identity, key = _identity(label, value), self._key(label, value)
        name = self._names.get(identity) or self._names.get(key) or self._allot(label)
        self._names.setdefault(key, name)
        self._names.setdefault(identity, name)
        return name, self._spell(name, value)

    def value(self, name: str, spelling: int) -> str | None:
        spellings = self._values.get(name, [])
        return spellings[spelling] if 0 <= spelling < len(spellings) else None

    def record_spellings(self, scrubbed: str, spellings: list[int]) -> list[int]:
        """Returns the record that stands: an earlier one if another original was scrubbed to the same text."""
        return self._texts.setdefault(_digest(scrubbed), spellings)

    def spellings_in(self, scrubbed: str) -> list[int]:
        return self._texts.get(_digest(scrubbed), [])

    def _key(self, label: str, value: str) -> str:
        identity = _identity(label, value)
        return self._aliases.get(identity, identity)

    def _allot(self, label: str) -> str:
        self._allotted[label] += 1
        name = f"{label}_{self._allotted[label]}"
        self._values[name], self._spellings[name] = [], {}
        return name

    def _spell(self, name: str, value: str) -> int:
        indexes = self._spellings[name]
        if value not in indexes:
            indexes[value] = len(indexes)
            self._values[name].append(value)
        return indexes[value]


def _identity(label: str, value: str) -> str:
    """Equal for two spellings of one entity. The type is left out, since a detector may waver over it."""
    if label in (LITERAL, ID) or (label == EntityType.URL and "/" in value):  # letter case matters in a path
        return f"exact:{value}"
    folded = fold(value)
    if label == EntityType.PHONE and re.fullmatch(r"[\d\s().+-]{7,}", folded):
        return re.sub(r"\D", "", folded)
    return folded


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8).hexdigest()
