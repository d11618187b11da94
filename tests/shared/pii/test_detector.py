import json
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shared.pii import detector
from shared.pii.detector import Detector, find_values, fold
from shared.pii.merge import merge
from shared.pii.normalise import Normalised
from shared.pii.spans import EntityType, Span, replace_spans

HARD_CASES = [json.loads(line) for line in Path(__file__).with_name("hard-cases.jsonl").read_text().splitlines()]
PIECES = [
    *["Zoë", "e\u0308", "\u200b", "\ufb01", "\r\n", "🎉", "\ud83d", "İ", "ß", "한", "\uff14", "½", "\0", "[PERSON_1]"],
    *[" ", " ", "-", ".", "@", "'", "612-37-8054", "4111 1111 1111 1111", "a@example.com", "14 Elm Street", "May", "7"],
    *["password is ", "Apt. ", "$", "(", "+", "Soc", "0"],
]
texts = st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


def found(text, **lists):
    return [(span.excerpt(text), span.type) for span in Detector(**lists).scan(text)]


@pytest.fixture
def guess(monkeypatch):
    """Have the classifier report the first occurrence of these values, and nothing else."""

    def use(values, score=0.95):
        def spans(text):
            return [Span(text.index(v), text.index(v) + len(v), EntityType(kind), score) for v, kind in values.items()]

        monkeypatch.setattr(detector, "_classify", lambda texts: [spans(text) for text in texts])

    return use


@pytest.mark.parametrize("case", HARD_CASES, ids=lambda case: case["kind"])
def test_hard_case(case):
    hidden = replace_spans(case["text"], Detector().scan(case["text"]), lambda _: "#")
    assert [value for value in case["must_hide"] if value in hidden] == []
    assert [value for value in case["must_keep"] if value not in hidden] == []


@settings(max_examples=150, derandomize=True, deadline=None)
@given(texts)
def test_spans_are_in_order_within_the_text_and_split_no_word(text):
    spans = Detector().scan(text)
    assert all(0 <= span.start < span.end <= len(text) for span in spans)
    assert all(first.end <= second.start for first, second in pairwise(spans))
    edges = [edge for span in spans for edge in (span.start, span.end) if 0 < edge < len(text)]
    pairs = [text[edge - 1 : edge + 1] for edge in edges]
    assert not any(pair.isalnum() and "한" not in pair and "½" not in text for pair in pairs)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(texts)
def test_each_normalised_character_points_at_its_source(text):
    normalised = Normalised(text)
    for index, character in enumerate(normalised.text):
        source = normalised.in_original(Span(index, index + 1, EntityType.PERSON)).excerpt(text)
        assert character in Normalised(source).text


@pytest.mark.parametrize(
    "ssn", ["612\u201337\u20118054", "\uff16\uff11\uff12-37-8054", "6\u200b12-37-80\u00ad54", "612-37-8054\u0301"]
)
def test_fancy_characters_hide_nothing(ssn, guess):
    guess({})
    assert found(f"\ufb01ne 🎉\r\n{ssn} then") == [(ssn, "GOVERNMENT_ID")]


def test_overlapping_findings_join_and_never_send_wins():
    spans = [Span(0, 20, EntityType.URL), Span(18, 25, EntityType.SECRET, 0.8), Span(25, 30, EntityType.DATE)]
    assert merge(spans) == [Span(0, 25, EntityType.SECRET, 0.8), Span(25, 30, EntityType.DATE)]


def test_a_name_and_its_parts_are_found_wherever_they_recur(guess):
    guess({"Will Varga": "PERSON"})
    text = "Will Varga left. I will miss VARGA, but not the Vargas. will varga! Will knows."
    assert [value for value, _ in found(text)] == ["Will Varga", "VARGA", "will varga", "Will"]


def test_a_secret_recurs_without_its_cue_and_an_age_does_not(guess):
    guess({})
    text = "I'm 36. My password is tulip99. " + "So it goes. " * 10 + "On bus 36 I typed tulip99."
    assert found(text) == [("36", "AGE"), ("tulip99", "SECRET"), ("tulip99", "SECRET")]


def test_a_guess_about_a_number_needs_the_right_shape(guess):
    guess({"4-7-8": "PHONE", "12": "AGE", "64": "AGE", "XK-99120-77": "GOVERNMENT_ID"})
    text = "4-7-8 for 12 minutes, all of 64, permit XK-99120-77"
    assert found(text) == [("64", "AGE"), ("XK-99120-77", "GOVERNMENT_ID")]


def test_a_name_taken_for_an_address_is_still_hidden(guess):
    guess({"Tobias Lind": "EMAIL", "Nine digits": "SECRET"})
    assert found("Tobias Lind wrote. Nine digits!") == [("Tobias Lind", "PERSON")]


def test_a_rule_names_a_value_and_the_rest_of_a_guess_stays_hidden(guess):
    guess({"Ana ana@example.com": "PERSON"})
    assert found("Ana ana@example.com") == [("Ana", "PERSON"), ("ana@example.com", "EMAIL")]


def test_placeholders_and_the_companion_are_never_findings(guess):
    guess({"PERSON_1": "PERSON", "<PERSON>": "PERSON", "removed": "SECRET", "Soc's": "PERSON"})
    assert found("[PERSON_1] and <PERSON>: my password is [removed]. Soc's right, @Soc.") == []


