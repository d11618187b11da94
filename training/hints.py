"""Build the lexicon from the word lists and from the labels of the training text."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from shared.pii.lexicon import LONGEST_PHRASE, Hint, Lexicon
from shared.pii.wordpieces import folded_words
from training import vocabularies
from training.samples import OUTSIDE, Sample

Entry = tuple[tuple[str, ...], Hint]


def build_lexicons(journal: Iterable[Sample]) -> tuple[Lexicon, Lexicon]:
    """One to train with and one to ship.

    The first leaves out what only one sample taught. The model so meets unlisted words as often as it will in use,
    and learns how far to trust a hint.
    """
    listed = [(tuple(folded_words(text)), hint) for hint, texts in _lists().items() for text in texts]
    taught = Counter(entry for sample in journal for entry in set(_entries(sample)))
    return _lexicon([*listed, *(entry for entry, count in taught.items() if count > 1)]), _lexicon([*listed, *taught])


def _lists() -> dict[Hint, Iterable[str]]:
    own, dictionary = vocabularies.own, vocabularies.dictionary()
    medical = [*own("conditions"), *own("drugs"), *own("procedures"), *own("health-talk")]
    return {
        Hint.PERSON: [*vocabularies.names(), *own("names")],
        Hint.LOCATION: [place for group in vocabularies.places() for place in group],
        Hint.ORGANIZATION: own("organizations"),
        Hint.MEDICAL: [*medical, *vocabularies.drugs(), *vocabularies.diseases()],
        Hint.RELIGION: [*own("faiths"), *own("observances")],
        Hint.POLITICAL: own("politics"),
        Hint.COMMON_WORD: [word for word in dictionary if word.islower()],
        Hint.PROPER_NOUN: [word for word in dictionary if not word.islower()],
        Hint.HARMLESS: [*own("harmless"), *own("everyday")],
    }


def _entries(sample: Sample) -> Iterator[Entry]:
    for part in sample.parts:
        words = tuple(folded_words(part.text))
        if part.label in (OUTSIDE, "PERSON"):
            hint = Hint.HARMLESS if part.label == OUTSIDE else Hint.PERSON
            yield from (((word,), hint) for word in words if word.isalpha() and len(word) > 1)
        elif part.label in Hint.__members__:
            yield words, Hint[part.label]


def _lexicon(entries: Iterable[Entry]) -> Lexicon:
    phrases: dict[tuple[str, ...], int] = defaultdict(int)
    for words, hint in entries:
        if 0 < len(words) <= LONGEST_PHRASE:
            phrases[words] |= hint.value
    return Lexicon.of(phrases)
