import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shared.pii.spans import EntityType, Span
from shared.scrub import KnownEntity, Policy, ScrubMap, StreamRehydrator, rehydrate, scrub

quick = settings(max_examples=120, derandomize=True, deadline=None, database=None)


def run(texts, scrub_map=None, options=None, **values):
    """Scrub with the given values as the findings: run(["Hi Ann"], PERSON="Ann|Bob")."""
    findings = [
        [Span(*m.span(), EntityType(kind)) for kind, pattern in values.items() for m in re.finditer(pattern, text)]
        for text in texts
    ]
    return scrub(texts, findings, scrub_map, **(options or {}))


def streamed(chunks, scrub_map, **options):
    stream = StreamRehydrator(scrub_map, **options)
    return "".join(map(stream.feed, chunks)) + stream.flush()


def test_three_tiers():
    result = run(["Maria of Acme has 612-37-8054."], PERSON="Maria", ORGANIZATION="Acme", GOVERNMENT_ID=r"\d[\d-]+")
    assert result.texts == ["[PERSON_1] of [ORGANIZATION_1] has [REDACTED]."]
    assert result.counts == {"PERSON": 1, "ORGANIZATION": 1, "GOVERNMENT_ID": 1}
    assert "8054" not in result.map.to_json()
    assert rehydrate(result.texts[0], result.map) == "Maria of Acme has [REDACTED]."


def test_one_token_across_texts_turns_and_spellings_even_where_the_detector_misses():
    first = run(["ZOE left", "Zoë Hart and Zoë"], PERSON="Zoë Hart|Zoë")
    assert first.texts == ["[PERSON_2] left", "[PERSON_1] and [PERSON_2]"]
    second = run(["Tom saw zoe\u0308  hart's dog"], ScrubMap.from_json(first.map.to_json()), PERSON="Tom")
    assert second.texts == ["[PERSON_3] saw [PERSON_1]'s dog"]
    assert rehydrate(second.texts[0], second.map) == "Tom saw zoe\u0308  hart's dog"
    assert rehydrate("Ask [PERSON_1] or [PERSON_3]", first.map) == "Ask Zoë Hart or [PERSON_3]"


def test_a_phone_number_is_one_entity_however_it_is_punctuated():
    assert run(["415-555-0142, (415)555.0142"], PHONE=r"[\d().-]+").texts == ["[PHONE_1], [PHONE_1]"]


def test_recurrence_hides_parts_of_names_and_secrets_but_not_everyday_words():
    result = run(["Will Varga: hunter2", "varga will use hunter2"], PERSON="Will Varga", SECRET="(?<=: )hunter2")
    assert result.texts == ["[PERSON_1]: [REDACTED]", "[PERSON_2] will use [REDACTED]"]


def test_a_value_given_away_later_does_not_renumber_the_history():
    texts = ["Ines met Tom", "I miss Ines"]
    assert run(texts[:1], PERSON="Tom").texts == ["Ines met [PERSON_1]"]
    assert run(texts, PERSON="Tom|(?<=miss )Ines").texts[0] == "[PERSON_2] met [PERSON_1]"


def test_texts_that_differ_only_in_a_spelling_both_come_back():
    result = run(["Hi Maria", "Hi MARIA", "Hi Maria"], PERSON="Maria")
    assert result.texts == ["Hi [PERSON_1]", "Hi [PERSON_1.2]", "Hi [PERSON_1]"]
    assert [rehydrate(text, result.map) for text in result.texts] == ["Hi Maria", "Hi MARIA", "Hi Maria"]


def test_a_typed_token_is_never_taken_for_a_real_one():
    first = run(["[PERSON_1] is not Maria, nor is [PERSON_2]"], PERSON="Maria")
    second = run(["Tom typed [PERSON_1] and [LITERAL_1]"], first.map, PERSON="Tom")
    assert first.texts + second.texts == [
        "[LITERAL_1] is not [PERSON_1], nor is [LITERAL_2]",
        "[PERSON_2] typed [LITERAL_1] and [LITERAL_3]",
    ]
    assert rehydrate("[LITERAL_2] [PERSON_2] [LITERAL_3]", second.map) == "[PERSON_2] Tom [LITERAL_1]"
    assert second.counts == {"PERSON": 1}


def test_a_typed_lookalike_survives_a_models_echo():
    typed = "Maria is not PERSON_1, <PERSON_1> or [person 1]"
    result = run([typed], PERSON="Maria")
    assert streamed(result.texts[0], result.map) == typed


