"""The sandbox's page as a journal in the person's own words."""

import re

import pytest
from playwright.sync_api import expect

from tests.pocketsoc.web.page import Page

ENTRY = "😢 I wrote <b>again</b> to maria@example.com and I heard nothing back."
PASSPHRASE = "a long quiet walk by the river"


@pytest.fixture
def page(box, tab):
    return Page(box, tab)


def test_it_starts_in_own_words_and_shows_what_claude_read(page, tab, box, wire):
    expect(page.own_words).to_be_checked()
    box.claude.next_replies.append("What would [EMAIL_1] say?")
    with wire.holding_back_the_result():
        page.say(ENTRY)
        expect(tab.locator(".pending .words")).to_have_text([ENTRY, "What would maria@example.com say?"])
    expect(page.log).to_contain_text("What would maria@example.com say?")
    expect(page.log.locator(".wrote .words")).to_have_text(ENTRY)
    expect(page.log.locator(".read .words")).to_have_text(ENTRY.replace("maria@example.com", "[EMAIL_1]"))
    expect(page.log.locator("mark")).to_have_text(["maria@example.com", "[EMAIL_1]"])
    assert tab.locator(".pending").count() == 0
    page.holds("Claude", "No", "No", "Readable", "No")
    page.holds("Store", "No", "Yes", "Ciphertext", "Ciphertext")
    page.is_legible()


@pytest.mark.slow
def test_entries_are_saved_dated_listed_and_expire(page, tab, box):
    def day(days):
        return tab.evaluate(
            "(at) => new Date(at).toLocaleDateString('en-GB', { dateStyle: 'long' })",
            (box.now().timestamp() + days * 86_400) * 1_000,
        )

    page.composer.fill(ENTRY)
    page.press("Save without a reply")
    expect(page.log.locator(".day")).to_have_text(f"{day(0)} kept until {day(90)}")
    assert page.log.locator(".assistant").count() == 0
    page.press("Finish")
    page.shows("What Soc will remember")
    page.move_clock("+31 days")
    page.press("New thread")
    page.say("A calmer day.")
    page.shows("Soc · stand-in reply")

    page.press("Threads")
    threads = tab.get_by_role("region", name="Threads").get_by_role("button")
    expect(threads).to_have_text([re.compile(f"^{day(0)}A calmer day.Own words · 2 messages"), re.compile("finished")])
    page.is_legible()
    threads.last.click()
    expect(page.log).to_contain_text(ENTRY)
    expect(page.composer).to_be_hidden()
    box.advance(days=60)
    tab.reload()
    expect(page.composer).to_be_focused()
    expect(page.log).to_be_empty()


@pytest.mark.slow
def test_a_shared_type_is_shown_as_claude_reads_it(page, tab, box):
    page.press("Privacy")
    tab.get_by_role("checkbox", name="Health").check()
    page.press("Save sharing")
    page.shows("Soc reads the ticked kinds")
    page.press("Chat")
    page.say("I told maria@example.com that I started taking sertraline.")
    read = "I told [EMAIL_1] that I started taking sertraline."
    expect(page.log.locator(".read .words")).to_have_text(read)
    assert read in box.claude.bodies()[-1]["messages"][-1]["content"]
    page.holds("Claude", "No", "No", "Readable", "No")


@pytest.mark.slow
def test_the_help_box_outlasts_a_reload_and_the_lock_and_ends_with_the_crisis(page, tab):
    support = tab.get_by_role("complementary", name="Support")
    page.say("Some days I want to end it all.")
    expect(support).to_be_visible()
    page.say("Anyway, it rained.")
    expect(page.log).to_contain_text("it rained")
    tab.evaluate("sessionStorage.removeItem('pocketsoc-page:support')")  # As on another device.
    tab.reload()
    expect(support).to_be_visible()
    page.is_legible()

    page.press("Privacy")
    tab.get_by_label("New passphrase").fill(PASSPHRASE)
    page.press("Set passphrase")
    page.shows("Keep this recovery code")
    recovery_code = tab.locator("#recovery-code").text_content()
    page.press("Lock now")
    page.shows("Your journal is locked")
    assert "it rained" not in tab.locator("#app").text_content()
    assert recovery_code not in tab.locator("#app").text_content()
    tab.reload()
    page.shows("Your journal is locked")
    expect(support).to_be_visible()
    tab.get_by_text("Forgotten it?").click()
    page.press("Discard my journal in 7 days")
    page.shows("will be discarded after")
    page.press("Keep my journal")
    expect(tab.get_by_text("will be discarded after")).to_be_hidden()
    tab.get_by_text("Forgotten it?").click()
    tab.get_by_label("Your passphrase").fill(PASSPHRASE)
    page.press("Unlock")
    expect(page.log).to_contain_text("it rained")

    page.move_clock("+31 days")
    tab.get_by_text("Forgotten it?").click()
    tab.get_by_label("Recovery code").fill(recovery_code)
    page.press("Open and remove the lock")
    expect(page.log).to_contain_text("it rained")
    expect(support).to_be_hidden()
