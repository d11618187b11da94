"""Markup, escapes and the edges of a span. What stands between « and » must be found, exactly, and nothing else."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shared.pii import detector
from shared.pii.detector import Detector, find_values
from shared.pii.spans import NEVER_SEND, EntityType, Span, replace_spans

NAME = re.compile(r"(?<=with )(?:Ana|Renee|Lee)(?: Lee)?(?=[ .,'\n]|$)")
EXAMPLES = [
    *(f"Tea with {mark}«Ana»{mark} today." for mark in ["*", "**", "***", "_", "__", "==", "~~", "`", "||"]),
    "**Tea with _«Ana»_** and with **«Ana»** «Lee».",
    "Tea with [[«Ana Lee»#Notes]], with [«Ana»](«https://example.com/a%20b») and with [«Ana»].",
    'Tea with <a class="x" href="mailto:«kit@example.com»"><b>«Ana»</b></a><br>then home',
    "Tea with «Ren&eacute;e», with «Ren\\u00e9e» and with%20«Ren%C3%A9e».",
    "Call «415\\-555\\-0134» or «%2B14155550134»,\\n«kit&#64;example.com»\\nor «415&amp;nbsp;555&nbsp;0137»",
    "Tea with \x1b[32m«Ana»\x1b[0m today.",
    "母は«kit@example.com»に送った and カードは«4111 1111 1111 1111»です",
    "Ring «+44 7700\n900318», «415-555-\n0124» or «0161 496\n> 0733» now",
    "Mail «odile.\nmarchand@example.com», «kit@\nexample.com» or «bo@example.\norg» today",
    "I was tired.\n«kit@example.com» wrote.\n1200\n1350\n1410",
    "In C:\\Users\\«nadia»\\notes\\todo.txt and /home/«xq.vell»/diary, not /home/ubuntu/src/config.py",
    "See «Marisol_Quintero»_cv.docx #people/«grace» #meds/«sertraline» #mood/low IMG_2041.jpg",
    "Met «김민준» at work. «Ольга» called. I learned the word 木漏れ日 today.",
    "«Hope» texted. Told «Grace» and «Will» about it. In May I said so.",
    "Hi «Dawn», sorry I went quiet.\nLove,\n«MK»",
    "my password is «*hunter2*» and 2*3*4 is 24, [[PERSON_1]] and [PERSON_2](x)",
]


def classify_as(monkeypatch, pattern, kind=EntityType.PERSON):
    def spans(text):
        return [Span(*match.span(), kind, 0.95) for match in re.finditer(pattern, text)]

    monkeypatch.setattr(detector, "_classify", lambda texts: [spans(text) for text in texts])


def marked(example):
    text = example.replace("«", "").replace("»", "")
    return replace_spans(text, Detector().scan(text), lambda span: f"«{span.excerpt(text)}»")


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_value_is_found_through_markup(example, monkeypatch):
    classify_as(monkeypatch, NAME)
    assert marked(example) == example


@pytest.mark.parametrize(
    ("guess", "example"),
    [
        (r"Theo\. Theo", "I read to «Theo». «Theo» slept."),
        (r"J\. R\. Hart", "By «J. R. Hart»."),
        (r"Saw Ana and", "Saw «Ana» and left."),
        (r"with Ana's", "Out with «Ana»'s dog."),
        (r"Hart", "Then «Kees 't Hart» left."),
        (r"Ana\tLee", "«Ana»\t«Lee»"),
        (r"Sanne", "Then «Sanne op de Beek» left."),
        (r"Maarten van", "Then «Maarten van 't Hoff» left."),
    ],
)
def test_a_name_has_exact_edges(guess, example, monkeypatch):
    classify_as(monkeypatch, guess)
    assert marked(example) == example


@pytest.mark.parametrize(("text", "destroyed"), [("It showed XK9912077.", False), ("Passport XK9912077.", True)])
def test_a_guess_is_never_send_only_with_a_cue(text, destroyed, monkeypatch):
    classify_as(monkeypatch, "XK9912077", EntityType.GOVERNMENT_ID)
    assert any(span.type in NEVER_SEND for span in Detector().scan(text)) is destroyed


def test_a_known_value_is_found_behind_an_escape():
    text = "Late.\\nRen&eacute;e和我"
    assert [span.excerpt(text) for span in find_values(text, {"Renée": EntityType.PERSON})] == ["Ren&eacute;e"]


MARKUP = [
    *"*_[]()|\n\\ 和",
    "**",
    "[[",
    "]]",
    "](",
    "<b>",
    "</b>",
    '<a href="',
    '">',
    "&amp;",
    "%20",
    "\\n",
    "Tea",
    "\u200b",
]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(*[st.lists(st.sampled_from(MARKUP), max_size=6).map("".join)] * 2)
def test_no_markup_hides_an_address(before, after):
    text = f"{before} kit@example.com {after}"
    with pytest.MonkeyPatch.context() as monkeypatch:
        classify_as(monkeypatch, NAME)
        assert "kit@example.com" in [span.excerpt(text) for span in Detector().scan(text)]
