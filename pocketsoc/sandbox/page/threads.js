/** The list of the person's threads. */

import { button, element } from "../context-card/dom.js";
import { byId, dayOf } from "./shell.js";

/** @import { Message, Thread } from "../client/api.js" */
/** @import { Client } from "../client/index.js" */

/** @type {(client: Client, open: (threadId: string) => void) => Promise<void>} */
export async function loadThreads(client, open) {
  const threads = await journalThreads(client);
  const rows = await Promise.all(
    threads.map(async (thread) => {
      /** @type {{ items: Message[] }} */
      const { items } = await client.request("GET", `/v1/threads/${thread.id}/messages?limit=1`);
      const row = button("", () => open(thread.id));
      row.append(...summary(thread, items[0]));
      return element("li", {}, row);
    }),
  );
  byId("thread-list").replaceChildren(...rows);
}

/** @param {Client} client */
export const journalThreads = async (client) => (await all(client.threads())).filter(({ type }) => type === "standard");

/** @type {<T>(items: AsyncIterable<T>) => Promise<T[]>} */
export async function all(items) {
  const gathered = [];
  for await (const item of items) gathered.push(item);
  return gathered;
}

/** @type {(thread: Thread, first?: Message) => HTMLElement[]} */
function summary({ createdAt, keepWords, status, messageCount, expiresAt }, first) {
  const facts = [
    keepWords ? "Own words" : "Abstracted",
    messageCount === 1 ? "1 message" : `${messageCount} messages`,
    status === "completed" && "finished",
    expiresAt && `kept until ${dayOf(expiresAt)}`.replaceAll(" ", "\u00a0"),
  ];
  return [
    element("b", {}, dayOf(createdAt)),
    element("span", { class: "opening", dir: "auto" }, first?.text ?? "Nothing written yet"),
    element("span", { class: "small" }, facts.filter(Boolean).join(" · ")),
  ];
}
