import { ApiError } from "../client/index.js";
import { element } from "../context-card/dom.js";
import { ContextCard } from "../context-card/index.js";
import { act, byId, hasCode, onSubmit, tab } from "./shell.js";

/** @import { Answered, Card, Message } from "../client/api.js" */

const STAND_IN_MARK = "[stand-in reply] ";
const EXAMPLE = "My sister Maria moved to Lisbon, and I still have not told her that I started sertraline.";

export class Chat {
  /** What the live view searches for. Flagged details are kept in memory only. */
  entered = { words: /** @type {Set<string>} */ (new Set()), details: /** @type {Set<string>} */ (new Set()) };
  #client;
  /** @type {HTMLTextAreaElement} */
  #text = byId("text");
  /** @type {HTMLElement} */
  #stream = byId("stream");
  /** @type {Set<ContextCard>} */
  #cards = new Set();
  /** @type {{ text: string, key: string } | undefined} Sending the same text again after a failure reuses its key. */
  #attempt;

  /** @param {import("../client/index.js").Client} client */
  constructor(client) {
    this.#client = client;
    this.#text.value = tab.get("typing");
    if (tab.get("sendKey")) this.#attempt = { text: this.#text.value, key: tab.get("sendKey") };
    // Unscanned text is in storage only between leaving the page and coming back to it.
    addEventListener("pagehide", () => {
      tab.set("typing", this.#text.value);
      tab.set("sendKey", this.#attempt?.text === this.#text.value ? this.#attempt.key : "");
    });
    addEventListener("pageshow", () => tab.set("typing", ""));
    for (const card of ContextCard.restore(client, tab.get("threadId"))) this.#addCard(card);
    onSubmit("composer", () => this.#send());
    byId("example").addEventListener("click", () => this.#giveBack(EXAMPLE));
    this.#text.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      this.#text.form?.requestSubmit();
    });
  }

  get hasUnsent() {
    return this.#cards.size > 0 || Boolean(this.#text.value.trim());
  }

  /** Brings the stream in line with the store: retention may have removed messages, or the whole thread. */
  async load() {
    const stored = await this.#storedMessages();
    const ids = new Set(stored.map((message) => message.id));
    for (const shown of this.#stream.querySelectorAll(".message")) if (!ids.has(shown.id)) shown.remove();
    if (!stored.length) for (const rest of [...this.#stream.children]) if (!this.#isOpen(rest)) rest.remove();
    const firstOpen = [...this.#stream.children].find((child) => this.#isOpen(child)) ?? null;
    for (const message of stored) if (!byId(message.id)) this.#stream.insertBefore(this.#bubble(message), firstOpen);
  }

  clear() {
    this.#text.value = "";
    this.#attempt = undefined;
    this.#cards.clear();
    this.#stream.replaceChildren();
  }

  /** @param {Element} child */
  #isOpen(child) {
    return child instanceof ContextCard && this.#cards.has(child);
  }

  async #storedMessages() {
    const messages = [];
    try {
      if (!tab.get("threadId")) {
        const { value: latest } = await this.#client.threads().next();
        if (latest?.status !== "active" || latest.type !== "standard") return [];
        tab.set("threadId", latest.id);
      }
      for await (const message of this.#client.messages(tab.get("threadId"))) messages.push(message);
    } catch (error) {
      if (!hasCode(error, "not_found")) throw error;
      this.#leaveThread();
    }
    return messages;
  }

  #leaveThread() {
    tab.set("threadId", "");
    for (const card of this.#cards) card.edit();
  }

  async #send() {
    const text = this.#text.value;
    if (!text.trim()) return;
    if (this.#attempt?.text !== text) this.#attempt = { text, key: crypto.randomUUID() };
    const idempotencyKey = this.#attempt.key;
    this.#text.readOnly = true;
    try {
      if (!tab.get("threadId")) tab.set("threadId", (await this.#client.createThread()).id);
      const result = await this.#client.send(tab.get("threadId"), text, { idempotencyKey });
      this.#text.value = "";
      this.#attempt = undefined;
      if (result.status === "card") this.#ask(text, result.card);
      else this.#showAnswer(result);
    } catch (error) {
      if (error instanceof ApiError && error.problem.crisis) this.#showSupport();
      if (!hasCode(error, "not_found", "thread_completed")) throw error;
      this.#attempt = undefined;
      this.#leaveThread();
      byId("trouble").textContent = "That conversation has ended. Send again to start a new one.";
    } finally {
      this.#text.readOnly = false;
    }
  }

  /** @type {(text: string, card: Card) => void} */
  #ask(text, card) {
    for (const item of card.items) this.entered.details.add(item.excerpt);
    // The second scan reads the rest of the message before the card is confirmed, and the live view should say so.
    const rest = card.items.reduce((parts, item) => parts.flatMap((part) => part.split(item.excerpt)), [text]);
    for (const part of rest) if (part.trim().includes(" ")) this.entered.words.add(part.trim());
    const opened = new ContextCard().open(this.#client, { threadId: tab.get("threadId"), text, card });
    this.#addCard(opened);
    opened.focus();
    opened.scrollIntoView({ block: "nearest" });
  }

  /** @param {ContextCard} card */
  #addCard(card) {
    this.#cards.add(card);
    this.#stream.append(card);
    card.addEventListener("context-edit", (event) => {
      this.#cards.delete(card);
      this.#giveBack(/** @type {CustomEvent} */ (event).detail.text);
    });
    card.addEventListener("context-saved", (event) => {
      const { answer, kept } = /** @type {CustomEvent} */ (event).detail;
      this.#cards.delete(card);
      for (const excerpt of kept) this.entered.details.delete(excerpt);
      if (card.matches(":focus-within")) this.#text.focus();
      this.#stream.append(card);
      act(null, async () => (answer ? this.#showAnswer(answer) : this.load()));
    });
  }

  /** @param {string} text */
  #giveBack(text) {
    this.#text.value = [text, this.#text.value].filter(Boolean).join("\n\n");
    this.#text.focus();
  }

  /** @param {Answered} answer */
  #showAnswer({ message, reply, crisis }) {
    for (const each of [message, reply]) {
      byId(each.id)?.remove();
      this.#stream.append(this.#bubble(each));
    }
    if (crisis) this.#showSupport();
    else byId(reply.id).scrollIntoView({ block: "nearest" });
  }

  /** There is one such note, and it moves down. It takes no focus and blocks nothing. */
  #showSupport() {
    const note = this.#stream.querySelector(".crisis") ?? byId("crisis").content.firstElementChild.cloneNode(true);
    this.#stream.append(note);
    note.scrollIntoView({ block: "nearest" });
  }

  /** @param {Message} message */
  #bubble({ id, role, text, entityTypes, replyPending }) {
    const standIn = role === "assistant" && text.startsWith(STAND_IN_MARK);
    const author = role === "user" ? "You" : standIn ? "Soc · stand-in reply" : "Soc";
    const notes = [role === "user" && entityTypes.length && "details replaced", replyPending && "no reply came"];
    if (role === "user") this.entered.words.add(text);
    return element(
      "div",
      { id, class: `message ${role}` },
      element("p", { class: "small" }, [author, ...notes].filter(Boolean).join(" · ")),
      element("p", { class: "words", dir: "auto" }, standIn ? text.slice(STAND_IN_MARK.length) : text),
    );
  }
}
