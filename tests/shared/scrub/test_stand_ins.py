import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shared.pii import lexicon
from shared.pii.merge import whole_words
from shared.pii.recurrence import is_ambiguous
from shared.pii.spans import EntityType, Span
from shared.scrub import Policy, ScrubMap, StandIns, name_lists, rehydrate, scrub
from tests.shared.scrub.test_scrub import quick, run, streamed

NAMES = {"policy": Policy(stand_ins="names")}
PEOPLE = "Marisol Quintero|Marisol|Tobias"


def stand_in(result, token="PERSON_1"):
    return result.map.stand_ins.chosen[token][0]


def test_people_places_and_organisations_get_names_and_the_rest_keep_tokens():
    text = "Marisol Quintero of Acme met Tobias in Leeds. Marisol has asthma."
    result = run([text], None, NAMES, PERSON=PEOPLE, ORGANIZATION="Acme", LOCATION="Leeds", MEDICAL="asthma")
    assert re.fullmatch(r"(\w+) \w+ of \w+ met (?!\1)\w+ in \w+\. \1 has \[MEDICAL_1\]\.", result.texts[0])
    assert not re.search("Marisol|Quintero|Acme|Tobias|Leeds", result.texts[0])
    assert rehydrate(result.texts[0], ScrubMap.from_json(result.map.to_json())) == text


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("X rang. She was upset.", name_lists.FEMININE),
        ("X lost his keys.", name_lists.MASCULINE),
        ("My brother X rang her.", name_lists.MASCULINE),
        ("X rang.", name_lists.NEUTRAL),
        ("X met my sister and she laughed.", name_lists.NEUTRAL),
        ("Dad rang X and he laughed.", name_lists.NEUTRAL),
        ("Dr. X rang.", name_lists.SURNAMES),
    ],
)
def test_a_stand_in_follows_the_words_around_it_and_never_the_real_name(text, names):
    (chosen,) = {
        stand_in(run([text.replace("X", who)], None, NAMES, PERSON=who)) for who in ("Mary", "Oluwaseun", "Bo")
    }
    assert chosen in names


def test_a_growing_history_keeps_its_stand_ins_with_or_without_a_map():
    texts = ["Marisol rang.", "Tobias says Marisol lost her job.", "Marisol Quintero, that is."]
    whole, scrub_map = run(texts, None, NAMES, PERSON=PEOPLE).texts, None
    for turn, text in enumerate(texts):
        assert run(texts[: turn + 1], None, NAMES, PERSON=PEOPLE).texts == whole[: turn + 1]
        result = run([text], scrub_map, NAMES, PERSON=PEOPLE)
        scrub_map = ScrubMap.from_json(result.map.to_json())
        assert result.texts == [whole[turn]]


@pytest.mark.parametrize("detected", [True, False])
def test_a_real_person_who_turns_up_with_a_stand_ins_name_is_kept_apart(detected):
    first = run(["Tobias rang."], None, NAMES, PERSON="Tobias")
    name = stand_in(first)
    later, people = f"{name} is cross with Tobias.", f"Tobias|{name}" if detected else "Tobias"
    second = run([later], first.map, NAMES, PERSON=people)
    assert name not in second.texts[0]
    assert [streamed(text, second.map) for text in first.texts + second.texts] == ["Tobias rang.", later]
    again = run(["Tobias rang.", later], None, NAMES, PERSON=people)
    assert stand_in(again) != name
    assert streamed(again.texts[1], again.map) == later


