import re
from datetime import datetime, timedelta

import pytest

from functions.corpus import generalise
from functions.corpus.dates import random_offset, shifted
from functions.corpus.deidentify import deidentify
from functions.corpus.reading import CorpusReading
from shared.corpus.facts import Profile
from shared.pii.detector import find_values
from shared.pii.spans import EntityType
from shared.services.claude import Turn


class Finding:
    """A detector that finds the values it is given, so that these tests outlast any retraining."""

    def __init__(self, **values):
        self.values = {value: EntityType(kind) for kind, many in values.items() for value in many}

    def scan_many(self, texts):
        return [find_values(text, self.values) for text in texts]


def cleaned(texts, detector, *details, seen=None):
    def read(turns):
        (seen if seen is not None else []).extend(turn.text for turn in turns)
        found = [{"excerpt": excerpt, "kind": kind, "about_author": own} for excerpt, kind, own in details]
        return CorpusReading(details=found, relationship_status="partnered", theme="work", arc="easing")

    result = deidentify([Turn("user", text) for text in texts], 2026, detector, read)
    return [turn.text for turn in result.turns], result


def test_each_step_does_its_share():
    seen = []
    texts, result = cleaned(
        [
            "I am 34, a midwife in Leeds. Maria and Tom live at 9 Elm Row. Card 4111 1111 1111 1111.",
            "MARIA went to Oakfield High School. Her son is 18 months old. I swam the Channel twice.",
        ],
        Finding(
            PERSON=["Maria", "Tom"],
            AGE=["34", "18"],
            LOCATION=["Leeds", "9 Elm Row"],
            ORGANIZATION=["Oakfield High School"],
            FINANCIAL=["4111 1111 1111 1111"],
        ),
        *[("34", "age", True), ("midwife", "job", True), ("Leeds", "town", True), ("18 months", "age", False)],
        *[("swam the Channel twice", "other", False), ("not in the text", "name", False)],
        seen=seen,
    )
    assert seen[0] == "I am 34, a midwife in Leeds. [PERSON_1] and [PERSON_2] live at [LOCATION_2]. Card [REDACTED]."
    assert texts == [
        "I am [AGE: 30s], a [JOB: health and care] in [REGION: Britain and Ireland]. "
        "[PERSON_1] and [PERSON_2] live at [LOCATION_2]. Card [REDACTED].",
        "[PERSON_1] went to [SCHOOL: secondary]. Her son is [AGE: under 10] old. I [DETAIL].",
    ]
    assert result.replacements == 11
    assert result.facts.profile == Profile(
        age_band="30s", region="Britain and Ireland", job_category="health and care", relationship_status="partnered"
    )


def test_what_no_table_or_calendar_can_read_stays_hidden():
    details = [("Little Snoring", "town", True), ("falconer", "job", True), ("last Whitsun", "date", False)]
    texts, result = cleaned(["A falconer in Little Snoring since last Whitsun."], Finding(), *details)
    assert texts == ["A [JOB] in [LOCATION_1] since [DATE_1]."]
    assert result.facts.profile == Profile(relationship_status="partnered")


def test_a_school_is_known_even_when_taken_for_a_place():
    texts, _ = cleaned(["Elm College, High Street."], Finding(LOCATION=["Elm College", "High Street"]))
    assert texts == ["[SCHOOL: higher], [LOCATION_2]."]


def test_an_excerpt_that_spans_a_token_still_hides_its_words():
    detail = ("only harbour pilot at [ORGANIZATION_1]", "other", False)
    texts, _ = cleaned(["The only harbour pilot at Acme."], Finding(ORGANIZATION=["Acme"]), detail)
    assert re.fullmatch(r"The \[DETAIL\] \[ORGANIZATION_\d\]\.", texts[0])


def test_one_offset_moves_all_of_a_conversations_dates_and_the_next_has_another():
    dates, firsts = ["3 March 2024", "2024-03-13"], set()
    for _ in range(10):
        texts, _ = cleaned(dates, Finding(DATE=dates))
        first, second = (datetime.strptime(f"{text} Z", "%d %B %Y %z") for text in texts)
        assert second - first == timedelta(days=10)
        firsts.add(texts[0])
    assert len(firsts) > 1
    assert dates[0] not in firsts


def test_offsets_reach_a_year_either_way_and_are_never_zero():
    assert {random_offset().days for _ in range(25_000)} == set(range(-365, 366)) - {0}


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("March 3rd, 2024", "19 September 2024"),
        ("the 3rd of Sept", "22 March"),
        ("25/12/2023", "12 July 2024"),
        ("12/25/2023", "12 July 2024"),
        ("Jan. 2020", "August 2020"),
        ("2019", "2020"),
        *[(unsure, None) for unsure in ("03/04/2024", "3-5 March", "March 3-5", "3/4", "21st", "31 June", "2019-2021")],
    ],
)
def test_a_date_keeps_its_precision_or_is_not_guessed_at(written, expected):
    assert shifted(written, timedelta(days=200), 2026) == expected


@pytest.mark.parametrize(
    ("general", "value", "expected"),
    [
        (generalise.age_band, "thirty-four", "30s"),
        (generalise.age_band, "late twenties", "20s"),
        (generalise.age_band, "29F", "20s"),
        (generalise.age_band, "2.5", "under 10"),
        (generalise.age_band, "18 months old", "under 10"),
        (generalise.age_band, "103", "80 or over"),
        (generalise.age_band, "5 and 17", None),
        (generalise.age_band, "1987", None),
        (generalise.region, "Paris, Texas", "US South"),
        (generalise.region, "the U.K.", "Britain and Ireland"),
        (generalise.region, "London Road", None),
        (generalise.job_category, "ICU Nurses", "health and care"),
        (generalise.job_category, "data scientist", "technology and engineering"),
        (generalise.school_level, "Hills Road Sixth Form College", "secondary"),
    ],
)
def test_the_table(general, value, expected):
    assert general(value) == expected


def test_every_region_lies_on_a_continent():
    assert all(map(generalise.continent, generalise._table()["regions"]))
