import json

import pytest

from shared.pii.detector import Detector
from tests.functions.pii_gateway.support import confirm


@pytest.fixture
def hide(box, person, thread, monkeypatch):
    """Card a name once. After that the detector finds nothing, so only the remembered hash can."""

    def hide(name, wording="my flatmate"):
        box.claude.answers["Findings"] = lambda _: {"findings": [{"excerpt": name, "type": "PERSON"}]}
        monkeypatch.setattr(Detector, "scan_many", lambda _, texts: [[] for _ in texts])
        assert confirm(person, person.say(thread, f"I argued with {name}.")["card"], **{name: wording}).is_success
        box.claude.answers["Findings"] = lambda _: {"findings": []}
        box.claude.requests.clear()

    return hide


def test_a_detail_hidden_once_is_found_again_at_every_door_before_haiku(box, person, thread, hide):
    hide("Xiaoling")
    text = "ugh xiaoling again"
    history = [{"role": "user", "text": text}, {"role": "assistant", "text": "Go on."}]

    stored = [
        person.say(thread, text)["message"]["text"],
        person.call("POST", "/v1/roots", {"text": text})["text"],
    ]
    person.say(person.new_thread("solo"), "Yes.", history=history)
    scrubbed = person.call("POST", "/v1/scrub", {"texts": [text]})["texts"]

    assert stored == ["ugh my flatmate again"] * 2
    assert scrubbed == ["ugh [PERSON_1] again"]
    assert "xiaoling" not in json.dumps(box.claude.received()).lower()


def test_a_remembered_name_leaves_the_ordinary_word_alone(person, thread, hide):
    hide("Will")
    ordinary = "Will I ever sleep? It will pass. I lost the will to run. Will power is overrated."

    assert person.say(thread, ordinary)["message"]["text"] == ordinary
    for named in ("Will called.", "I ran into Will today.", "ugh will again", "will texted me"):
        assert "my flatmate" in person.say(thread, named)["message"]["text"].lower()


def test_haiku_can_raise_the_crisis_flag_but_not_lower_it(box, person, thread):
    box.claude.answers["Findings"] = lambda _: {"findings": [], "crisis": True}
    assert person.say(thread, "I found the dog a good home, so that is everything.")["crisis"]

    box.claude.answers["Findings"] = lambda _: {"findings": [], "crisis": False}
    assert person.say(person.new_thread(), "I want to die.")["crisis"]
