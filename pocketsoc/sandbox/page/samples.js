/** The latest thing that each of the four main holders has, quoted from the x-ray as labelled values. */

import { messageRows, sealedItems } from "./findings.js";

/** @typedef {(xray: Record<string, any>, pseudoId: string) => Record<string, unknown> | undefined} Sample */

/** @type {Record<string, { about: string, none: string, sample: Sample }>} */
export const SAMPLES = {
  identity: {
    about: "links name and pseudonym",
    none: "Nothing about you.",
    sample(xray, pseudoId) {
      const slot = xray.identity.mapping.find((/** @type {any} */ item) => item.pk === pseudoId);
      return slot && { "Clerk id": slot.clerkUserId, Pseudonym: slot.pseudoId };
    },
  },
  model: {
    about: "reads words, not who wrote them",
    none: "No request yet.",
    sample(xray) {
      const request = xray.model.findLast((/** @type {any} */ each) => each.body?.messages)?.body;
      return request && { [`Latest from anyone, to ${request.model}`]: request.messages.at(-1).content };
    },
  },
  app: {
    about: "keeps words under your key",
    none: "None of your writing.",
    sample(xray, pseudoId) {
      const message = sealedItems(xray, pseudoId).findLast((item) => item.role === "user");
      return message && { "Your latest message, as stored": message.sealed.text };
    },
  },
  analytics: {
    about: "gets what you agreed to",
    none: "No messages. Send one, then run the ETL.",
    sample(xray) {
      const rows = messageRows(xray).filter((row) => row.role === "user");
      const row = rows.findLast((each) => each.scrubbed_text) ?? rows.at(-1);
      const counts = row && `${row.word_count} words on ${row.day}`;
      return (
        row && {
          "Someone’s code for this month": row.anon_user_id,
          [`Their message, at level ${row.consent_tier}`]: row.scrubbed_text ?? counts,
        }
      );
    },
  },
};
