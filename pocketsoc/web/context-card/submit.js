import { decisions, textToResend } from "./draft.js";

/** @import { Flagged, Sent } from "../client/api.js" */
/** @import { Draft } from "./draft.js" */
/** @typedef {Pick<import("../client/index.js").Client, "send" | "confirmCard" | "suggest">} Service */
/** @typedef {{ code?: string, problem?: { itemIds?: string[], crisis?: boolean } }} Failure */

const TOKEN_ENDED = ["card_expired", "card_not_found"];

/**
 * Confirms the card. If it has expired, the message is sent again. In an abstracted thread the answers are then already
 * in the text, since a second scan might miss what the first found.
 * Null means that the message was stored before and its reply can no longer be had.
 * @param {Service} client
 * @param {Draft} draft
 * @param {(textSoFar: string) => void} onText
 * @returns {Promise<Sent | Flagged | null>}
 */
export async function submit(client, draft, onText) {
  if (!draft.expired) {
    try {
      return await client.confirmCard(draft.token, decisions(draft), { onText });
    } catch (error) {
      if (!TOKEN_ENDED.includes(/** @type {Failure} */ (error).code ?? "")) throw error;
      if (draft.stored) return null;
      draft.expired = true;
    }
  }
  const options = { ...draft.options, idempotencyKey: draft.id, onText };
  return client.send(draft.threadId, textToResend(draft), { ...options, onPii: "card" });
}
