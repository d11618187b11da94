"""The parts by which an address is known: a street, a flat, a box or a postcode."""

import re

from shared.pii.rules.base import DIGIT, Check, Rule, Text, digits, one_of
from shared.pii.rules.words import FUNCTION_WORDS, UNDER_HUNDRED, UNIT, UNITS
from shared.pii.spans import EntityType

_ROADS = (
    "street st str road rd avenue ave boulevard blvd crescent cres terrace lane ln highway hwy parkway pkwy marg nagar"
)
# These are ordinary words too, and need capitals or a cue.
_MAYBE_ROADS = """
    drive dr close court ct place pl way square sq circle cir grove gardens mews row walk hill park parade trail loop
    rise view green heights ridge quay wharf plaza alley esplanade circuit pike turnpike crossing vale gate end cove
    path point run estate cottages broadway
"""
_ROADS_BEFORE = """
    rue rua via viale vicolo piazza piazzale corso strada calle calleja carrer carretera camino paseo avenida avda av
    avenue boulevard chemin quai allee impasse praca travessa alameda estrada ul ulica jalan jl
"""
_ROADS_AFTER = "u ut utca utja ter krt rkp strasse straße gasse weg platz allee vei veien vej gate gata tee cesta ulica"
_ROAD_ENDINGS = """
    strasse straße str gasse weg platz allee damm straat laan plein gracht dreef gatan gata vagen grand vej gade
    stræde veien vegen vei katu tie kuja braut vegur stræti
"""
_STATES = """
    al ak az ar ca co ct de dc fl ga hi id il in ia ks ky la me md ma mi mn ms mo mt ne nv nh nj nm ny nc nd oh ok or pa
    ri sc sd tn tx ut vt va wa wv wi wy
"""
_FLATS = "apt apartment suite ste flat unit"
_NO_STREET_WORD = one_of(" ".join(FUNCTION_WORDS) + UNITS) + r"(?![\w'-])"
_WORD = rf"(?:(?!{_NO_STREET_WORD})(?:[^\W\d_][\w'-]{{0,30}}+|\d{{1,3}}(?:st|nd|rd|th))(?:(?<=\b\w)\.|(?<=\b[sm]t)\.)?)"
_WORDS = rf"{_WORD}(?: (?:(?:do|a) )?{_WORD}){{0,3}}"
_HOUSE = r"(?=\d)(?<![\w$£€])(?<!\d[:.,])\d{1,6}[a-z]?(?:[/-]\d{1,5}[a-z]?)?"
_HOUSE_AFTER = rf"\d{{1,5}}[a-z]?(?![\w%]|[:,.]\d| {UNIT})"
_CUE = re.compile(
    r"(?:\b(?:live[sd]?|living|stay(?:s|ed|ing)?|house|flat|office|located|meet(?: me| you)?|is|it's|im|i'm) (?:at|on)"
    r"|\b(?:moved?|moving|keys|deliver(?:ed)?|sent|send it|taxi|return) (?:in)?to|\baddress(?: is| was|:|,)?)\s{1,3}$"
)


def _capitalised(text: Text, match: re.Match[str]) -> bool:
    """The first and last word of the group `name` start with a capital, or in an alphabet that English lacks."""
    words = text.typed[slice(*match.span("name"))].split()
    return all(word[0].isupper() or word[0].isdigit() or not word[0].isascii() for word in (words[0], words[-1]))


def _cued(text: Text, match: re.Match[str]) -> bool:
    return _CUE.search(text.before(match.start(), 24)) is not None


def _capitalised_or_cued(text: Text, match: re.Match[str]) -> bool:
    return _capitalised(text, match) or _cued(text, match) or _named_as_place(text, match)


def _named_as_place(text: Text, match: re.Match[str]) -> bool:
    return any(text.places[slice(*match.span("name"))])


def _in_title_case(text: Text, match: re.Match[str]) -> bool:
    return _capitalised(text, match) and not text.typed[slice(*match.span("name"))].isupper()


