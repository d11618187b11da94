import re

import pytest

from shared.screening.crisis_phrases import FOLDER, pattern


@pytest.mark.parametrize(
    ("phrase", "found_in", "not_in"),
    [
        ("cut|burn", "i burn", "haircuts"),
        ("(a|the) rope", "the rope", "my rope"),
        ("want[s|ed] out", "wanted out", "wanting out"),
        ("my [own] life", "my life", "my new life"),
        ("my [own|whole] life", "my whole life", "my ownlife"),
        ("strangl* myself", "strangling myself", "strangle it myself"),
        ("jump off ... <height>", "jump off that big old bridge", "jump off and swim to the bridge"),
        ("took <ten_or_more>", "took 30", "took 3"),
        ("end it {before: now|all}", "end it, now", "end it nowhere"),
        ("end it {not before: with}", "end it without a word", "end it with him"),
        ("{after: urge to} cut", "the urge to cut", "a splurge to cut"),
        ("{not after: the|a} life", "bathe life", "the life"),
        ("<word> {not after: i} died", "he died", "i died"),
        ("cut<end>", "i cut again", "i cut my hair"),
        ("done.", "done. bye", "done, bye"),
    ],
)
def test_the_notation_means_what_the_rule_file_says(phrase, found_in, not_in):
    assert [bool(pattern([phrase]).search(f" {text}")) for text in (found_in, not_in)] == [True, False]


def test_every_word_list_is_used():
    written = "".join(path.read_text(encoding="utf-8") for path in FOLDER.glob("*.toml"))
    names = re.findall(r"^(\w+) = ", (FOLDER / "words.toml").read_text(encoding="utf-8"), re.MULTILINE)

    assert {name for name in names if f"<{name}>" not in written} == {"link", "no_link"}  # crisis_signs.py uses these.
