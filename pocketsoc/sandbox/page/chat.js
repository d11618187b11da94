import { ContextCard } from "../context-card/index.js";
import { Composer } from "./composer.js";
import { dayView, messageView, pendingView, recordView } from "./messages.js";
import { act, announce, byId, dayOf, hasCode, onSubmit, tab } from "./shell.js";
import { noteCard, noteMessage, noteNotPrivate, noteShared } from "./sought.js";
import { showSupportFor, trustThreads } from "./support.js";
import { all, journalThreads } from "./threads.js";

/** @import { EntityType, Memory, Message, Sent, Thread } from "../client/api.js" */

/** In place of a thread's id until the first message makes the thread. */
const NEW = "new";

/** The open thread: its messages, its cards and the composer. */
export class Chat {
  #client;
  #composer = new Composer();
  /** @type {Thread[]} */
  #threads = [];
  /** @type {Message[]} */
  #messages = [];
  /** @type {Memory | undefined} */
  #record;
  /** @type {EntityType[]} */
  #shared = [];

  /** @param {import("../client/index.js").Client} client */
  constructor(client) {
    this.#client = client;
    this.#restoreCards();
    onSubmit("composer", (_, pressed) => this.#send(pressed?.id !== "save"));
    byId("finish").addEventListener("click", () => act(byId("finish"), () => this.#finish()));
    byId("new-thread").addEventListener("click", () => this.#startAnew());
    byId("keep-words").addEventListener("change", () => {
      tab.set("abstracted", byId("keep-words").checked ? "" : "yes");
      this.#startAnew();
    });
    const cards = /** @type {HTMLElement} */ (byId("cards"));
    cards.addEventListener("context-edit", ({ detail }) => this.#composer.giveBack(detail.text));
    cards.addEventListener("context-text", ({ detail }) => this.#showPending(pendingView("assistant", detail.text)));
    cards.addEventListener("context-error", ({ detail }) => {
      this.#showPending();
      announce(detail.error);
    });
    cards.addEventListener("context-saved", ({ detail, target }) => {
      noteNotPrivate(detail.kept);
      if (cards.matches(":focus-within")) this.#composer.focus();
      /** @type {Element} */ (target).remove();
      act(null, async () => (detail.answer ? this.#showSent(detail.answer) : this.load()));
    });
  }

  get hasUnsent() {
    return byId("cards").children.length > 0 || Boolean(this.#composer.text.trim());
  }

  get #thread() {
    return this.#threads.find(({ id }) => id === tab.get("threadId"));
  }

  /** @param {string} threadId */
  open(threadId) {
    tab.set("threadId", threadId);
    this.#messages = [];
    this.#record = undefined;
    this.#restoreCards();
    this.#draw();
  }

  /** Brings the page in line with the store: retention may have removed messages, or the whole thread. */
  async load() {
    const [threads, { types }] = await Promise.all([journalThreads(this.#client), this.#client.sharing()]);
    [this.#threads, this.#shared] = [threads, types];
    if (!tab.get("threadId")) this.open(threads[0]?.status === "active" ? threads[0].id : NEW);
    const thread = this.#thread;
    if (!thread) return this.#leaveThread();
    const messages = await all(this.#client.messages(thread.id));
    const records = thread.status === "completed" ? await all(this.#client.memories("records")) : [];
    if (thread.id !== tab.get("threadId")) return; // Another was opened meanwhile.
    [this.#messages, this.#record] = [messages, records.find(({ threadId }) => threadId === thread.id)];
    this.#draw();
  }

  /** Takes what is stored off the page, and leaves what is unsent. */
  hideWriting() {
    this.#messages = [];
    for (const id of ["stream", "thread-list"]) byId(id).replaceChildren();
  }

  clear() {
    this.hideWriting();
    this.#composer.clear();
    byId("cards").replaceChildren();
  }

  scrollToEnd() {
    byId("scroller").scrollTop = byId("scroller").scrollHeight;
  }

  #startAnew() {
    this.open(NEW);
    this.#composer.focus();
  }

  #restoreCards() {
    byId("cards").replaceChildren(...ContextCard.restore(this.#client, tab.get("threadId")));
  }

  #leaveThread() {
    for (const card of [...byId("cards").children]) card.edit();
    this.open(NEW);
  }

  /** @param {boolean} reply */
  async #send(reply) {
    const { text } = this.#composer;
    if (!text.trim()) return;
    this.#composer.frozen = true;
    try {
      const thread = this.#thread ?? (await this.#createThread());
      const onPii = thread.keepWords && byId("review").checked ? "card" : undefined;
      const idempotencyKey = this.#composer.idempotencyKey(thread.id, reply, onPii);
      const onText = (/** @type {string} */ soFar) => {
        if (thread.id === tab.get("threadId"))
          this.#showPending(pendingView("user", text), pendingView("assistant", soFar));
      };
      const result = await this.#client.send(thread.id, text, { reply, onPii, idempotencyKey, onText });
      this.#composer.clear();
      if (result.status !== "card") return this.#showSent(result);
      noteCard(text, result.card);
      const card = new ContextCard().open(this.#client, { threadId: thread.id, text, card: result.card, reply });
      if (thread.id !== tab.get("threadId")) return; // Its draft is kept, and opens with its thread.
      byId("cards").append(card);
      card.focus();
      card.scrollIntoView({ block: "start" });
    } catch (error) {
      this.#showPending();
      if (!hasCode(error, "not_found", "thread_completed")) throw error;
      announce(error);
      this.#leaveThread();
      byId("trouble").textContent = "That thread has ended. Send again to start a new one.";
    } finally {
      this.#composer.frozen = false;
    }
  }

  async #createThread() {
    const thread = await this.#client.createThread({ keepWords: !tab.get("abstracted") });
    this.#threads.unshift(thread);
    this.open(thread.id);
    return thread;
  }

  async #finish() {
    await this.#client.completeThread(tab.get("threadId"));
    await this.load();
    this.scrollToEnd();
    byId("new-thread").focus();
  }

  /** @param {Sent} sent */
  #showSent(sent) {
    const added = sent.status === "answered" ? [sent.message, sent.reply] : [sent.message];
    for (const thread of this.#threads) if (thread.id === sent.message.threadId) thread.crisis = sent.crisis;
    if (sent.message.threadId === tab.get("threadId")) {
      this.#messages = [...this.#messages.filter(({ id }) => !added.some((each) => each.id === id)), ...added];
    }
    trustThreads();
    this.#draw();
    this.scrollToEnd();
  }

  /** @param {...Element} views */
  #showPending(...views) {
    byId("pending").replaceChildren(...views);
    if (views.length) this.scrollToEnd();
  }

  #draw() {
    const thread = this.#thread;
    const keepWords = thread?.keepWords ?? !tab.get("abstracted");
    byId("chat").classList.toggle("abstracted", !keepWords);
    byId("keep-words").checked = keepWords;
    byId("composer").hidden = thread?.status === "completed";
    byId("finished").hidden = thread?.status !== "completed";
    byId("finish").hidden = thread?.status !== "active" || !this.#messages.length;
    byId("new-thread").hidden = !thread;
    showSupportFor(this.#threads);

    /** @type {EntityType[]} */
    const shared = thread?.crisis ? [...this.#shared, "MEDICAL"] : this.#shared;
    noteShared(shared);
    this.#messages.forEach(noteMessage);
    const views = this.#messages.flatMap((message, index, messages) => {
      const startsDay = !index || dayOf(messages[index - 1].createdAt) !== dayOf(message.createdAt);
      return [...(startsDay ? [dayView(message)] : []), messageView(message, shared)];
    });
    this.#showPending();
    replaceChanged(byId("stream"), this.#record ? [...views, recordView(this.#record)] : views);
  }
}

/**
 * The stream is a live region, so a screen reader would read out again whatever is replaced.
 * @type {(parent: Element, children: Element[]) => void}
 */
function replaceChanged(parent, children) {
  const changed = children.findIndex((child, index) => !child.isEqualNode(parent.children[index] ?? null));
  const same = changed < 0 ? children.length : changed;
  for (const old of [...parent.children].slice(same)) old.remove();
  parent.append(...children.slice(same));
}
