/** Tells TypeScript about the card's events, which bubble. */

import type { Sent } from "../client/api.js";

export interface ContextCardEvents {
  /** `answer` is null if the message had been stored already. `kept` holds the excerpts marked "Not private". */
  "context-saved": CustomEvent<{ answer: Sent | null; kept: string[] }>;
  /** The message, to put back in the composer. */
  "context-edit": CustomEvent<{ text: string }>;
  /** The whole reply so far. */
  "context-text": CustomEvent<{ text: string }>;
  "context-error": CustomEvent<{ error: unknown }>;
}

declare global {
  interface GlobalEventHandlersEventMap extends ContextCardEvents {}
}
