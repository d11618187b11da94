import re
import uuid
from pathlib import Path

from playwright.sync_api import expect

CONTRAST = Path(__file__).with_name("contrast.js").read_text(encoding="utf-8")


class Page:
    def __init__(self, box, tab):
        self.tab = tab
        self.composer = tab.get_by_role("textbox", name="Message")
        self.own_words = tab.get_by_role("switch", name="Keep my own words")
        self.card = tab.get_by_role("form", name="Context Card")
        self.log = tab.get_by_role("log", name="Conversation")
        tab.goto(box.url)
        tab.get_by_role("textbox", name="Your name").fill(f"Zoë O'{uuid.uuid4().hex[:6]}")
        tab.keyboard.press("Enter")
        expect(self.composer).to_be_focused()

    def press(self, name):
        """A busy button ignores a press, and Playwright does not wait for that to pass."""
        self.tab.get_by_role("button", name=name, exact=True, disabled=False).press("Enter")

    def say(self, text):
        self.composer.fill(text)
        self.composer.press("Enter")

    def shows(self, text):
        """Fails if two elements have the text, since the test could then be waiting for the wrong one."""
        expect(self.tab.get_by_text(text)).to_be_visible()

    def move_clock(self, button):
        self.press(button)
        self.shows("It is now")

    def holds(self, holder, *verdicts):
        row = self.tab.get_by_role("row").filter(has=self.tab.get_by_role("rowheader", name=holder, exact=True))
        expect(row.get_by_role("cell")).to_have_text(list(verdicts))

    def is_legible(self):
        """Dark on a phone, then light on a desktop."""
        for scheme, width in (("dark", 320), ("light", 1280)):
            self.tab.emulate_media(color_scheme=scheme)
            self.tab.set_viewport_size({"width": width, "height": 800})
            ratios = self.tab.evaluate(CONTRAST)
            assert len(ratios) > 40
            assert [text for text, ratio in ratios if ratio < 4.5] == []
            too_wide = "(all) => all.filter((e) => e.scrollWidth > e.clientWidth).map((e) => e.id || e.tagName)"
            assert self.tab.locator("html, #app, .screen, #scroller").evaluate_all(too_wide) == []
        unnamed = r"- (button|textbox|checkbox|radio|spinbutton|link)\b(?! \")"
        assert re.findall(unnamed, self.tab.locator("body").aria_snapshot()) == []
