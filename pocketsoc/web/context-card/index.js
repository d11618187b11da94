/** `<context-card>`: asks a person what should stand in for the private details of a message, then sends it. */

import { element } from "./dom.js";
import { forget, isBlank, joined, keep, keptDrafts, newDraft, textToResend } from "./draft.js";
import { styles } from "./styles.js";
import { submit } from "./submit.js";
import { CardForm } from "./view.js";
import { words } from "./words.js";

export { forgetDrafts } from "./draft.js";
export { words };

/** @import { Card, Sent } from "../client/api.js" */
/** @import { Draft } from "./draft.js" */
/** @import { Failure, Service } from "./submit.js" */
/** @typedef {import("./elements.js").ContextCardEvents} ContextCardEvents */
/** @typedef {{ threadId: string, text: string, card: Card } & Draft["options"]} FlaggedMessage */

const ALREADY_SENT = ["card_used", "idempotency_key_reused"];
const THREAD_ENDED = ["not_found", "thread_completed"];

// A server has no HTMLElement, and must still be able to import this module.
/** @type {typeof HTMLElement} */
const BaseElement = globalThis.HTMLElement ?? class {};

export class ContextCard extends BaseElement {
  #shadow = this.attachShadow({ mode: "open" });
  #busy = false;
  /** @type {{ client: Service, draft: Draft, form: CardForm } | undefined} */
  #open;
  /** Asks before the page is left, when storage cannot keep the draft. */
  #guard = (/** @type {Event} */ event) => event.preventDefault();

  constructor() {
    super();
    this.#shadow.adoptedStyleSheets = [styles];
  }

