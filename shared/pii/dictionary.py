"""What the classifier's word lists say of a word, for the rules that read names."""

from functools import cache

from shared.pii.classifier import MODEL_FOLDER
from shared.pii.lexicon import Hint, Lexicon
from shared.pii.wordpieces import folded_words


@cache
def _lexicon() -> Lexicon:
    return Lexicon.load(MODEL_FOLDER / "lexicon.npy")


def hints_of(word: str) -> Hint:
    return Hint(_lexicon().hints([word.lower()])[0])


def are_everyday_words(text: str, unless: Hint) -> bool:
    """Whether each word is an ordinary one, and none is in the list `unless`."""
    hints = _lexicon().hints(folded_words(text))
    return all(each & (Hint.COMMON_WORD | Hint.HARMLESS) and not each & unless for each in hints)


def is_common_word(word: str) -> bool:
    return Hint.COMMON_WORD in hints_of(word)
