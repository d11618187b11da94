/** Imports every entry point where there is no DOM, and renders the React wrapper as a server would. */

import { Client } from "@pocketsoc/web";
import "@pocketsoc/web/client";
import "@pocketsoc/web/context-card";
import "@pocketsoc/web/context-card/index.js";
import { Client as ByReleasedPath } from "@pocketsoc/web/client/index.js";
import { ContextCard, useClient } from "@pocketsoc/web/react";
import { createElement } from "react";
import { renderToString } from "react-dom/server";

function Chat() {
  const client = useClient({ userId: "ada", bridgeUrl: "/bridge", appUrl: "/app", getClerkToken: () => "" });
  return createElement(ContextCard, { client, threadId: "id", className: "cards" });
}
console.log(Client === ByReleasedPath, renderToString(createElement(Chat)));