  /**
   * The cards of this thread that were open when the page was last left, oldest first.
   * @param {Service} client
   * @param {string} threadId
   */
  static restore(client, threadId) {
    return keptDrafts(threadId).map((draft) => new ContextCard().#begin(client, draft));
  }

  /**
   * @param {Service} client
   * @param {FlaggedMessage} flagged
   */
  open(client, { threadId, text, card, ...options }) {
    if (this.#open) throw new Error("This card is open already. Make one card for each message.");
    return this.#begin(client, newDraft(threadId, text, card, options));
  }

  /** Closes the card unsent, and hands its text back in a `context-edit` event. */
  edit() {
    if (!this.#open || this.#busy) return;
    const text = joined(this.#open.draft.pieces);
    this.#close();
    this.#emit("context-edit", { text });
    this.remove();
  }

  focus() {
    this.#open?.form.focus();
  }

  /**
   * @param {Service} client
   * @param {Draft} draft
   */
  #begin(client, draft) {
    const form = new CardForm(draft, {
      changed: () => this.#update(),
      confirm: () => this.#confirm(),
      suggest: () => this.#suggest(),
      edit: () => this.edit(),
      keepAll: () => this.#answerAll(true),
      hideAll: () => this.#answerAll(false),
    });
    this.#open = { client, draft, form };
    this.#shadow.replaceChildren(form.root);
    this.#update();
    if (draft.stored) form.tell({ alert: words.noReply });
    return this;
  }

  #update() {
    if (!this.#open) return;
    this.#open.form.show(this.#busy);
    if (keep(this.#open.draft)) removeEventListener("beforeunload", this.#guard);
    else addEventListener("beforeunload", this.#guard);
  }

  #close() {
    if (this.#open) forget(this.#open.draft);
    removeEventListener("beforeunload", this.#guard);
    this.#open = undefined;
    this.#shadow.replaceChildren();
  }

  /**
   * @template T
   * @param {string} status
   * @param {() => Promise<T>} work
   */
  async #while(status, work) {
    this.#busy = true;
    this.#open?.form.tell({ status });
    this.#open?.form.show(true);
    try {
      return await work();
    } finally {
      this.#busy = false;
      this.#open?.form.show(false);
    }
  }

  /** @param {boolean} kept */
  #answerAll(kept) {
    if (!this.#open || this.#busy) return;
    const { form } = this.#open;
    for (const row of form.rows.filter(({ item }) => !item.neverSend)) {
      row.item.kept = kept;
      row.item.hidden ||= !kept;
      row.complain("");
    }
    this.#update();
    form.tell({ status: kept ? words.allKept : words.allHidden });
  }

  async #suggest() {
    if (!this.#open || this.#busy) return;
    const { client, draft, form } = this.#open;
    if (!draft.items.some(isBlank)) return form.tell({ status: words.nothingToSuggest });
    try {
      const offered = await this.#while(words.suggesting, () => client.suggest(draft.token));
      for (const row of form.rows.filter(({ item }) => isBlank(item))) {
        row.item.wording = offered.find(({ id }) => id === row.item.id)?.abstraction ?? "";
        row.complain("");
      }
      this.#update();
      form.tell({ status: words.suggested });
    } catch {
      form.tell({ alert: words.noSuggestions });
    }
  }

  async #confirm() {
    if (!this.#open || this.#busy) return;
    const { client, draft, form } = this.#open;
    if (form.rows.map((row) => row.check()).includes(false)) return form.focus();
    try {
      const onText = (/** @type {string} */ text) => this.#emit("context-text", { text });
      const result = await this.#while(words.sending, () => submit(client, draft, onText));
      if (result?.status === "card") await this.#carryOver(client, draft, result.card);
      else this.#finish(draft, result);
    } catch (error) {
      this.#explain(draft, form, /** @type {Failure} */ (error));
    }
  }

  /**
   * An expired card's message has raised a new one: for the details that were kept, or for the person's own words.
   * @param {Service} client
   * @param {Draft} old
   * @param {Card} card
   */
  async #carryOver(client, old, card) {
    const draft = newDraft(old.threadId, textToResend(old), card, old.options);
    const answered = draft.items.filter((item) => {
      const earlier = old.items.find(({ excerpt }) => excerpt === item.excerpt);
      if (!earlier || !(old.keepWords || (earlier.kept && !item.neverSend))) return false;
      return Object.assign(item, { kept: earlier.kept && !item.neverSend, wording: earlier.wording });
    });
    this.#close();
    this.#begin(client, draft).focus();
    if (answered.length === draft.items.length) await this.#confirm();
    else this.#open?.form.tell({ alert: words.newDetails });
  }

  /**
   * @param {Draft} draft
   * @param {Sent | null} answer
   */
  #finish(draft, answer) {
    const hadFocus = this.matches(":focus-within");
    const saved = element("p", { class: "saved", part: "saved", role: "status", tabindex: "-1" }, words.saved);
    this.#close();
    this.#shadow.append(saved);
    if (hadFocus) saved.focus();
    this.#emit("context-saved", { answer, kept: keptIn(draft) });
  }

  /**
   * @param {Draft} draft
   * @param {CardForm} form
   * @param {Failure} error
   */
  #explain(draft, form, error) {
    const code = error.code ?? "";
    if (ALREADY_SENT.includes(code)) return this.#finish(draft, null);
    if (code === "abstraction_has_pii") {
      for (const row of form.rows) if (error.problem?.itemIds?.includes(row.item.id)) row.complain(words.stillPersonal);
      form.tell({ alert: words.stillPersonal });
      return form.focus();
    }
    // A solo thread, the only kind with a history, stores nothing.
    draft.stored ||= code === "model_unavailable" && !draft.options.history;
    draft.stored &&= !THREAD_ENDED.includes(code);
    this.#update();
    form.tell({ alert: THREAD_ENDED.includes(code) ? words.threadGone : draft.stored ? words.noReply : words.failed });
    this.#emit("context-error", { error });
  }

  /**
   * @template {keyof ContextCardEvents} Name
   * @param {Name} type
   * @param {ContextCardEvents[Name]["detail"]} detail
   */
  #emit(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }
}

/** @param {Draft} draft */
const keptIn = (draft) => draft.items.filter((item) => item.kept).map((item) => item.excerpt);

if (globalThis.customElements && !customElements.get("context-card"))
  customElements.define("context-card", ContextCard);
