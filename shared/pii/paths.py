"""Names and conditions inside file paths, file names and tags, where no sentence surrounds them."""

import re
from collections.abc import Iterator

from shared.pii.dictionary import hints_of
from shared.pii.lexicon import Hint
from shared.pii.rules.base import one_of
from shared.pii.rules.dates import MONTHS
from shared.pii.spans import EntityType, Span

_EXTENSIONS = """
    pdf docx? odt rtf txt md pages xlsx? csv pptx? jpe?g png gif heic webp tiff? svg mp3 m4a wav mp4 mov zip html? json
    eml vcf ics
"""
_CLUE = re.compile(rf"[/\\#]|\.{one_of(_EXTENSIONS)}\b", re.IGNORECASE)
_PART = r"[\w.~'-]"
_PATH = re.compile(
    r"(?<![\w.~'/\\@:#-])(?:"
    rf"(?:[a-z]:|{_PART}*+)(?:\\++(?:(?:{_PART}++ ){{1,3}}(?={_PART}++\\))?{_PART}++)++"  # Windows
    rf"|(?:(?!http)[a-z\d]{{2,8}}://?|~|\.\.?)?(?:/(?:{_PART}++ (?={_PART}++/))?{_PART}++){{2,}}+"
    rf"|#[a-z][\w-]*+(?:/[\w-]++)*+"
    rf"|[\w-]++(?:/{_PART}++){{2,}}+"
    rf"|(?:[\w-]++/)?(?:[\w'-]++\.){{1,6}}{one_of(_EXTENSIONS)}\b(?![.@]\w)"
    r")",
    re.IGNORECASE,
)
_SEPARATORS = str.maketrans("/\\#_-.", "      ")
_WORD = re.compile(r"[A-Z]?[a-z]{2,}|[A-Z]{2,}(?![a-z])")
_LETTERS = re.compile(r"[A-Za-z]+")
_NAMED_BY_FOLDER = re.compile(
    r"(?:[/\\](?:home|users)|[#/\\](?:people|person|friends?|family|contacts?))[/\\]+"
    r"(?P<name>[a-z]+(?:[._-][a-z]+| [a-z]+(?=[/\\])){0,3}\d{0,4})(?!\w)",
    re.IGNORECASE,
)
_EXTENSION = re.compile(rf"\.{one_of(_EXTENSIONS)}\Z", re.IGNORECASE)
_HEALTH = re.compile(r"health|medic|meds|condition|diagnos|illness", re.IGNORECASE)
_TECHNICAL = """
    dev usr src lib bin etc var opt tmp mnt img doc docs app apps api www min max mac win lang todo readme config
    ubuntu runner node admin user users root guest public shared default me mum mom dad
    home desktop documents downloads pictures photos attachments people person friends family health meds places
"""
_NO_NAMES = frozenset(f"{_TECHNICAL} {MONTHS}".split())
_SCORE = 0.8


def find_paths(text: str) -> list[tuple[int, int]]:
    return [match.span() for match in _PATH.finditer(text)] if _CLUE.search(text) else []


def as_words(text: str, paths: list[tuple[int, int]]) -> str:
    """The text at the same length, with spaces for the separators in each path. A plain #tag reads well as it is."""
    pieces, position = [], 0
    for start, end in paths:
        if not text[start + 1 : end].isalnum():
            pieces += [text[position:start], text[start:end].translate(_SEPARATORS)]
            position = end
    return "".join([*pieces, text[position:]])


def _is_ordinary(word: str) -> bool:
    return word.islower() and hints_of(word) & (Hint.COMMON_WORD | Hint.PERSON | Hint.MEDICAL) == Hint.COMMON_WORD


def technical_parts(text: str, paths: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """What belongs to no finding: slashes, the extension and folders named by an ordinary word."""
    for start, end in paths:
        for match in re.finditer(r"[/\\#]|\A[A-Za-z]:|[A-Za-z]+", text[start:end]):
            first, last = start + match.start(), start + match.end()
            is_segment = text[first - 1 : first] in "/\\" and (last == end or text[last] in "/\\")
            if not match[0].isalpha() or match[0].lower() in _NO_NAMES or (is_segment and _is_ordinary(match[0])):
                yield first, last
        if extension := _EXTENSION.search(text, start, end):
            yield extension.span()


def _listed_words(text: str, start: int, end: int) -> Iterator[Span]:
    name: Span | None = None
    # In a tag such as #WeAreOrlando, the words run together are a slogan.
    for word in (_WORD if text[start] != "#" else _LETTERS).finditer(text, start, end):
        if word[0].lower() in _NO_NAMES or len(word[0]) < 3:
            continue
        hints = hints_of(word[0])
        may_be_surname = Hint.PERSON in hints or not hints & (Hint.COMMON_WORD | Hint.HARMLESS)
        if name and may_be_surname and text[name.end : word.start()] in {"", "-", "_", ".", " "}:
            yield (name := Span(name.start, word.end(), EntityType.PERSON, _SCORE))
        elif Hint.MEDICAL in hints and (Hint.HARMLESS not in hints or _HEALTH.search(text, start, word.start())):
            yield Span(*word.span(), EntityType.MEDICAL, _SCORE)
        elif Hint.PERSON in hints and Hint.COMMON_WORD not in hints:
            yield (name := Span(*word.span(), EntityType.PERSON, _SCORE))


def names_in_paths(text: str, paths: list[tuple[int, int]]) -> Iterator[Span]:
    """Words that the lists know, and whatever stands under a folder such as /home or #people."""
    for start, path_end in paths:
        extension = _EXTENSION.search(text, start, path_end)
        end = extension.start() if extension else path_end
        yield from _listed_words(text, start, end)
        for match in _NAMED_BY_FOLDER.finditer(text, start, end):
            hints = hints_of(re.split(r"[\W_\d]", match["name"])[0])
            if match["name"].lower() not in _NO_NAMES and (Hint.PERSON in hints or Hint.COMMON_WORD not in hints):
                yield Span(*match.span("name"), EntityType.PERSON, _SCORE)
