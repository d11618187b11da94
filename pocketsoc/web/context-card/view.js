import { button, element } from "./dom.js";
import { isOpen, reworded } from "./draft.js";
import { ItemRow } from "./item-row.js";
import { words } from "./words.js";

/** The open card's form. It draws a draft, and knows nothing of the service. */
export class CardForm {
  #draft;
  #buttons;
  #forAll;
  // A chat stream is often a live region, which would read the preview out at every keystroke.
  #preview = element("p", { dir: "auto", part: "preview", "aria-live": "off" });
  #status = element("p", { role: "status" });
  #alert = element("p", { role: "alert" });

  /**
   * @param {import("./draft.js").Draft} draft
   * @param {Record<"changed" | "confirm" | "suggest" | "edit" | "keepAll" | "hideAll", () => void>} on
   */
  constructor(draft, on) {
    this.#draft = draft;
    this.rows = draft.items.map((item) => new ItemRow(item, on.changed, draft.keepWords));
    this.#buttons = {
      confirm: element("button", { type: "submit", part: "button confirm" }),
      suggest: button(words.suggest, on.suggest, { part: "button" }),
      edit: button(words.edit, on.edit, { part: "button" }),
    };
    this.#forAll = element(
      "div",
      { class: "for-all" },
      element("span", {}, words.count(draft.items.length)),
      button(words.hideAll, on.hideAll, { part: "button" }),
      button(words.keepAll, on.keepAll, { part: "button" }),
    );
    const intro = draft.keepWords ? words.describeIntro : words.intro;
    const preview = draft.keepWords ? words.describePreview : words.preview;
    const remembered = element("p", { class: "note" }, words.remembered);
    remembered.hidden = draft.items.every((item) => item.neverSend);
    this.root = element(
      "form",
      { part: "card", "aria-labelledby": "title", "aria-describedby": "intro" },
      element("h3", { id: "title", part: "title" }, words.title),
      element("p", { id: "intro" }, intro),
      this.#forAll,
      element("ul", { role: "list" }, ...this.rows.map((row) => row.root)),
      element("div", { class: "preview" }, element("span", { class: "note" }, preview), this.#preview),
      remembered,
      element(
        "div",
        { class: "footer", part: "footer" },
        element("div", { class: "actions" }, ...Object.values(this.#buttons)),
        this.#status,
        this.#alert,
      ),
    );
    this.root.addEventListener("submit", (event) => {
      event.preventDefault();
      on.confirm();
    });
  }

  /** @param {boolean} busy */
  show(busy) {
    const { confirm, suggest, edit } = this.#buttons;
    const { stored, items, options } = this.#draft;
    const choices = items.filter((item) => !item.neverSend).length;
    for (const row of this.rows) row.show(busy || stored);
    for (const each of this.root.querySelectorAll("button")) each.setAttribute("aria-disabled", String(busy));
    confirm.textContent = stored ? words.retry : options.reply === false ? words.save : words.confirm;
    suggest.hidden = stored || !choices;
    this.#forAll.hidden = stored || choices < 2;
    edit.hidden = stored;
    this.#preview.replaceChildren(
      ...reworded(this.#draft).map(({ text, item }) =>
        item ? element("mark", { class: isOpen(item) ? "open" : "" }, text) : text,
      ),
    );
  }

  /** @param {{ status?: string, alert?: string }} news */
  tell({ status = "", alert = "" }) {
    this.#status.textContent = status;
    this.#alert.textContent = alert;
  }

  /** Goes to the first field that needs something, or else to the button that sends. */
  focus() {
    const row = this.rows.find((each) => each.fault.textContent || isOpen(each.item));
    (row?.field ?? this.#buttons.confirm).focus();
  }
}
