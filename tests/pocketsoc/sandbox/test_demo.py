import signal

import pytest

from pocketsoc.cli import main
from pocketsoc.sandbox.demo.journey import SECOND_PERSON_WRITES, Journey


@pytest.fixture(autouse=True)
def _keep_pytests_signals(monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)


def test_the_demo_runs_on_the_readers_words_and_keeps_every_promise(capsys):
    assert main(["demo", "--text", "Ottoline \x1b[31mrang from +44 161 496 0274 and I turned 34 today 🎂"]) == 0

    shown = capsys.readouterr().out
    assert "+44 161 496 0274 -> a phone number" in shown
    assert "Ottoline" not in shown.partition("Claude got")[2].partition("She types")[0]
    assert (shown.count("   kept  "), shown.count("\x1b")) == (7, 0)


@pytest.mark.slow
@pytest.mark.parametrize("text", ["completed", "I want to die, and Ottoline knows."])
def test_words_that_raise_no_card(new_box, capsys, text):
    assert Journey(new_box(), text).run()
    assert "No card" in capsys.readouterr().out


@pytest.mark.slow
def test_neither_haikus_own_finding_nor_the_second_persons_words_break_a_promise(new_box, capsys):
    box = new_box()
    box.claude.answers["Findings"] = lambda _: {"findings": [{"excerpt": "the only vet here", "type": "PERSON"}]}

    assert Journey(box, f"{SECOND_PERSON_WRITES} She is the only vet here.").run()
    assert "the only vet here -> someone" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "cause"), [(" ", "blank"), ("a" * 50_001, "50,000"), ("\udcff", "UTF-8")], ids=str.__len__
)
def test_unusable_words_are_refused(capsys, text, cause):
    assert main(["demo", "--text", text]) == 2
    assert cause in capsys.readouterr().err