def _is_state(text: Text, match: re.Match[str]) -> bool:
    return _capitalised(text, match) or match["name"] not in FUNCTION_WORDS | {"hi", "oh", "ok", "id"}


def _is_bare_address(text: Text, match: re.Match[str]) -> bool:
    return (_cued(text, match) and _capitalised(text, match)) or (
        _named_as_place(text, match) and _in_title_case(text, match) and len(match["name"]) > 5
    )


def _is_lived_on(text: Text, match: re.Match[str]) -> bool:
    return text.before(match.start(), 12).endswith(("live on ", "lives on ", "lived on ", "living on ", "house on "))


def _is_no_english_word(_: Text, match: re.Match[str]) -> bool:
    """Not "auntie 3" or "brigade 2"."""
    return not re.match(r"(?:auntie|bestie|sweetie|hottie|brigade|renegade)\b", match[0])


def _is_between_house_numbers(text: Text, match: re.Match[str]) -> bool:
    """Not "season 2 Episode 4"."""
    return _in_title_case(text, match) and len(digits(match[0])) > 3


def _part(pattern: str, clues: str = DIGIT, check: Check | None = None) -> Rule:
    return Rule(EntityType.LOCATION, pattern, clues, 0.85, check)


STREETS = (
    _part(rf"{_HOUSE},? (?:{_WORD} ){{1,4}}{one_of(_ROADS)}\b", _ROADS),
    _part(rf"{_HOUSE},? (?P<name>(?:{_WORD} ){{1,3}}{one_of(_MAYBE_ROADS)})\b", _MAYBE_ROADS, _capitalised_or_cued),
    _part(
        rf"{_HOUSE} (?P<name>the {_WORD})",
        DIGIT,
        lambda text, match: _in_title_case(text, match) and _cued(text, match),
    ),
    _part(rf"\b{_WORD}(?: {_WORD})? (?:street|st|road|rd|avenue|ave|lane)\b", _ROADS, _is_lived_on),
    _part(rf"\b{UNDER_HUNDRED} (?P<name>(?:{_WORD} ){{1,2}}{one_of(_ROADS)})\b", _ROADS, _capitalised_or_cued),
    _part(
        rf"\b(?<=[a-z,] )(?P<name>{_WORD} (?:street|road|avenue|lane|boulevard|crescent|terrace))\b(?<!memory lane)",
        _ROADS,
        _in_title_case,
    ),
    _part(
        rf"\b(?:{one_of(_ROADS_BEFORE)}\.?|c/) (?P<name>{_WORDS}),? {_HOUSE_AFTER}",
        f"{_ROADS_BEFORE} c",
        lambda text, match: not match[0].startswith("via ") or _capitalised_or_cued(text, match),
    ),
    _part(rf"{_HOUSE},? (?!via ){one_of(_ROADS_BEFORE)}\.? {_WORD}", _ROADS_BEFORE),
    _part(rf"\b(?=\S{{6,40}}+ \d)[^\W\d]{{3,30}}{one_of(_ROAD_ENDINGS)}\.? {_HOUSE_AFTER}", DIGIT, _is_no_english_word),
    _part(rf"\b(?P<name>{_WORD}) {one_of(_ROADS_AFTER)}\.? {_HOUSE_AFTER}", f"{_ROADS_AFTER} stra", _in_title_case),
    _part(rf"\b{_WORD} (?:u\.|utca|utja) {_HOUSE_AFTER}", "u utca utja"),
    _part(rf"{_HOUSE} (?P<name>{_WORDS}) {_HOUSE_AFTER}", DIGIT, _is_between_house_numbers),
    _part(rf"{_HOUSE} (?P<name>{_WORD})", DIGIT, _is_bare_address),
    _part(
        rf"\b(?=(?:\S{{1,32}}+ ){{1,3}}\d)(?P<name>{_WORD}(?: {_WORD}){{0,2}}) {_HOUSE_AFTER}(?<!19\d\d)(?<!20\d\d)",
        DIGIT,
        _is_bare_address,
    ),
    _part(
        r"\b(?:the )?(?:corner|intersection) of "
        r"(?P<name>(?:[\w.'/-]{1,30} ){1,6}?(?:and|&) (?:[a-z]{1,4}\.? )?\w{1,30})",
        "corner intersection",
        lambda text, match: (
            not re.match(_NO_STREET_WORD, match["name"]) and not text.typed[slice(*match.span())][4:].islower()
        ),
    ),
    _part(
        r"\b(?:p\.? ?o\.? ?box|post ?box|post office box|private bag|locked bag) #?\d{1,6}\b", "box postbox bag pobox"
    ),
    # US forces' mail.
    _part(
        r"\b(?:(?:psc|unit|cmr) \d{1,5},? box \d{1,5}[,\s]{1,3}|us(?:s|ns|nv|cgc) \w{1,30}[,\s]{1,3})?"
        r"[adf]po,? a[aep] \d{5}\b",
        "apo dpo fpo",
    ),
)