def test_known_entities_are_remembered_and_share_a_token_with_their_aliases():
    known = [KnownEntity("Blue Door", "ORGANIZATION", ["BD"]), KnownEntity("Ines"), KnownEntity("tulip9", "SECRET")]
    first = run(["bd is tulip9"], options={"known": known})
    assert first.texts == ["[ORGANIZATION_1] is [REDACTED]"]
    assert "tulip9" not in first.map.to_json()
    assert rehydrate("[PERSON_1]", first.map) == "[PERSON_1]"
    assert run(["Ines runs Blue Door"], first.map).texts == ["[PERSON_1] runs [ORGANIZATION_1]"]


def test_an_alias_declared_later_joins_the_token_already_given():
    first = run(["Mia rang"], PERSON="Mia")
    second = run(["Maria rang twice"], first.map, {"known": [KnownEntity("Maria", aliases=["Mia"])]})
    assert second.texts + run(["Maria, Mia"], second.map).texts == ["[PERSON_1] rang twice", "[PERSON_1], [PERSON_1]"]


def test_overlapping_findings_leave_nothing_and_never_send_wins():
    assert run(["a bob:pw1 z"], PERSON="bob:p", SECRET="pw1").texts == ["a [REDACTED] z"]


def test_kept_types_go_as_they_are():
    options = {"policy": Policy(keep=["MEDICAL"])}
    assert run(["Ann has asthma"], None, options, PERSON="Ann", MEDICAL="asthma").texts == ["[PERSON_1] has asthma"]


@pytest.mark.parametrize(
    ("kind", "value", "sent"),
    [
        ("AMOUNT", "$4,800,000", "about $5M"),
        ("AMOUNT", "4.8 million dollars", "about $5M"),
        ("AMOUNT", "1.234,56 €", "about €1K"),
        ("AMOUNT", "£42k", "about £40K"),
        ("AMOUNT", "$960,000", "about $1M"),
        ("AMOUNT", "USD 25.50", "about $30"),
        ("AMOUNT", "₹12,50,000", "about ₹1M"),
        ("AMOUNT", "$0.46", "about $0.5"),
        ("AMOUNT", "$1.250 million", "[AMOUNT_1]"),
        ("AMOUNT", "forty grand", "[AMOUNT_1]"),
        ("DATE", "March 3rd", "Q1"),
        ("DATE", "14 Sept. 1987", "Q3 1987"),
        ("DATE", "2024-11-02T10:00Z", "Q4 2024"),
        ("DATE", "25/12/2023", "Q4 2023"),
        ("DATE", "03/04/2024", "[DATE_1]"),
        ("DATE", "last Tuesday", "[DATE_1]"),
    ],
)
def test_buckets(kind, value, sent):
    assert run([value], None, {"policy": Policy(bucket=[kind])}, **{kind: ".+"}).texts == [sent]


@pytest.mark.parametrize(
    ("reply", "restored"),
    [
        ("[person_1]", "O'Neil & Co"),
        (r"\[PERSON\_1\] \[PERSON_1\] \[PERSON\_1]", "O'Neil & Co O'Neil & Co O'Neil & Co"),
        (r"C:\Users\[PERSON_1]\x", r"C:\Users\O'Neil & Co\x"),
        ("&#91;PERSON&#95;1&#93;", "O&#x27;Neil &amp; Co"),
        ("&lbrack;IP&lowbar;ADDRESS_1&rbrack; &#x5B;IP_ADDRESS_1&#x5D;", "10.0.0.1 10.0.0.1"),
        ("?q=%5BPERSON_1%5D", "?q=O%27Neil%20%26%20Co"),
        ("[ip address 1] [IP-ADDRESS-1] [ IPADDRESS1 ]", "10.0.0.1 10.0.0.1 10.0.0.1"),
        ("{{IP_ADDRESS_1}}\nIP_ADDRESS_1. \u201cIP\\_ADDRESS\\_1\u201d", "10.0.0.1\n10.0.0.1. \u201c10.0.0.1\u201d"),
        (
            "\u3010PERSON_1\u3011 [`PERSON_1`\u2019s] [PERSON_1 or so]",
            "O'Neil & Co `O'Neil & Co`\u2019s [O'Neil & Co or so]",
        ),
        ("[PERSON_1](https://a.example) [PERSON_1](a firm)", "[O'Neil & Co](https://a.example) O'Neil & Co(a firm)"),
        ("person_1 Person 1 MY_PERSON_1 PERSON_12 <person1>", "person_1 Person 1 MY_PERSON_1 PERSON_12 <person1>"),
        ("[[PERSON_1]] [PERSON_2] [PERSON_1.9] [PERSON_1", "[O'Neil & Co] [PERSON_2] [PERSON_1.9] [PERSON_1"),
    ],
)
def test_escaped_and_unknown_tokens_wherever_the_stream_is_cut(reply, restored):
    scrub_map = run(["O'Neil & Co 10.0.0.1"], PERSON="O.*Co", IP_ADDRESS=r"10\S+").map
    assert rehydrate(reply, scrub_map) == streamed(reply, scrub_map) == restored
    assert {streamed([reply[:cut], reply[cut:]], scrub_map) for cut in range(len(reply))} == {restored}
    assert json.loads(streamed(json.dumps(reply), scrub_map, in_json=True)) == restored


