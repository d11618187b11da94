/** Signs in, and shows the screen that fits the state of the account. */

import { Client } from "../client/index.js";
import { forgetDrafts } from "../context-card/index.js";
import { Chat } from "./chat.js";
import { startControls } from "./controls.js";
import { startLiveView } from "./live-view.js";
import { loadLock, loadReset, showLock, startLock } from "./lock.js";
import { loadPrivacy, startPrivacy } from "./privacy.js";
import { act, byId, dayOf, hasCode, onSubmit, sandbox, tab } from "./shell.js";
import { loadThreads } from "./threads.js";

const client = new Client({
  bridgeUrl: "/bridge",
  appUrl: "/app",
  streamUrl: "/stream",
  getClerkToken: async () => (await sandbox("sign-in", { userId: tab.get("userId") })).clerkToken,
});
const chat = new Chat(client);
const TABS = ["chat", "threads", "privacy"];
let screen = "";

/** @param {"sign-in" | "chat" | "threads" | "privacy" | "unlock" | "suspended" | "erased"} name */
function show(name) {
  screen = name;
  for (const each of document.querySelectorAll(".screen")) each.toggleAttribute("hidden", each.id !== name);
  byId("app-bar").hidden = name === "sign-in";
  byId("who").textContent = tab.get("name");
  for (const each of TABS) {
    byId(`show-${each}`).ariaPressed = String(each === name);
    byId(`show-${each}`).hidden = !TABS.includes(name);
  }
}

/** Moving the clock ends every token, so this always signs in afresh. */
async function enter() {
  if (!tab.get("userId")) return show("sign-in");
  if (await showReceipt()) return;
  try {
    tab.set("pseudoId", (await client.session({ fresh: true })).pseudoId);
  } catch (error) {
    if (hasCode(error, "person_changed")) return signOut(); // Erased, and the name now belongs to a new account.
    throw error;
  }
  const deletion = await client.deletion();
  if (deletion.state !== "active") return showSuspended(deletion);
  if ((await client.lockState()).needsUnlock) return showLocked();
  await chat.load();
  if (screen === "threads") await showThreads();
  if (TABS.includes(screen)) return;
  show("chat");
  chat.scrollToEnd();
  byId("text").focus();
}

async function showLocked() {
  chat.hideWriting();
  showLock(true);
  await loadReset(client);
  show("unlock");
  byId("locked").elements.passphrase.focus();
}

async function showChat() {
  await chat.load();
  show("chat");
  chat.scrollToEnd();
}

async function showThreads() {
  await loadThreads(client, (threadId) => {
    chat.open(threadId);
    act(null, () => showChat().then(() => byId("show-chat").focus()));
  });
  show("threads");
}

/** @param {import("../client/api.js").Deletion} deletion */
function showSuspended({ eraseAfter, cancellable }) {
  byId("erase-after").textContent = eraseAfter ? dayOf(eraseAfter) : "today";
  byId("receipt-code").textContent = tab.get("receiptCode");
  byId("code-note").hidden = !tab.get("receiptCode");
  byId("cancel-deletion").hidden = !cancellable;
  show("suspended");
}

async function showReceipt() {
  if (!tab.get("receiptCode")) return false;
  try {
    const signed = await client.receipt(tab.get("receiptCode"));
    byId("receipt").textContent = JSON.stringify(signed.receipt, null, 2);
    byId("save-receipt").href = URL.createObjectURL(new Blob([JSON.stringify(signed)], { type: "application/json" }));
  } catch (error) {
    if (hasCode(error, "receipt_not_ready", "not_found")) return false;
    throw error;
  }
  forgetWriting();
  show("erased");
  return true;
}

function forgetWriting() {
  chat.clear();
  forgetDrafts();
}

function signOut() {
  forgetWriting();
  sessionStorage.clear();
  location.reload();
}

/** @type {(id: string, action: () => Promise<unknown>) => void} */
const onClick = (id, action) => byId(id).addEventListener("click", () => act(byId(id), action));

onSubmit("sign-in", async ({ name }) => {
  const typed = name.value.trim();
  const { userId } = await sandbox("sign-in", { userId: typed.replace(/[^\p{L}\p{N}]+/gu, "-") });
  tab.set("name", typed);
  tab.set("userId", userId);
  await enter();
});
onSubmit("deletion", async () => {
  const deletion = await client.requestDeletion();
  tab.set("receiptCode", deletion.receiptCode);
  byId("deletion").reset();
  showSuspended(deletion);
  byId("suspended-title").focus();
});
onClick("cancel-deletion", async () => {
  await client.cancelDeletion();
  tab.set("receiptCode", "");
  await enter();
});
onClick("show-chat", showChat);
onClick("show-threads", showThreads);
onClick("show-privacy", async () => {
  await Promise.all([loadPrivacy(client), loadLock(client)]);
  show("privacy");
});
onClick("sign-out", async () => {
  if (!chat.hasUnsent || confirm("Signing out discards what you have not sent. Sign out?")) signOut();
});
addEventListener("account-changed", () => act(null, enter));

startPrivacy(client);
startLock(client, enter);
startControls(enter);
startLiveView();
act(null, enter);
