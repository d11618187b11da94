"use client";

import { createElement, useEffect, useMemo, useRef } from "react";
import { Client } from "../client/index.js";
import { ContextCard as CardElement } from "../context-card/index.js";

export { forgetDrafts, words } from "../context-card/index.js";

/** @import { ClientOptions } from "../client/api.js" */
/** @import { ContextCardEvents } from "../context-card/elements.js" */
/** @import { FlaggedMessage } from "../context-card/index.js" */
/**
 * @typedef {object} ContextCardProps
 * @property {Client} client
 * @property {string} threadId
 * @property {Omit<FlaggedMessage, "threadId"> | null} [flagged] Each new `card` in it opens once.
 * @property {(detail: ContextCardEvents["context-saved"]["detail"]) => void} [onSaved]
 * @property {(text: string) => void} [onEdit]
 * @property {(textSoFar: string) => void} [onText]
 * @property {(error: unknown) => void} [onError]
 * @property {string} [className]
 */

/** Effects can run twice, and a card that opened twice would leave two drafts. */
const opened = new WeakSet();

/**
 * A client that lasts as long as one person stays signed in. It is null while nobody is.
 * @param {ClientOptions & { userId: string | null | undefined }} options `userId` is never sent anywhere.
 * @returns {Client | null}
 */
export function useClient({ userId, getClerkToken, ...settings }) {
  const latest = useLatest(getClerkToken);
  return useMemo(
    () => (userId ? new Client({ ...settings, getClerkToken: (options) => latest.current(options) }) : null),
    [userId, JSON.stringify(settings)],
  );
}

/**
 * The open Context Cards of one thread, including those from before a reload. Keep it mounted with the thread.
 * @param {ContextCardProps} props
 * @returns {import("react").ReactElement}
 */
export function ContextCard(props) {
  const { client, threadId, flagged, className } = props;
  const latest = useLatest(props);
  const host = useRef(/** @type {HTMLDivElement | null} */ (null));
  const restoredThread = useRef(/** @type {{ client: Client, threadId: string } | null} */ (null));

  useEffect(() => {
    const listening = new AbortController();
    /** @type {<N extends keyof ContextCardEvents>(name: N, listener: (event: HTMLElementEventMap[N]) => void) => void} */
    const on = (name, listener) => host.current?.addEventListener(name, listener, { signal: listening.signal });
    on("context-saved", ({ detail, target }) => {
      latest.current.onSaved?.(detail);
      /** @type {Element} */ (target).remove();
    });
    on("context-edit", ({ detail }) => latest.current.onEdit?.(detail.text));
    on("context-text", ({ detail }) => latest.current.onText?.(detail.text));
    on("context-error", ({ detail }) => latest.current.onError?.(detail.error));
    return () => listening.abort();
  }, []);

  useEffect(() => {
    if (restoredThread.current?.client !== client || restoredThread.current.threadId !== threadId) {
      restoredThread.current = { client, threadId };
      host.current?.replaceChildren(...CardElement.restore(client, threadId));
    }
    if (!flagged || opened.has(flagged.card)) return;
    opened.add(flagged.card);
    const card = new CardElement().open(client, { ...flagged, threadId });
    host.current?.append(card);
    card.focus();
  }, [client, threadId, flagged]);

  // The cards add and remove themselves, so React gets an element without children.
  return createElement("div", { ref: host, className });
}

/**
 * @template T
 * @param {T} value
 */
function useLatest(value) {
  const ref = useRef(value);
  useEffect(() => {
    ref.current = value;
  });
  return ref;
}