@pytest.mark.parametrize(
    ("reply", "restored"),
    [
        ("{0} {1}'s view, {0}\u2019s too", 'Ana "B" Ruiz\'s view, Ana\u2019s too'),
        ("{upper}!\n{lower}", 'Ana "B" Ruiz!\nAna "B" Ruiz'),
        ("Ms {1}, the {1}s, \u201c{0}\u201d and **{0}** ", "Ms Ruiz, the Ruizs, \u201cAna\u201d and **Ana** "),
        ("问{0}吧 [PERSON_1] {0}", '问Ana吧 Ana "B" Ruiz Ana'),
        ("{0}ville x{0}", "{0}ville x{0}"),
    ],
)
def test_a_reply_is_restored_wherever_it_is_cut(reply, restored):
    result = run(['Ana "B" Ruiz'], None, NAMES, PERSON=".+")
    full = result.texts[0]
    reply, restored = (t.format(*full.split(), upper=full.upper(), lower=full.lower()) for t in (reply, restored))
    assert rehydrate(reply, result.map) == streamed(reply, result.map) == restored
    assert {streamed([reply[:cut], reply[cut:]], result.map) for cut in range(len(reply))} == {restored}
    assert json.loads(streamed(json.dumps(reply), result.map, in_json=True)) == restored


def test_the_layer_works_from_a_plain_mapping():
    values, text = {"PERSON_7": "Maria Lopez", "PERSON_912": "Tom", "AGE_2": "41"}, "[PERSON_912], [AGE_2], [PERSON_7]"
    names = StandIns.choose(values, [text], seed=b"one person")
    written = names.write(text)
    assert re.fullmatch(r"\w+, \[AGE_2\], \w+ \w+", written)
    assert (names.to_tokens(written), names.to_values(written)) == (text, "Tom, 41, Maria Lopez")
    stream = names.token_stream()
    assert "".join(map(stream.feed, written)) + stream.flush() == text
    assert StandIns.choose(values, [text], seed=b"another").write(text) != written
    assert written[:4] not in StandIns.choose(values, [text], seed=b"one person", avoid=[written]).write(text)


def test_when_the_names_run_out_tokens_are_sent():
    text = ", ".join(f"Guest{number}" for number in range(200))
    result = run([text], None, NAMES, PERSON=r"Guest\d+")
    assert len(set(result.texts[0].split(", "))) == 200
    assert streamed([result.texts[0]], result.map) == text


def test_no_stand_in_is_an_everyday_word_or_in_two_lists():
    names = [name.lower() for key, each in vars(name_lists).items() if key.isupper() and key[0] != "_" for name in each]
    words = lexicon.Lexicon.load(Path(lexicon.__file__).with_name("model") / "lexicon.npy")
    assert len(set(names)) == len(names) > 300
    assert [n for n in names if words.hints([n])[0] & lexicon.Hint.COMMON_WORD or is_ambiguous(n) or n[-1] == "s"] == []


FIRST = run(["Maria Lopez"], None, NAMES, PERSON=".+")
PIECES = ["Maria", "MARIA", "Lopez", "Maria Lopez", *FIRST.texts[0].split(), "[PERSON_1]", *" \n\\s'é"]


@quick
@given(st.lists(st.tuples(st.lists(st.sampled_from(PIECES), max_size=6).map("".join), st.integers(0, 12)), max_size=4))
def test_every_turn_comes_back_exactly_whatever_was_flagged(turns):
    scrub_map, sent = FIRST.map, []
    for text, end in turns:
        flagged = [Span(0, end, EntityType.PERSON)] if 0 < end <= len(text) else []
        result = scrub([text], [whole_words(text, flagged)], scrub_map, **NAMES)
        scrub_map = ScrubMap.from_json(result.map.to_json())
        sent += result.texts
    assert [rehydrate(text, scrub_map) for text in sent] == [text for text, _ in turns]


def test_a_version_2_map_still_opens():
    sample = json.loads((Path(__file__).parents[2] / "frozen/scrub-map-v2.json").read_bytes())
    scrub_map = ScrubMap.from_json(sample["map"])
    assert [rehydrate(text, scrub_map) for text in sample["scrubbed"]] == sample["originals"]


def test_a_map_without_stand_ins_is_still_written_as_version_1():
    assert json.loads(run(["Maria"], PERSON="Maria").map.to_json())["version"] == 1
