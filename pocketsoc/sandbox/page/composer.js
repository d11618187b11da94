import { byId, tab } from "./shell.js";

const EXAMPLE = "My sister Maria moved to Lisbon, and I still have not told her that I started sertraline.";

/** The box that the person types in. Its text outlives a reload and a failed send. */
export class Composer {
  /** @type {HTMLTextAreaElement} */
  #box = byId("text");
  /** @type {{ text: string, request: string, key: string } | undefined} */
  #attempt;

  constructor() {
    this.#box.value = tab.get("typing");
    if (tab.get("lastTry")) this.#attempt = { text: this.text, ...JSON.parse(tab.get("lastTry")) };
    // Unscanned text is in storage only between leaving the page and coming back to it.
    addEventListener("pagehide", () => {
      const { text, ...attempt } = this.#attempt ?? {};
      tab.set("typing", this.text);
      tab.set("lastTry", text === this.text ? JSON.stringify(attempt) : "");
    });
    addEventListener("pageshow", () => tab.set("typing", ""));
    byId("example").addEventListener("click", () => this.giveBack(EXAMPLE));
    this.#box.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      this.#box.form?.requestSubmit();
    });
  }

  get text() {
    return this.#box.value;
  }

  /** @param {boolean} frozen */
  set frozen(frozen) {
    this.#box.readOnly = frozen;
  }

  /**
   * Sending the same text in the same way after a failure reuses the key, so that it is stored once.
   * @param {unknown[]} how The thread and the options.
   */
  idempotencyKey(...how) {
    const request = JSON.stringify(how);
    if (this.#attempt?.text !== this.text || this.#attempt.request !== request) {
      this.#attempt = { text: this.text, request, key: crypto.randomUUID() };
    }
    return this.#attempt.key;
  }

  clear() {
    this.#box.value = "";
    this.#attempt = undefined;
  }

  focus() {
    this.#box.focus();
  }

  /** @param {string} text */
  giveBack(text) {
    this.#box.value = [text, this.text].filter(Boolean).join("\n\n");
    this.focus();
  }
}
