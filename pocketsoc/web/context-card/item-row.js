import { element } from "./dom.js";
import { isOpen } from "./draft.js";
import { words } from "./words.js";

const WORDING_CHARACTERS = 200;

/** One flagged detail: its excerpt, a field for the person's words, and a box to say that it is not private. */
export class ItemRow {
  /**
   * @param {import("./draft.js").Item} item
   * @param {() => void} changed
   * @param {boolean} [keepWords]
   */
  constructor(item, changed, keepWords = false) {
    this.item = item;
    this.keepWords = keepWords;
    this.fault = element("p", { id: `fault-${item.id}`, class: "fault" });
    this.field = element("input", {
      type: "text",
      part: "field",
      dir: "auto",
      "aria-label": (keepWords ? words.describe : words.ownWords)(item.excerpt),
      "aria-describedby": `type-${item.id} fault-${item.id}`,
      autocomplete: "off", // Autofill would keep the words, and some spell checkers upload them.
      spellcheck: "false",
    });
    this.box = element("input", { type: "checkbox", "aria-label": words.keepNamed(item.excerpt) });
    const type = element("span", { id: `type-${item.id}`, class: "type" }, words.types[item.type] ?? item.type);
    const answer = item.neverSend
      ? [element("p", { class: "never" }, keepWords ? words.neverShared : words.neverSend)]
      : [this.field, element("label", {}, this.box, words.keep), this.fault];
    this.root = element("li", { part: "item" }, element("p", {}, type, element("bdi", {}, item.excerpt)), ...answer);
    this.box.addEventListener("click", (event) => {
      if (this.field.readOnly) event.preventDefault();
    });
    this.root.addEventListener("input", () => {
      item.wording = this.field.value;
      item.kept = this.box.checked;
      this.complain("");
      changed();
    });
  }

  /** @param {boolean} frozen */
  show(frozen) {
    const { field, box, item } = this;
    if (field.value !== item.wording) field.value = item.wording;
    field.placeholder = this.keepWords ? words.describeExample : item.hidden ? words.automatic : words.example;
    field.readOnly = frozen; // Not disabled, which would drop the focus.
    field.disabled = box.checked = item.kept;
    box.ariaDisabled = String(frozen);
  }

  /** @param {string} fault */
  complain(fault) {
    this.fault.textContent = fault;
    this.field.setAttribute("aria-invalid", String(Boolean(fault)));
  }

  /** Whether the row has a usable answer. If not, it says why. */
  check() {
    const tooLong = !this.item.kept && [...this.item.wording.trim()].length > WORDING_CHARACTERS;
    this.complain(isOpen(this.item) ? words.empty : tooLong ? words.tooLong(WORDING_CHARACTERS) : "");
    return !this.fault.textContent;
  }
}