FLAT = _part(rf"\b{one_of(_FLATS)}\.? ?(?:#|no\.? )?(?:\d{{1,5}}[a-z]?|[b-h]\d{{0,3}})\b(?![:,.]\d|%| {UNIT})", _FLATS)

POSTCODES = (
    _part(r"\b[a-pr-uwyz][a-hk-y]?\d[a-z\d]? ?\d(?!st|nd|rd|th|hr)[abd-hjlnp-uw-z]{2}\b"),  # UK
    _part(r"\b[abceghj-nprstvxy]\d[a-z][ -]?\d[a-z]\d\b"),  # Canada
    _part(r"\b[ac-fhknprtv-y]\d\d (?=[a-z]{0,3}\d)[ac-fhknprtv-y][\dac-fhknprtv-y]{3}\b"),  # Ireland
    _part(rf"\b(?P<name>{one_of(_STATES)}),? \d{{5}}(?:-\d{{4}})?\b(?![ -]\d| {UNIT})", DIGIT, _is_state),
    _part(
        rf"\b(?=\S{{1,33}}+ \d{{5}})(?P<name>{_WORD}),? (?:\d{{5}}(?:-\d{{4}})?|\d{{6}})\b(?![ -]\d| {UNIT})",
        DIGIT,
        _named_as_place,
    ),
    _part(r"\b(?:nsw|vic|qld|tas|wa|sa|nt) \d{4}\b", "nsw vic qld tas wa sa nt"),
    _part(
        r"\b(?:zip|zip ?code|post ?code|postal code|pin ?code|eircode)(?: is| was| of)?:?\s{1,3}"
        r"(?P<value>\d{3,6}(?:[ -]\d{2,4}| ?(?!is|in|so|if|to|on|at|or)[a-z]{2})?"
        r"|[a-z]{1,2}\d[a-z\d]?(?: ?\d[a-z]{2})?)\b",
        "zip zipcode postcode code pincode eircode",
    ),
)

_DEGREES = r"\d{1,3}° ?\d\d?(?:\.\d{1,6})?' ?(?:\d\d?(?:\.\d{1,6})?(?:\"|''))? ?"
COORDINATES = (
    _part(r"(?<![\w.])-?\d{1,2}\.\d{3,20}°? ?[ns]?,? ?-?\d{1,3}\.\d{3,20}(?:°? ?[ew]\b)?"),
    _part(
        r"(?<![a-z])(?:latitude|longitude|lat|lng|lon|long(?= ?[\"':=]| -?\d+\.\d{4}))"
        r"(?: is| was| of)?[\"']? ?[:=]? ?[\"']?"
        r"(?P<value>[-+]?\d{1,3}[.,]\d{2,20}(?:°? ?[nsew]\b)?)",
        "latitude longitude lat lng lon long",
    ),
    _part(rf"\b{_DEGREES}[nsew]\b", "°"),
)
