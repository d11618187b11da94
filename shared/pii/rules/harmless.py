"""Numbers and codes that look personal and are not: ids, hashes, timestamps, versions, readings and shift times.

Only a cue for a secret or a label such as "passport" makes one of them a finding.
"""

import re
from collections.abc import Iterator

from stdnum import iban, isbn, luhn

from shared.pii.rules.base import DIGIT, Text, digits, one_of
from shared.pii.rules.cues import BESIDE, nearest_cue
from shared.pii.rules.words import UNIT

_UUID = re.compile(r"(?<![^\W_])[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b")
_TOKEN = re.compile(r"(?<![\w@])(?<!\w[.-])(?=[a-z_-]{0,40}\d)[\w-]{7,}+(?!@)")
_HEXADECIMAL = re.compile(r"0x[\da-f]{1,16}|(?=.*[a-f]\d+[a-f]|.*\d[a-f]+\d)[\da-f]{7,}")
_TICKET = re.compile(r"[A-Z]{3,6}-[1-9]\d{0,7}(?:-\d{1,7}){0,3}")
_TURN = re.compile(r"(?=[a-z]\d|\d[a-z])")
_WALLET = re.compile(r"0x[\da-f]{40}|bc1[a-z\d]{25,60}")
_LONGEST_OFFICIAL_ID = 19

_CLOCK = r"(?:(?:[01]\d|2[0-4])[0-5]\d)"
_QUARTER = r"(?:[01]?\d|2[0-4])(?:00|15|30|45)"
_SHIFT = re.compile(rf"(?<![\w+.-])(?<!\d )(?:{_CLOCK} ?- ?{_CLOCK}|{_QUARTER}[ -]{_QUARTER})(?![ .-]?\d)")
_TIMESTAMP = re.compile(r"(?<![^\W_])(?<![+.-])(?<!\d )1\d{9}(?:\d{3}){0,3}(?:\.\d{1,9})?(?![^\W_]|[ -]\d)")
# A time in a file's name, and the id of a block in a note.
_STAMP = re.compile(
    r"(?<![\d+])20[0-3]\d(?:0[1-9]|1[0-2])[0-3]\d[_t-]?[0-2]\d[0-5]\d(?:[0-5]\d)?(?!\d)|(?<=[\s#]\^)[a-z\d]{6}\b"
)
_ISBN = re.compile(r"\b97[89](?:[ -]?\d){10}\b|\bisbn:? (?:\d[ -]?){9}[\dx]\b")
_DOTTED = re.compile(r"(?<![\w.])v?\d{1,4}(?:\.\d{1,5}){2,3}(?!\w|\.\d)")
_VERSION_CUE = re.compile(
    r"\b(?:v|versions?|builds?|release[ds]?|updat\w+|(?:up|down)grad\w+|patch\w*|firmware|install\w*|shipped|beta"
    r"|drivers?|kernel|ios|android|macos|roll(?:ed)? ?back|bump\w*|hotfix|section|chapter|clause|paragraph"
    r"|app|game|chrome|firefox|windows|python|node|software|library|latest)\b"
)
_NETWORK_CUE = re.compile(r"\b(?:ip|ipv4|address|router|server|host|dns|vpn|ssh|ping\w*|gateway|log(?:ged)? ?in)\b")

_ROW = re.compile(r"(?<![\w+(.-])[1-9]\d{0,4}(?:(?: {1,3}|\t| ?[/-] ?|\n)[1-9]\d{0,4}\b)++(?![.:-]\d)")
_READINGS = """
    steps? calories cals? kcals? words wordcounts? counts? scores? scored heart hr bpm pulse bp pressures? readings?
    glucose sugars? weights? weighed weigh-ins? reps sets laps splits pages points totals? tally averages? miles
    temps temperatures? watts minutes pace levels? lifts? squats? deadlifts? bench games? rounds? views sales
    (?:each|per|by)_(?:day|week|night) daily weekly
"""
_READING_CUE = re.compile(rf"\b{one_of(_READINGS)}\b[^.!?]{{0,40}}\Z")
_UNIT_AFTER = re.compile(rf" {UNIT}")
_PHONE_OR_SSN = re.compile(r"(?:1-)?\d{3}-\d{3}-\d{4}|\d{3}-\d\d-\d{4}|\d{3}-\d{4}")


