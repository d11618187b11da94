/** An app's use of the package. Each @ts-expect-error fails the check if the types would allow the mistake. */

import { ApiError, Client, type Message } from "@pocketsoc/web";
import type { Thread } from "@pocketsoc/web/client/api.js";
import { Client as ByReleasedPath } from "@pocketsoc/web/client/index.js";
import { ContextCard as CardElement, words } from "@pocketsoc/web/context-card";
import { ContextCard, useClient } from "@pocketsoc/web/react";

const options = { bridgeUrl: "/bridge", appUrl: "/app", streamUrl: "/stream", getClerkToken: async () => null };

export async function write(client: Client = new ByReleasedPath(options)): Promise<Message> {
  const thread: Thread = await client.createThread({ keepWords: true });
  const result = await client.send(thread.id, "Hello", { onText: (text) => text.trim() });
  // @ts-expect-error The result may be a card.
  result.reply;
  if (result.status !== "card") return result.reply;
  new CardElement().open(client, { threadId: thread.id, text: "Hello", card: result.card });

  const saved = await client.send(thread.id, "Hello", { reply: false });
  // @ts-expect-error A saved entry has no reply.
  if (saved.status !== "card") saved.reply;
  // @ts-expect-error There is no such type.
  await client.setSharing(["HEALTH"]);
  (await client.rehydrate("[PERSON_1]", "map")).trim();
  (await client.rehydrate(["[PERSON_1]"], "map")).map((text) => text.trim());
  return (await client.confirmCard(result.card.token, [{ id: "1", hide: true }])).reply;
}

words.confirm = "Send";
document.createElement("context-card").edit();
document.body.addEventListener("context-saved", ({ detail }) => detail.answer?.message.text);
// @ts-expect-error That event has no answer.
document.addEventListener("context-edit", ({ detail }) => detail.answer);

export function Chat() {
  const client = useClient({ ...options, userId: "user" });
  return (
    client && (
      <>
        <ContextCard client={client} threadId="id" onError={(error) => error instanceof ApiError && error.code} />
        {/* @ts-expect-error A card needs its thread. */}
        <ContextCard client={client} />
        <context-card ref={(card) => card?.edit()} oncontext-edit={({ detail }) => detail.text.trim()} />
      </>
    )
  );
}