def test_a_value_dressed_as_a_placeholder_is_still_found(guess):
    guess({})
    assert found("[PHONE_4155550167]") == [("4155550167", "PHONE")]


def test_the_allow_list_frees_whole_values_but_nothing_never_send(guess):
    guess({"Zoe Hart": "PERSON"})
    text = "Zoë Hart, zoe@example.com, help@example.com, 612-37-8054"
    assert found(text, allow=["zoe", "HELP@example.com", "612-37-8054"]) == [
        ("Hart", "PERSON"),
        ("zoe@example.com", "EMAIL"),
        ("612-37-8054", "GOVERNMENT_ID"),
    ]


def test_the_lists_come_from_settings_and_deny_wins(guess):
    guess({"Ely": "LOCATION"})
    env = {"POCKETSOC_PII_ALLOW": "ely, bean", "POCKETSOC_PII_DENY": "Bean,\norganization: Blue Door,"}
    text = "bean and beans at the blue  door in Ely"
    spans = Detector.from_env(env).scan(text)
    assert [(span.excerpt(text), span.type) for span in spans] == [("bean", "PERSON"), ("blue  door", "ORGANIZATION")]


def test_given_values_are_found_as_whole_words_under_folding():
    text = "ZOE\u0308  O\u2019Neil, Zoey, [PERSON_1]"
    values = {"zoë o'neil": EntityType.PERSON, "Zoe": EntityType.PERSON, "person": EntityType.PERSON}
    assert find_values(text, values) == [Span(0, 12, EntityType.PERSON)]
    assert fold(text[:12]) == fold("Zoë O'Neil") == "zoe o'neil"


def test_a_failing_classifier_fails_the_scan(monkeypatch):
    def fail():
        raise OSError

    monkeypatch.setattr(detector, "_classifier", fail)
    with pytest.raises(OSError):  # noqa: PT011
        Detector().scan("hello")


def test_the_rules_alone_need_no_classifier(monkeypatch):
    monkeypatch.setattr(detector, "_classifier", None)
    assert Detector().scan_by_rules("It is **612-37-8054**") == [Span(8, 19, EntityType.GOVERNMENT_ID, 0.9)]


def test_threads_and_batches_agree_with_single_scans():
    lines = [case["text"][-200:] for case in HARD_CASES]
    shared = Detector()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(shared.scan, lines)) == shared.scan_many(lines)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("I miss my family. Write to kit@example.org.", ["kit@example.org"]),
        ("I miss Maria. Write to kit@example.org.", ["Maria", "kit@example.org"]),
        ("i hate my nan sometimes", []),
    ],
)
def test_a_plain_relation_is_no_name(text, found):
    assert [span.excerpt(text) for span in Detector().scan(text)] == found


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("We moved to 48 Larkhill Road.\r\nANNA-LENA came by", ["48 Larkhill Road", "ANNA-LENA"]),
        ("I live at 48 Larkhill Road.\nBristol suits me.", ["48 Larkhill Road", "Bristol"]),
        ("Moved to 12 Oak St. Marcus helped.", ["12 Oak St", "Marcus"]),
        ("Send it to 12 Oak St. Springfield, IL 62704", ["12 Oak St. Springfield, IL 62704"]),
    ],
)
def test_an_address_ends_with_its_sentence(text, values):
    assert [span.excerpt(text) for span in Detector().scan(text)] == values


@pytest.mark.parametrize(
    ("text", "value", "kind", "stands"),
    [
        ("Did my skincare and went to bed.", "skincare", "ORGANIZATION", False),
        ("i work at budget tiles now", "budget tiles", "ORGANIZATION", True),
        ("poundland was heaving", "poundland", "ORGANIZATION", True),
        ("bath was lovely, we saw the abbey", "bath", "LOCATION", True),
        ("Add in a husband who does not help.", "Add", "MEDICAL", False),
        ("ADD makes mornings hard.", "ADD", "MEDICAL", True),
    ],
)
def test_a_doubtful_guess_of_ordinary_words_needs_more_evidence(guess, text, value, kind, stands):
    guess({value: kind}, score=0.7)
    assert found(text) == [(value, kind)] * stands


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("Budget Tiles has been good to me since I started there.", ["Budget Tiles"]),
        ("Salt & Light was fine when I worked for them.", ["Salt & Light"]),
        ("Black Friday is hell when you work there.", []),
        ("My Dad was happy when he worked there.", []),
        ("My coworker Barb microwaved fish.", ["Barb"]),
        ("Hey OP, there are other groups.", []),
    ],
)
def test_the_words_round_a_name_find_it_without_the_classifier(text, values):
    assert [span.excerpt(text) for span in Detector().scan_by_rules(text)] == values


def test_a_name_takes_in_no_postscript_and_a_label_is_no_name(guess):
    guess({"Chris P.S": "PERSON", "Email kit@example.org": "EMAIL"})
    assert found("Cheers Chris P.S. I moved. Email kit@example.org") == [
        ("Chris", "PERSON"),
        ("kit@example.org", "EMAIL"),
    ]


@pytest.mark.parametrize("text", ["The Great Depression was on the exam.", "It was a miscarriage of justice."])
def test_an_idiom_is_not_medical_whatever_the_classifier_says(text):
    assert found(text) == []


@pytest.mark.parametrize("text", ["I fell into a great depression.", "It was a time of great depression for me."])
def test_a_persons_own_illness_is_not_taken_for_an_idiom(text):
    assert found(text) == [("depression", "MEDICAL")]
