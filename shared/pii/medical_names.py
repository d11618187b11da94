"""Well-known drugs, diagnoses and procedures, which are found by name whatever the sentence around them says."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from shared.pii.wordpieces import folded_words

# Phrases that hold a medical name and are about something else.
_NOT_MEDICAL = (
    *("the great depression", "tropical depression", "tropic of cancer"),
    *("pregnant pause", "pregnant silence", "miscarriage of justice"),
)


class MedicalNames:
    def __init__(self, names: Iterable[str]) -> None:
        self._by_first_word: dict[str, list[list[str]]] = defaultdict(list)
        for words in sorted(map(folded_words, [*names, *_NOT_MEDICAL]), key=len, reverse=True):
            self._by_first_word[words[0]].append(words)

    def find(self, words: Sequence[str]) -> Iterator[range]:
        """The positions of each name among a text's folded words."""
        return (place for place, is_medical in self.phrases(words) if is_medical)

    def phrases(self, words: Sequence[str]) -> Iterator[tuple[range, bool]]:
        """Each name or idiom, and whether it is medical. The longest wins."""
        end = 0
        for start, word in enumerate(words):
            if word not in self._by_first_word or start < end:
                continue
            for name in self._by_first_word[word]:
                if words[start : start + len(name)] == name:
                    end = start + len(name)
                    yield range(start, end), " ".join(name) not in _NOT_MEDICAL
                    break
