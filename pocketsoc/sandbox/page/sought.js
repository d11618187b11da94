/** What the live view searches for. It is kept in memory only. */

import { excerpt } from "./messages.js";
import { tab } from "./shell.js";

/** @import { Card, EntityType, Message } from "../client/api.js" */

/** @type {Set<string>} */
const words = new Set();
/** @type {Map<string, EntityType>} */
const details = new Map();
/** An own-words message keeps its details, sealed. */
let keptDetails = false;

/** A detail of a type that Soc was once allowed to read is no leak. */
export const sought = () => ({
  words,
  keptDetails,
  details: new Set([...details].filter(([, type]) => !tab.get("everShared").includes(type)).map(([value]) => value)),
});

/** @param {EntityType[]} types */
export function noteShared(types) {
  tab.set("everShared", [...new Set([...tab.get("everShared").split(" "), ...types])].join(" ").trim());
}

/** @param {Message} message */
export function noteMessage({ role, text, modelText, hidden, replaced }) {
  if (role !== "user") return;
  words.add(text).add(modelText);
  noteTextAround(
    modelText,
    replaced.map((place) => place.with),
  );
  keptDetails ||= hidden.length > 0;
  for (const place of hidden) details.set(excerpt(text, place), place.type);
}

/** @type {(text: string, card: Card) => void} */
export function noteCard(text, { items }) {
  for (const item of items) details.set(item.excerpt, item.type);
  // The second scan reads the rest of the message before the card is confirmed.
  noteTextAround(
    text,
    items.map((item) => item.excerpt),
  );
}

/** @param {string[]} excerpts */
export function noteNotPrivate(excerpts) {
  for (const each of excerpts) details.delete(each);
}

/** @type {(text: string, gaps: string[]) => void} */
function noteTextAround(text, gaps) {
  const parts = gaps.reduce((rest, gap) => rest.flatMap((part) => part.split(gap)), [text]);
  // A shorter phrase, such as "and I", could be anyone's.
  for (const part of parts) if (part.trim().split(" ").length > 3) words.add(part.trim());
}
