import type { Client } from "@pocketsoc/web";
import { ContextCard, type ContextCardProps } from "@pocketsoc/web/react";
import { type ReactNode, useRef, useState } from "react";
import { Entry } from "./entry";
import { useJournal } from "./use-journal";

interface Props {
  client: Client;
  onExport: (client: Client) => Promise<unknown>;
  account: ReactNode;
}

export function Journal({ client, onExport, account }: Props) {
  const { threadId, messages, replySoFar, setReplySoFar, crisis, failure, load, add, fail } = useJournal(client);
  const [text, setText] = useState("");
  const [review, setReview] = useState(false);
  const [sending, setSending] = useState(false);
  const [flagged, setFlagged] = useState<ContextCardProps["flagged"]>();
  const lastTry = useRef({ request: "", idempotencyKey: "" });

  async function send(reply: boolean) {
    if (!threadId) return;
    // Trying again after a failure reuses the key, so the entry is stored once.
    const request = JSON.stringify([text, reply, review]);
    if (lastTry.current.request !== request) lastTry.current = { request, idempotencyKey: crypto.randomUUID() };
    setSending(true);
    try {
      const result = await client.send(threadId, text, {
        reply,
        onPii: review ? "card" : undefined,
        onText: setReplySoFar,
        idempotencyKey: lastTry.current.idempotencyKey,
      });
      if (result.status === "card") setFlagged({ text, reply, card: result.card });
      else add(result);
      setText("");
      lastTry.current.request = "";
    } catch (error) {
      fail(error);
    } finally {
      setSending(false);
    }
  }

  const cannotSend = sending || !threadId || !text.trim();
  return (
    <main>
      <header>
        <h1>Journal</h1>
        <button onClick={() => onExport(client).catch(fail)}>Export</button>
        {account}
      </header>
      {crisis && (
        <aside role="alert" aria-label="Support">
          If you could be in danger, please call your local emergency number, or find someone to talk to at{" "}
          <a href="https://findahelpline.com" rel="noreferrer">
            findahelpline.com
          </a>
          .
        </aside>
      )}
      <section role="log" aria-label="Entries">
        {messages.map((message) => (
          <Entry key={message.id} message={message} />
        ))}
      </section>
      {threadId && (
        <ContextCard
          client={client}
          threadId={threadId}
          flagged={flagged}
          onText={setReplySoFar}
          onSaved={({ answer }) => (answer ? add(answer) : load().catch(fail))}
          onEdit={(unsent) => setText((typed) => [unsent, typed].filter(Boolean).join("\n\n"))}
          onError={fail}
        />
      )}
      {replySoFar && (
        <p className="reply" aria-busy="true">
          {replySoFar}
        </p>
      )}
      {failure && <p role="alert">{failure}</p>}
      <textarea
        aria-label="New entry"
        placeholder="What is on your mind?"
        dir="auto"
        spellCheck={false}
        readOnly={sending}
        value={text}
        onChange={(event) => setText(event.target.value)}
      />
      <footer>
        <label>
          <input type="checkbox" checked={review} onChange={(event) => setReview(event.target.checked)} /> Review
          details first
        </label>
        <button disabled={cannotSend} onClick={() => send(false)}>
          Save
        </button>
        <button disabled={cannotSend} onClick={() => send(true)}>
          Ask Soc
        </button>
      </footer>
    </main>
  );
}
