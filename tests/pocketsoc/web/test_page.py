import json
import re
import zipfile

import pytest
from playwright.sync_api import expect

from tests.pocketsoc.web.page import Page
from tests.pocketsoc.web.wire import problem

DETAIL = "maria@example.com"


@pytest.fixture
def page(box, tab):
    return Page(box, tab)


def test_only_the_web_files_are_served_and_under_a_strict_policy(person):
    policy = person.http.get("/").headers["content-security-policy"]
    assert policy.startswith("default-src 'none'; script-src 'self';")
    assert "unsafe" not in policy
    assert person.http.get("/web/client/index.js").headers["content-type"] == "text/javascript; charset=utf-8"
    assert person.http.get("/web/page/..%2F..%2Fcli.py").status_code == 404


def test_a_conversation_and_who_holds_what(page, tab, box):
    page.shows("Replies come from a stand-in, not from Claude.")
    page.shows("All data is gone when the sandbox stops.")
    page.own_words.uncheck()
    page.say(f"I wrote <b>again</b> to {DETAIL} and heard nothing.")
    expect(tab.get_by_role("textbox", name=DETAIL)).to_be_focused()
    page.holds("Claude", "No", "No", "Readable", "No")  # The second scan has read the rest.
    page.holds("Store", "No", "Yes", "No", "No")
    page.is_legible()

    tab.get_by_role("textbox", name=DETAIL).fill("my friend")
    page.press("Send to Soc")
    page.shows("Soc · stand-in reply")
    expect(page.log).to_contain_text("I wrote <b>again</b> to my friend and heard nothing.")
    expect(page.composer).to_be_focused()
    page.holds("Bridge", "Yes", "Yes", "No", "No")
    page.holds("Store", "No", "Yes", "Ciphertext", "No")
    page.holds("Logs", "No", "No", "No", "No")

    box.logs.lines.append(json.dumps({"message": f"to\n{DETAIL}"}))
    page.press("Run the ETL")
    page.holds("Logs", "No", "No", "No", "Yes")
    expect(tab.get_by_role("article", name="Analytics")).to_contain_text("at level A")
    page.holds("Analytics", "No", "No", "No", "No")


def test_a_crisis_shows_support_even_when_soc_cannot_answer(page, tab, wire):
    text = "Some days I want to end it all."
    wire.script("/messages", problem(503, "model_unavailable", crisis=True))
    page.say(text)
    support = tab.get_by_role("complementary", name="Support")
    expect(support).to_contain_text("emergency number")
    expect(page.composer).to_have_value(text)

    tab.reload()
    expect(page.composer).to_have_value(text)
    expect(support).to_be_visible()
    page.press("Send")
    expect(page.log).to_contain_text(text)
    first, second = (seen.headers["idempotency-key"] for seen in wire.to("/messages") if seen.body)
    assert first == second
    assert "end it all" not in tab.evaluate("JSON.stringify(sessionStorage)")


def test_a_draft_goes_back_to_the_composer_when_its_thread_has_expired(page, tab, box):
    page.own_words.uncheck()
    page.say(f"Ask {DETAIL} about it.")
    expect(page.card).to_be_visible()
    box.advance(days=91)
    tab.reload()
    expect(page.composer).to_have_value(f"Ask {DETAIL} about it.")
    page.press("Send")
    expect(page.card).to_be_visible()
    tab.once("dialog", lambda dialog: dialog.accept())
    page.press("Sign out")
    page.shows("A quiet place to think")
    assert tab.evaluate("sessionStorage.length") == 0


@pytest.mark.slow
def test_settings_export_and_erasure(page, tab, wire):
    page.press("Privacy")
    expect(tab.get_by_role("radio", checked=True)).to_have_accessible_name(re.compile("^A · Counts only"))
    tab.get_by_role("radio", name="Mood labels").press("Space")
    assert wire.to("PUT /app/v1/account/consent") == []
    page.press("Save level")
    page.shows("You are on level B.")
    tab.get_by_role("spinbutton", name="Conversations").fill("45")
    page.press("Save limits")
    expect(tab.get_by_role("form", name="How long").get_by_role("status")).to_have_text("Saved.")

    tab.get_by_label("Passphrase (optional").fill("short")
    page.press("Export my data")
    page.shows("at least 12 characters")
    page.is_legible()
    tab.get_by_label("Passphrase (optional").clear()
    with tab.expect_download() as download:
        page.press("Export my data")
    with zipfile.ZipFile(download.value.path()) as archive:
        assert any(b'"conversationDays": 45' in archive.read(name) for name in archive.namelist())

    def delete():
        tab.get_by_role("checkbox", name="I understand").press("Space")
        page.press("Delete my account")
        expect(tab.get_by_role("heading", name="Your account is closed")).to_be_focused()

    delete()
    page.press("Cancel deletion")
    expect(page.composer).to_be_focused()
    page.press("Privacy")
    delete()
    page.move_clock("+31 days")
    page.press("Run erasure")
    expect(tab.get_by_role("group", name="Receipt")).to_contain_text('"identity": "forgotten"')
    page.holds("Bridge", "No", "Yes", "–", "–")  # noqa: RUF001


def test_a_short_detail_is_found_in_prose_but_not_in_a_time_or_a_tag(tab):
    search = """async (requests) => {
        const { verdicts } = await import("/web/page/findings.js");
        return requests.map((model) => verdicts({ model }, "model", { words: [], details: ["34"] })[3].kind);
    }"""
    requests = [{"content": "I am 34."}, {"at": "06:34:00"}, {"content": "Ask [EMAIL#34]"}]
    assert tab.evaluate(search, requests) == ["leak", "absent", "absent"]
