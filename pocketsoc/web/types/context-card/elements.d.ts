export type * from "../../context-card/elements.js";

declare global {
  interface HTMLElementTagNameMap {
    "context-card": import("./index.js").ContextCard;
  }
}