def test_a_stream_holds_back_only_what_may_be_a_token():
    stream = StreamRehydrator(run(["Ann"], PERSON="Ann").map)
    assert [stream.feed(chunk) for chunk in ["Hi [PER", "SON_1] ", "[a b"]] == ["Hi ", "Ann ", "[a b"]


PIECES = ["Maria", "MARIA", "mari\u0301a", "[PERSON_1]", "[PERSON_1.2]", "[LITERAL_1]", r"\[PERSON\_2\]", "PERSON_1"]
PIECES += ["[PERSON 1]", "<", ">", "(http:", "2", "&#91;", "&#93;", "%5B", *' []\\"&\n\ud800😀x']
texts = st.lists(st.sampled_from(PIECES), max_size=6).map("".join)


@quick
@given(st.lists(st.tuples(texts, st.integers(0, 12), st.integers(0, 12)), min_size=1, max_size=5))
def test_every_turn_comes_back_exactly_whatever_was_flagged(turns):
    scrub_map, sent = run(["Maria"], PERSON="Maria").map, []
    for text, start, end in turns:
        findings = [Span(start, end, EntityType.PERSON)] if start < end <= len(text) else []
        result = scrub([text], [findings], scrub_map)
        scrub_map = ScrubMap.from_json(result.map.to_json())
        sent += result.texts
    assert [rehydrate(text, scrub_map) for text in sent] == [text for text, _, _ in turns]


@quick
@given(texts, st.integers(1, 9))
def test_a_stream_equals_the_whole_in_text_and_in_json(reply, size):
    scrub_map = run(['A "B" \\ C, D'], PERSON="A.*C|D").map
    whole = rehydrate(reply, scrub_map)
    assert streamed(re.findall(f"(?s).{{1,{size}}}", reply), scrub_map) == whole
    assert json.loads(streamed(re.findall(f".{{1,{size}}}", json.dumps(reply)), scrub_map, in_json=True)) == whole


FROZEN_V1 = (
    r'{"version":1,"tokens":{"PERSON_1":["Zo\u00eb","ZOE"],"LITERAL_1":["[PERSON_1]"]},'
    '"known":[["Blue Door","ORGANIZATION",["BD"]]],"texts":{"4aa42d37011b2ff9":[0,1,0]}}'
)


def test_a_version_1_map_still_opens():
    scrub_map = ScrubMap.from_json(FROZEN_V1)
    assert rehydrate("[PERSON_1], [PERSON_1], [LITERAL_1]", scrub_map) == "Zoë, ZOE, [PERSON_1]"
    assert run(["zoe at BD"], scrub_map).texts == ["[PERSON_1] at [ORGANIZATION_1]"]


@pytest.mark.parametrize(
    "damaged", ["Zo", "[]", FROZEN_V1[:-1], FROZEN_V1.replace(":1,", ":2,"), FROZEN_V1.replace("N_1", "N_4")]
)
def test_a_damaged_map_is_refused_without_being_quoted(damaged):
    with pytest.raises(ValueError, match=r"^Not a scrub map of version 1 or 2$") as refusal:
        ScrubMap.from_json(damaged)
    assert refusal.value.__context__ is None


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Policy(keep=["SECRET"]), "keep takes"),
        (lambda: Policy(bucket=["PERSON"]), "bucket takes"),
        (lambda: Policy(bucket=["DATE"], keep=["DATE"]), "both"),
        (lambda: KnownEntity(" "), "blank"),
        (lambda: KnownEntity("Ann", "PET"), "type must be"),
        (lambda: KnownEntity("Ann", aliases="Annie"), "list of strings"),
        (lambda: scrub(["a"], []), "its own list"),
        (lambda: scrub(["a"], [[Span(0, 2, EntityType.PERSON)]]), "outside"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_no_repr_shows_a_value():
    assert "Ann" not in repr([run(["Ann"], PERSON="Ann"), KnownEntity("Ann", aliases=["Annie"])])
