from playwright.sync_api import expect

from shared.http.response import Response
from tests.pocketsoc.web.drivers import JavaScriptDriver
from tests.pocketsoc.web.manual import example

FIRST, SECOND, CARD_NUMBER = "maria@example.com", "help@example.org", "4111 1111 1111 1111"
TEXT = f"👩‍👩‍👧 I wrote to {FIRST} 😢 and to {SECOND}, then to {FIRST} again. My card is {CARD_NUMBER}"
SENT = f"👩‍👩‍👧 I wrote to my friend 😢 and to {SECOND}, then to my friend again. My card is [removed]"
START = """async (threadId) => {
    const { startChat } = await import("/web/example.js");
    const stream = document.createElement("main");
    document.querySelector("main").replaceWith(stream);
    window.send = startChat(client, threadId, stream, document.querySelector("textarea"));
}"""


class Chat:
    """The manual's example, running."""

    def __init__(self, box, tab, **thread):
        script = Response(200, example("js", "The Context Card").encode(), "text/javascript")
        box.door.controls["GET /web/example.js"] = lambda _: script
        self.tab, self.client = tab, JavaScriptDriver(box, tab, retries=0)
        self.thread = self.client("create_thread", **thread)["id"]
        self.card = tab.get_by_role("form", name="Context Card")
        tab.evaluate(START, self.thread)

    def reload(self):
        self.tab.reload()
        self.client.start({"bridge_url": "/bridge", "app_url": "/app"})
        self.tab.evaluate(START, self.thread)

    def send(self, text=TEXT, **options):
        self.tab.evaluate("([text, options]) => send(text, options)", [text, options])

    def field(self, excerpt=FIRST):
        return self.card.get_by_role("textbox", name=f"Your words for {excerpt}")

    def press(self, name):
        self.card.get_by_role("button", name=name, disabled=False).press("Enter")

    def answer(self, words="my friend"):
        self.field().fill(words)
        self.card.get_by_role("checkbox", name=SECOND).press("Space")

    def stored(self):
        expect(self.tab.get_by_role("status")).to_have_text("Context saved")
        return [message["text"] for message in self.client("messages", self.thread) if message["role"] == "user"]

    def in_the_browser(self):
        return self.tab.evaluate("JSON.stringify([sessionStorage, localStorage, document.cookie])")
