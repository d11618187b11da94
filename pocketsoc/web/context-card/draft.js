/** A flagged message and the answers given so far. It outlives a reload in sessionStorage, which ends with the tab. */

import { words } from "./words.js";

/** @import { Card, Decision, EntityType, SendOptions } from "../client/api.js" */
/**
 * @typedef {object} Item
 * @property {string} id
 * @property {EntityType} type
 * @property {string} excerpt
 * @property {boolean} neverSend
 * @property {string} wording
 * @property {boolean} kept Marked "Not private".
 * @property {boolean} [hidden] Without a wording, the service chooses what stands in for it.
 */
/** @typedef {{ text: string, itemId?: string }} Piece */
/**
 * @typedef {object} Draft
 * @property {number} format
 * @property {string} id
 * @property {number} openedAt
 * @property {string} threadId
 * @property {string} token
 * @property {Piece[]} pieces The message, cut at the edges of its flagged details.
 * @property {Item[]} items
 * @property {boolean} [keepWords] Of an own-words thread: a wording describes a detail, and does not replace it.
 * @property {Pick<SendOptions<boolean>, "attachmentIds" | "history" | "reply">} options
 * @property {boolean} expired The token is of no more use.
 * @property {boolean} stored The service has the message, and only Soc's reply is missing.
 */

const FORMAT = 2;
const READABLE_FORMATS = [1, FORMAT]; // Format 1 lacks `keepWords`, `hidden` and `reply`.
const PREFIX = "pocketsoc-draft:";
const REMOVED = "[removed]";

/**
 * @param {string} threadId
 * @param {string} text
 * @param {Card} card
 * @param {Draft["options"]} options
 * @returns {Draft}
 */
export function newDraft(threadId, text, card, { attachmentIds, history, reply }) {
  return {
    format: FORMAT,
    id: crypto.randomUUID(),
    openedAt: Date.now(),
    threadId,
    token: card.token,
    pieces: cut(text, card),
    items: card.items.map(({ id, type, excerpt, neverSend }) => ({
      id,
      type,
      excerpt,
      neverSend,
      wording: "",
      kept: false,
      hidden: card.keepWords,
    })),
    keepWords: card.keepWords,
    options: { attachmentIds, history, reply },
    expired: false,
    stored: false,
  };
}

/**
 * @param {string} text
 * @param {Card} card
 */
function cut(text, card) {
  const points = [...text]; // The API counts code points; a string's own indices count UTF-16 units.
  if (card.items.some(({ start, end, excerpt }) => points.slice(start, end).join("") !== excerpt)) {
    throw new TypeError("The card is not for this text. Give the text exactly as it was sent.");
  }
  const places = card.items.flatMap((item) => item.occurrences.map((place) => ({ ...place, itemId: item.id })));
  /** @type {Piece[]} */
  const pieces = [];
  let reached = 0;
  for (const { start, end, itemId } of places.sort((a, b) => a.start - b.start)) {
    pieces.push({ text: points.slice(reached, start).join("") }, { text: points.slice(start, end).join(""), itemId });
    reached = end;
  }
  return [...pieces, { text: points.slice(reached).join("") }];
}

/** @param {Piece[]} pieces */
export const joined = (pieces) => pieces.map((piece) => piece.text).join("");

/** @param {Item} item */
export const isBlank = (item) => !item.neverSend && !item.kept && !item.wording.trim();

/** @param {Item} item */
export const isOpen = (item) => isBlank(item) && !item.hidden;

/**
 * The message with the answers so far in place.
 * @param {Draft} draft
 */
export function reworded({ pieces, items, keepWords }) {
  const byId = new Map(items.map((item) => [item.id, item]));
  return pieces.map(({ text, itemId }) => {
    const item = byId.get(itemId ?? "");
    if (!item || item.kept) return { text };
    if (item.neverSend) return { text: REMOVED, item };
    const wording = item.wording.trim();
    if (keepWords) return { text: `[${[labelOf(item, items), wording].filter(Boolean).join(": ")}]`, item };
    return { text: wording || (item.hidden ? `[${labelOf(item, items)}]` : text), item };
  });
}

/**
 * "name", or "name 2" among several.
 * @type {(item: Item, items: Item[]) => string}
 */
function labelOf(item, items) {
  const alike = items.filter(({ type }) => type === item.type);
  const type = (words.types[item.type] ?? item.type).toLowerCase();
  return alike.length > 1 ? `${type} ${alike.indexOf(item) + 1}` : type;
}

/**
 * What is sent again when the card has expired.
 * @param {Draft} draft
 */
export const textToResend = (draft) => joined(draft.keepWords ? draft.pieces : reworded(draft));

/**
 * @param {Draft} draft
 * @returns {Decision[]}
 */
export function decisions(draft) {
  return draft.items
    .filter((item) => !item.neverSend)
    .flatMap(
      /** @returns {Decision[]} */ ({ id, kept, wording }) => {
        if (kept) return [{ id, dismiss: true }];
        if (wording.trim()) return [{ id, abstraction: wording.trim() }];
        return draft.keepWords ? [] : [{ id, hide: true }];
      },
    );
}

/**
 * Browsers may write sessionStorage to disk, so never-send values and a solo thread's history stay out of it.
 * @param {Draft} draft
 */
export function keep(draft) {
  const secret = new Set(draft.items.filter((item) => item.neverSend).map((item) => item.id));
  const pieces = draft.pieces.map((piece) => (secret.has(piece.itemId ?? "") ? { ...piece, text: REMOVED } : piece));
  const items = draft.items.map((item) => (item.neverSend ? { ...item, excerpt: REMOVED } : item));
  const options = { ...draft.options, history: draft.options.history && [] };
  const kept = withStorage((storage) => {
    storage.setItem(PREFIX + draft.id, JSON.stringify({ ...draft, format: FORMAT, pieces, items, options }));
    return true;
  });
  return kept ?? false;
}

/** @param {Draft} draft */
export function forget(draft) {
  withStorage((storage) => storage.removeItem(PREFIX + draft.id));
}

/** Call it on sign-out. */
export function forgetDrafts() {
  for (const key of keys()) sessionStorage.removeItem(key);
}

/**
 * @param {string} threadId
 * @returns {Draft[]}
 */
export function keptDrafts(threadId) {
  return keys()
    .map((key) => withStorage((storage) => JSON.parse(storage.getItem(key) ?? "")))
    .filter((draft) => READABLE_FORMATS.includes(draft?.format) && draft.threadId === threadId)
    .sort((a, b) => a.openedAt - b.openedAt);
}

const keys = () => withStorage((storage) => Object.keys(storage).filter((key) => key.startsWith(PREFIX))) ?? [];

/**
 * Storage can be blocked, full or damaged, and the card works without it.
 * @template T
 * @param {(storage: Storage) => T} use
 */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}
