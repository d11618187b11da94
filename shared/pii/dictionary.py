"""What the classifier's word lists say of a single word, for the rules that read names."""

from functools import cache

from shared.pii.classifier import MODEL_FOLDER
from shared.pii.lexicon import Hint, Lexicon


@cache
def _lexicon() -> Lexicon:
    return Lexicon.load(MODEL_FOLDER / "lexicon.npy")


def hints_of(word: str) -> Hint:
    return Hint(_lexicon().hints([word.lower()])[0])


def is_common_word(word: str) -> bool:
    return Hint.COMMON_WORD in hints_of(word)
