import { ClerkProvider } from "@clerk/nextjs";
import { connection } from "next/server";
import { ClerkJournal } from "./clerk-journal";
import { SandboxJournal } from "./sandbox-journal";

/** The browser calls PocketSoc itself, so this server, which knows who is signed in, never sees what they write. */
export default async function Page() {
  await connection(); // Read the variables when serving, not when building.
  if (!process.env.NEXT_PUBLIC_CLERK_PUBLISHABLE_KEY) {
    return <SandboxJournal sandbox={process.env.POCKETSOC_SANDBOX_URL || "http://127.0.0.1:8787"} />;
  }
  const { POCKETSOC_BRIDGE_URL: bridgeUrl, POCKETSOC_APP_URL: appUrl, POCKETSOC_STREAM_URL: streamUrl } = process.env;
  if (!bridgeUrl || !appUrl) throw new Error("Set POCKETSOC_BRIDGE_URL and POCKETSOC_APP_URL. See .env.example.");
  return (
    <ClerkProvider>
      <ClerkJournal urls={{ bridgeUrl, appUrl, streamUrl }} />
    </ClerkProvider>
  );
}
