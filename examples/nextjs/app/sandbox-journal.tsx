"use client";

import { useClient } from "@pocketsoc/web/react";
import { downloadExport } from "./download-export";
import { Journal } from "./journal";

const USER_ID = "ada";

/** Signs in with the sandbox's stand-in for Clerk. Delete this file in your own app. */
export function SandboxJournal({ sandbox }: { sandbox: string }) {
  const client = useClient({
    userId: USER_ID,
    bridgeUrl: `${sandbox}/bridge`,
    appUrl: `${sandbox}/app`,
    streamUrl: `${sandbox}/stream`,
    async getClerkToken() {
      const request = { method: "POST", body: JSON.stringify({ userId: USER_ID }) };
      const response = await fetch(`${sandbox}/sandbox/sign-in`, request).catch(() => {
        throw new Error(`The sandbox does not answer. Run: pocketsoc serve --allow-origin ${location.origin}`);
      });
      return (await response.json()).clerkToken;
    },
  });
  return client && <Journal client={client} onExport={downloadExport} account={<small>Sandbox</small>} />;
}
