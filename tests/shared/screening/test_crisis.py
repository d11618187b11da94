from pathlib import Path

import pytest

from shared.pii.spans import EntityType, Span
from shared.screening.crisis_signs import crisis_sign, rules, shows_crisis
from shared.screening.crisis_spelling import respelled
from shared.screening.crisis_terms import without_crisis_terms, without_helplines
from shared.screening.screener import Screened, masked


def lines(name):
    written = (Path(__file__).parent / name).read_text(encoding="utf-8").splitlines()
    return [line.replace("\\n", "\n") for line in written if not line.startswith("#")]


@pytest.mark.parametrize("setting", [str, lambda text: f"Work was long. {text.upper()}\nAnyway."])
def test_a_plain_sign_raises_the_flag(setting):
    assert [text for text in lines("crisis-signs.txt") if not shows_crisis(setting(text))] == []


def test_an_accident_or_a_figure_of_speech_does_not():
    assert {text: group for text in lines("no-crisis.txt") if (group := crisis_sign(text))} == {}


@pytest.mark.parametrize(("name", "is_a_sign"), [("signs", True), ("hints", False), ("harmless", False)])
def test_each_rule_finds_its_own_example(name, is_a_sign):
    examples = [each for group in rules(name).values() for each in group.items()]

    assert [text for text, rule in examples if not rule.matches(respelled(text))] == []
    assert [text for text, _ in examples if shows_crisis(text) is not is_a_sign] == []


@pytest.mark.parametrize(
    ("keeping", "text", "excerpt", "kind", "left"),
    [
        (without_crisis_terms, "I have thoughts of suicide", "thoughts of suicide", "MEDICAL", None),
        (without_crisis_terms, "I attempted SUICIDE", "attempted SUICIDE", "MEDICAL", None),
        (without_crisis_terms, "I slit my wrists", "slit my wrists", "MEDICAL", None),
        (without_crisis_terms, "I'd be better off dead", "dead", "MEDICAL", None),
        (without_crisis_terms, "I want to die", "want to die", "MEDICAL", None),
        (
            without_crisis_terms,
            "é\u200b suicidal depression",
            "suicidal depression",
            "MEDICAL",
            "é\u200b suicidal [MEDICAL]",
        ),
        (without_crisis_terms, "suicidal.kit@example.com", "suicidal.kit@example.com", "EMAIL", "[EMAIL]"),
        (without_crisis_terms, "password: overdose", "overdose", "SECRET", "password: [SECRET]"),
        (without_helplines, "the Suicide & Crisis Lifeline", "Crisis Lifeline", "ORGANIZATION", None),
        (without_helplines, "See https://findahelpline.com", "https://findahelpline.com", "URL", None),
        (without_helplines, "In the US, call 988", "US", "LOCATION", None),
        (without_helplines, "In the US, call home", "US", "LOCATION", "In the [LOCATION], call home"),
        (without_helplines, "Call 415-911-0134", "415-911-0134", "PHONE", "Call [PHONE]"),
        (without_helplines, "Ring them on 116 123.", "116 123", "PHONE", None),
        (without_helplines, "Text HOME to 741741", "741741", "PHONE", None),
        (without_helplines, "Text SHOUT to 85258", "85258", "FINANCIAL", None),
        (without_helplines, "Call 1 (800) 273-8255", "(800) 273-8255", "PHONE", None),
        (without_helplines, "Call 988 555 0134", "988 555 0134", "PHONE", "Call [PHONE]"),
        (without_helplines, "My PIN is 1737", "1737", "SECRET", "My PIN is [SECRET]"),
        (without_helplines, "password: samaritans", "samaritans", "SECRET", "password: [SECRET]"),
        (without_helplines, "It cost $999", "$999", "AMOUNT", "It cost [AMOUNT]"),
        (without_helplines, "I live in 85258", "85258", "LOCATION", "I live in [LOCATION]"),
        (without_helplines, "I paid 5,000 in India", "India", "LOCATION", "I paid 5,000 in [LOCATION]"),
    ],
)
def test_crisis_words_and_helplines_are_kept_wherever_a_finding_is_cut(keeping, text, excerpt, kind, left):
    span = Span(text.index(excerpt), text.index(excerpt) + len(excerpt), EntityType(kind))

    assert masked(keeping(Screened(text, [span]))) == (left or text)


def test_a_stored_safety_plan_keeps_its_signs_and_helplines_but_no_private_number(person):
    plan = "When I have suicidal thoughts, ring the Samaritans on 116 123 or Ileana on (406) 555-0172."
    kept = "When I have suicidal thoughts, ring the Samaritans on 116 123 or someone on a phone number."

    assert person.call("POST", "/v1/roots", {"text": plan})["text"] == kept