def _is_labelled(text: Text, match: re.Match[str]) -> bool:
    return nearest_cue(text, *match.span())[1] <= BESIDE


def _is_opaque_id(text: Text, match: re.Match[str]) -> bool:
    token = match[0]
    if _WALLET.fullmatch(token) or iban.is_valid(token, check_country=False):
        return False
    turns = max(len(_TURN.findall(part)) for part in re.split("[_-]", token))
    if turns >= 3 and ("_" in token or len(token) > _LONGEST_OFFICIAL_ID):
        return True
    is_ticket = _TICKET.fullmatch(text.typed, *match.span()) and not _PHONE_OR_SSN.fullmatch(token.partition("-")[2])
    return bool(is_ticket or _HEXADECIMAL.fullmatch(token)) and not _is_labelled(text, match)


def _is_version(text: Text, match: re.Match[str]) -> bool:
    before = text.before(match.start(), 28)
    if match[0][0] == "v":
        return True
    # Few people's addresses have four small parts, outside the private range 10.x.
    parts = [int(part) for part in match[0].split(".")]
    if len(parts) == 4 and max(parts) <= 30 and parts[0] != 10:
        return not re.search(r"\b(?:ip|address)\b", before)
    is_date = re.search(r"\.(?:19|20)\d\d\Z|\A(?:19|20)\d\d\.|\d{3}\.\d{4}\Z", match[0]) or (
        before.endswith(" on ") and match[0].count(".") == 2
    )
    return bool(_VERSION_CUE.search(before)) and not _NETWORK_CUE.search(before) and not is_date


def _is_readings(text: Text, match: re.Match[str]) -> bool:
    """A row of numbers that is said to be measurements, or whose numbers are all much the same size."""
    numbers = [int(number) for number in re.findall(r"\d+", match[0])]
    is_date = len(numbers) <= 3 and min(numbers) <= 31
    if is_date or _PHONE_OR_SSN.fullmatch(match[0]):
        return False
    kind, distance = nearest_cue(text, *match.span())
    if cue := _READING_CUE.search(text.before(match.start(), 60)):
        return distance > len(cue[0]) and (len(numbers) > 2 or max(numbers) < 2 * min(numbers))
    if kind or "number " in text.before(match.start(), BESIDE):
        return False
    if len(numbers) == 2:
        return 9999 < max(numbers) < 1.05 * min(numbers)
    if all(number % 10 == 0 for number in numbers):
        return True
    is_card = len(numbers) == 4 and min(numbers) > 999 and luhn.is_valid(digits(match[0]))
    return bool(_UNIT_AFTER.match(text.lower, match.end())) or (max(numbers) < 2 * min(numbers) and not is_card)


def find(text: Text) -> Iterator[tuple[int, int]]:
    """Starts and ends, which may overlap."""
    if DIGIT not in text.clues:
        return
    lower = text.lower
    yield from (match.span() for match in _UUID.finditer(lower))
    yield from (match.span() for match in _TOKEN.finditer(lower) if _is_opaque_id(text, match))
    yield from (match.span() for match in _ISBN.finditer(lower) if isbn.is_valid(match[0].lstrip("isbn: ")))
    yield from (match.span() for match in _DOTTED.finditer(lower) if _is_version(text, match))
    yield from (match.span() for match in _ROW.finditer(lower) if _is_readings(text, match))
    for match in (*_SHIFT.finditer(lower), *_TIMESTAMP.finditer(lower), *_STAMP.finditer(lower)):
        if not _is_labelled(text, match) and not re.fullmatch(r"(?:19|20)\d\d\W+(?:19|20)\d\d", match[0]):
            yield match.span()
