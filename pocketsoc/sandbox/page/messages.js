/** Draws messages: the person's words with what was hidden marked, beside the copy that Claude reads. */

import { element } from "../context-card/dom.js";
import { words } from "../context-card/index.js";
import { dayOf, timeOf } from "./shell.js";

/** @import { EntityType, Hidden, Memory, Message } from "../client/api.js" */

const STAND_IN_MARK = "[stand-in reply] ";

/**
 * @param {Message} message
 * @param {EntityType[]} shared The types that Soc reads as they were written.
 */
export function messageView(message, shared) {
  const { id, role, text, modelText, replaced, hidden, createdAt, replyPending, truncated } = message;
  if (role === "assistant") {
    const notes = [timeOf(createdAt), truncated && "cut short at its length limit"];
    return element(
      "div",
      { id, class: "message assistant" },
      caption(socName(text), ...notes),
      paragraph(withoutMark(text)),
    );
  }
  const notes = [timeOf(createdAt), replyPending && "no reply came"];
  if (!hidden.length) {
    const heading = caption("You", ...notes, replaced.length > 0 && "details replaced for good");
    return element("div", { id, class: "message user" }, heading, paragraph(...marked(modelText, replaced)));
  }
  const stillHidden = hidden.filter(({ type }) => !shared.includes(type));
  return element(
    "div",
    { id, class: "message user compared" },
    element("div", { class: "wrote" }, caption("What you wrote", ...notes), paragraph(...marked(text, stillHidden))),
    element("div", { class: "read" }, caption("What Claude read"), paragraph(...asRead(message, shared))),
  );
}

/**
 * A message or reply that is still on its way. A screen reader gets it once, when it is whole.
 * @type {(role: Message["role"], text: string) => HTMLElement}
 */
export function pendingView(role, text) {
  const author = role === "user" ? "You" : socName(text);
  const attributes = { class: `message ${role} pending`, "aria-hidden": "true" };
  return element("div", attributes, caption(author), paragraph(role === "user" ? text : withoutMark(text)));
}

/** @param {Message} first The first message of its day. */
export function dayView({ id, createdAt, expiresAt }) {
  const expiry = expiresAt ? `kept until ${dayOf(expiresAt)}` : "";
  return element(
    "p",
    { id: `day-${id}`, class: "day" },
    element("b", {}, dayOf(createdAt)),
    " ",
    element("span", {}, expiry),
  );
}

/** @param {Memory} record */
export function recordView({ id, title, text }) {
  const content = isStandIn(text)
    ? [element("p", {}, "With a real model, its summary of this thread appears here.")]
    : [element("h3", { dir: "auto" }, title ?? ""), paragraph(text)];
  return element("div", { id, class: "record" }, caption("What Soc will remember"), ...content);
}

/** @type {(text: string, place: Hidden) => string} */
export const excerpt = (text, { start, end }) => [...text].slice(start, end).join("");

/** @type {(message: Message, shared: EntityType[]) => (Node | string)[]} */
function asRead({ text, modelText, replaced, hidden }, shared) {
  const sharedValues = hidden.filter(({ type }) => shared.includes(type)).map((place) => excerpt(text, place));
  return marked(modelText, replaced, ({ type }) => (shared.includes(type) ? sharedValues.shift() : undefined));
}

/**
 * @param {string} text
 * @param {Hidden[]} places In order. Their offsets count code points.
 * @param {(place: Hidden) => string | undefined} [instead] Text to show in place of a mark.
 */
function marked(text, places, instead) {
  const points = [...text];
  const pieces = places.flatMap((place, index) => [
    points.slice(places[index - 1]?.end ?? 0, place.start).join(""),
    instead?.(place) ??
      element("mark", { title: words.types[place.type] }, points.slice(place.start, place.end).join("")),
  ]);
  return [...pieces, points.slice(places.at(-1)?.end ?? 0).join("")];
}

/** @type {(...parts: (string | false)[]) => HTMLElement} */
const caption = (...parts) => element("p", { class: "small" }, parts.filter(Boolean).join(" · "));

/** @type {(...pieces: (Node | string)[]) => HTMLElement} */
const paragraph = (...pieces) => element("p", { class: "words", dir: "auto" }, ...pieces);

/** @param {string} text Perhaps only the start of a reply. */
const isStandIn = (text) => STAND_IN_MARK.startsWith(text.slice(0, STAND_IN_MARK.length));

/** @param {string} text */
const socName = (text) => (isStandIn(text) ? "Soc · stand-in reply" : "Soc");

/** @param {string} text */
const withoutMark = (text) => (isStandIn(text) ? text.slice(STAND_IN_MARK.length) : text);
