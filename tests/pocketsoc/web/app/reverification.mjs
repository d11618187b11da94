/** Runs Clerk's own useReverification against the sandbox. Only the prompt is a stand-in. */

import { ClerkInstanceContext, useReverification } from "@clerk/shared/react";
import { Client } from "@pocketsoc/web";
import { createElement } from "react";
import { renderToString } from "react-dom/server";

const sandbox = process.argv[2];
let verifiedRecently = false;

async function getClerkToken() {
  const body = JSON.stringify({ userId: "grace", verifiedRecently });
  return (await (await fetch(`${sandbox}/sandbox/sign-in`, { method: "POST", body })).json()).clerkToken;
}

function withPrompt(action) {
  let wrapped;
  const clerk = {
    __internal_openReverification({ level, afterVerification }) {
      console.log("prompt", level ?? "default");
      verifiedRecently = true;
      afterVerification();
    },
  };
  const Probe = () => void (wrapped = useReverification(action));
  renderToString(createElement(ClerkInstanceContext.Provider, { value: { value: clerk } }, createElement(Probe)));
  verifiedRecently = false;
  return wrapped();
}

const client = new Client({ bridgeUrl: `${sandbox}/bridge`, appUrl: `${sandbox}/app`, getClerkToken });
const plainFetch = async () =>
  fetch(`${sandbox}/bridge/v1/identity/export`, { headers: { authorization: `Bearer ${await getClerkToken()}` } });

await withPrompt(() => client.deleteThread("missing")).catch((error) => console.log(error.code));
console.log("status" in (await withPrompt(plainFetch)) ? "refused" : "exported");
console.log((await withPrompt(() => client.requestDeletion())).state);
