import json

import pytest
from playwright.sync_api import expect

from tests.pocketsoc.web.card import CARD_NUMBER, FIRST, SECOND, SENT, START, Chat
from tests.pocketsoc.web.manual import ROOT
from tests.pocketsoc.web.wire import answer_is_lost, problem


@pytest.fixture
def chat(box, tab):
    return Chat(box, tab)


def test_a_card_is_answered_by_keyboard_alone_and_sent_once(chat, tab, wire):
    chat.send()
    expect(chat.card).to_match_aria_snapshot(f"""
      - form "Context Card":
        - heading "Context Card"
        - list:
          - listitem:
            - textbox "Your words for {FIRST}"
            - 'checkbox "Not private: send {FIRST} as written"'
          - listitem:
            - textbox "Your words for {SECOND}"
          - listitem:
            - paragraph: Always removed. It is never sent or stored.
        - button "Send to Soc"
        - button "Suggest words"
        - button "Edit message"
    """)
    assert chat.card.get_by_role("textbox").count() == chat.card.get_by_role("checkbox").count() == 2
    expect(chat.field()).to_be_focused()
    expect(chat.field()).to_have_value("")

    tab.keyboard.insert_text("my friend")
    tab.keyboard.press("Enter")
    expect(chat.field(SECOND)).to_be_focused()
    expect(chat.field(SECOND)).to_have_accessible_description(
        "Email address Give your own words, or tick “Not private”."
    )
    for key in ("Tab", "Space", "Tab"):
        tab.keyboard.press(key)
    assert chat.card.locator("[part=preview]").text_content() == SENT
    for _ in range(3):
        tab.keyboard.press("Enter")

    assert chat.stored() == [SENT]
    expect(tab.get_by_role("status")).to_be_focused()
    assert (len(wire.to("/cards/confirm")), wire.to("/cards/suggest")) == (1, [])
    assert chat.in_the_browser() == '[{},{},""]'


def test_suggestions_fill_only_empty_fields_and_personal_words_are_sent_back(chat):
    chat.send()
    chat.field().fill("other@example.net")
    chat.press("Suggest words")
    expect(chat.field(SECOND)).to_have_value("an email address")
    chat.press("Send to Soc")
    expect(chat.card.get_by_role("alert")).to_contain_text("look personal too")
    expect(chat.field()).to_be_focused()
    assert [chat.field(each).get_attribute("aria-invalid") for each in (FIRST, SECOND)] == ["true", "false"]

    chat.field().fill("🙂" * 201)
    chat.press("Send to Soc")
    expect(chat.field()).to_have_accessible_description("Email address Use at most 200 characters.")
    chat.field().fill("🙂" * 200)
    chat.press("Send to Soc")
    assert "🙂" * 200 in chat.stored()[0]


def test_markup_stays_text_and_edit_gives_the_message_back(chat, tab):
    text = f"<b>bold</b> &amp; <img alt=x>\n{FIRST}"
    chat.send(text)
    chat.field().fill("<i>them</i>")
    assert chat.card.locator("[part=preview]").text_content() == text.replace(FIRST, "<i>them</i>")
    assert chat.card.locator("b, i, img").count() == 0
    chat.press("Edit message")
    expect(tab.locator("textarea")).to_have_value(text)
    assert (chat.card.count(), chat.in_the_browser()) == (0, '[{},{},""]')


def test_a_draft_outlives_a_reload_and_its_card_without_sending_the_detail_again(chat, tab, box, wire):
    chat.send()
    chat.answer()
    assert CARD_NUMBER not in chat.in_the_browser()
    assert tab.evaluate("async () => [localStorage.length, await indexedDB.databases()]") == [0, []]
    box.advance(hours=2)
    chat.reload()
    expect(chat.field()).to_have_value("my friend")
    wire.seen.clear()
    chat.press("Send to Soc")
    assert chat.stored() == [SENT]
    assert not any(FIRST.encode() in seen.body for seen in wire.seen)
    assert chat.in_the_browser() == '[{},{},""]'


def test_personal_words_on_an_expired_card_raise_a_new_one(chat, box):
    chat.send()
    chat.answer("other@example.net")
    box.advance(hours=2)
    chat.press("Send to Soc")
    expect(chat.field("other@example.net")).to_be_focused()
    chat.field("other@example.net").fill("my friend")
    chat.press("Send to Soc")
    assert chat.stored() == [SENT]


def test_a_lost_answer_loses_and_doubles_nothing(chat, wire):
    chat.send()
    chat.answer()
    wire.script("/cards/confirm", answer_is_lost)
    chat.press("Send to Soc")
    expect(chat.card.get_by_role("alert")).to_contain_text("still here")
    chat.field().fill("second thoughts")
    chat.press("Send to Soc")
    assert chat.stored() == [SENT]


def test_when_only_the_reply_failed_the_answers_are_frozen(chat, wire):
    chat.send()
    chat.answer()
    wire.script("/cards/confirm", problem(503, "model_unavailable"))
    chat.press("Send to Soc")
    expect(chat.card.get_by_role("alert")).to_contain_text("is saved")
    expect(chat.field()).not_to_be_editable()
    chat.card.get_by_role("checkbox", name=SECOND).press("Space")
    expect(chat.card.get_by_role("checkbox", name=SECOND)).to_be_checked()
    chat.press("Try again")
    assert chat.stored() == [SENT]


def test_a_draft_of_the_first_format_opens_under_the_apps_theme(chat, tab):
    frozen = json.loads((ROOT / "tests/frozen/card-draft-v1.json").read_text(encoding="utf-8"))
    kept = {f"pocketsoc-draft:{frozen['id']}": json.dumps(frozen), "pocketsoc-draft:damaged": "{"}
    tab.evaluate("(kept) => void Object.assign(sessionStorage, kept)", kept)
    tab.evaluate(START, chat.thread)
    assert chat.card.count() == 0
    tab.evaluate(START, frozen["threadId"])
    assert chat.card.locator("[part=preview]").text_content() == "I wrote to my friend. My card is [removed]"
    tab.evaluate("document.querySelector('main').style.setProperty('--context-card-accent', 'rgb(1, 2, 3)')")
    expect(chat.card.get_by_role("heading")).to_have_css("color", "rgb(1, 2, 3)")


def test_without_storage_the_browser_asks_before_leaving(chat, tab):
    would_ask = "!dispatchEvent(new Event('beforeunload', { cancelable: true }))"
    tab.evaluate("() => { window.setItem = Storage.prototype.setItem; Storage.prototype.setItem = null; }")
    try:
        chat.send()
        assert tab.evaluate(would_ask)
        chat.press("Edit message")
        assert not tab.evaluate(would_ask)
    finally:
        tab.evaluate("() => { Storage.prototype.setItem = setItem; }")
