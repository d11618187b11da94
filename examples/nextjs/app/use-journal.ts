import { ApiError, type Client, type Message, type Sent } from "@pocketsoc/web";
import { useEffect, useState } from "react";

const PAGE_LOAD = crypto.randomUUID();

/** The person's latest own-words thread, or a new one. */
async function openThread(client: Client) {
  let thread;
  for await (const each of client.threads()) {
    if (!each.keepWords || each.type !== "standard" || each.status !== "active") continue;
    thread = each;
    break;
  }
  // React runs an effect twice in development, and the key makes both runs get the same thread.
  thread ??= await client.createThread({ keepWords: true, idempotencyKey: PAGE_LOAD });
  const messages = [];
  for await (const message of client.messages(thread.id)) messages.push(message);
  return { thread, messages };
}

export function useJournal(client: Client) {
  const [threadId, setThreadId] = useState<string>();
  const [messages, setMessages] = useState<Message[]>([]);
  const [replySoFar, setReplySoFar] = useState("");
  const [crisis, setCrisis] = useState(false);
  const [failure, setFailure] = useState("");

  async function load() {
    const { thread, messages } = await openThread(client);
    setThreadId(thread.id);
    setMessages(messages);
    setCrisis(thread.crisis);
  }

  function add(sent: Sent) {
    const added = sent.status === "answered" ? [sent.message, sent.reply] : [sent.message];
    setMessages((shown) => [...shown.filter(({ id }) => id !== sent.message.id), ...added]);
    setReplySoFar("");
    setCrisis(sent.crisis);
    setFailure("");
  }

  function fail(error: unknown) {
    if (error instanceof ApiError && error.problem.crisis) setCrisis(true);
    setReplySoFar("");
    setFailure(error instanceof ApiError ? error.detail : error instanceof Error ? error.message : "That failed.");
  }

  useEffect(() => void load().catch(fail), [client]);

  return { threadId, messages, replySoFar, setReplySoFar, crisis, failure, load, add, fail };
}
