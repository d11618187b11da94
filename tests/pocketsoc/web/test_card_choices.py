"""Keep all, Hide all, and the card of an own-words thread."""

import json

import pytest
from playwright.sync_api import expect

from tests.pocketsoc.web.card import CARD_NUMBER, FIRST, SECOND, START, TEXT, Chat
from tests.pocketsoc.web.manual import ROOT

pytestmark = pytest.mark.slow
ADDRESSES = [f"guest.number.{number}@example.com" for number in range(13)]


@pytest.fixture
def phone(tab):
    desktop = tab.viewport_size
    tab.set_viewport_size({"width": 320, "height": 568})
    yield tab
    tab.set_viewport_size(desktop)


@pytest.mark.parametrize("expired", [False, True])
def test_thirteen_details_are_hidden_on_a_phone_without_scrolling(box, phone, expired):
    chat = Chat(box, phone)
    chat.send(f"I invited {', '.join(ADDRESSES)}.")
    assert chat.card.get_by_role("listitem").count() == 13
    assert phone.evaluate("document.documentElement.scrollWidth") <= 320
    box.advance(hours=2 * expired)
    for name in ("Hide all", "Send to Soc"):
        expect(chat.card.get_by_role("button", name=name)).to_be_in_viewport(ratio=1)
        chat.card.get_by_role("button", name=name).click()
    [stored] = chat.stored()
    assert "@" not in stored
    assert len(stored.split(", ")) == 13


def test_keep_all_still_removes_a_never_send_value(box, tab):
    chat = Chat(box, tab)
    chat.send()
    chat.press("Keep all")
    chat.press("Send to Soc")
    assert chat.stored() == [TEXT.replace(CARD_NUMBER, "[removed]")]


def test_hide_all_undoes_keep_all_and_leaves_a_wording(box, tab):
    chat = Chat(box, tab)
    chat.send()
    chat.field().fill("my friend")
    for name in ("Keep all", "Hide all", "Send to Soc"):
        chat.press(name)
    [stored] = chat.stored()
    assert (stored.count("my friend"), "@" in stored) == (2, False)


@pytest.mark.parametrize("expired", [False, True])
def test_with_own_words_a_detail_is_described_dismissed_or_left_alone(box, tab, expired):
    text = f"I wrote to {FIRST}, {SECOND} and third@example.net."
    chat = Chat(box, tab, keep_words=True)
    chat.send(text, onPii="card")
    chat.card.get_by_role("textbox", name=f"Describe {FIRST}").fill("my old flatmate")
    chat.card.get_by_role("checkbox", name=SECOND).press("Space")
    box.advance(hours=2 * expired)
    chat.reload()
    chat.press("Send to Soc")
    assert chat.stored() == [text]
    prompt = json.dumps(box.claude.bodies()[-1])
    assert [each in prompt for each in ("my old flatmate", SECOND, FIRST, "third@")] == [True, True, False, False]


def test_a_draft_of_the_second_format_opens(box, tab):
    chat = Chat(box, tab)
    frozen = json.loads((ROOT / "tests/frozen/card-draft-v2.json").read_text(encoding="utf-8"))
    tab.evaluate("(draft) => sessionStorage.setItem(`pocketsoc-draft:${draft.id}`, JSON.stringify(draft))", frozen)
    tab.evaluate(START, frozen["threadId"])
    assert chat.card.locator("[part=preview]").text_content() == "I wrote to [name: my sister] from [place]."
    expect(chat.card.get_by_role("button", name="Save")).to_be_visible()
