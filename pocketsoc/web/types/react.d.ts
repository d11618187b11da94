/** The React wrapper, and the bare element for JSX. React 19 attaches `oncontext-saved` and the like as listeners. */

import type { DetailedHTMLProps, HTMLAttributes } from "react";
import type { ContextCardEvents } from "./context-card/elements.js";

export * from "./react/index.js";

type Element = HTMLElementTagNameMap["context-card"];
type Listeners = { [Name in keyof ContextCardEvents as `on${Name}`]?: (event: ContextCardEvents[Name]) => void };

export type ContextCardAttributes = DetailedHTMLProps<HTMLAttributes<Element>, Element> & Listeners;

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "context-card": ContextCardAttributes;
    }
  }
}
