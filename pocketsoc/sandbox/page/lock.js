/** The passphrase lock: its settings, and the screen that asks for the passphrase. */

import { act, byId, dayOf, onSubmit } from "./shell.js";

/** @import { Client } from "../client/index.js" */

/** @param {Client} client */
export async function loadLock(client) {
  showLock((await client.lockState()).locked);
}

/** @param {Client} client */
export async function loadReset(client) {
  const { discardAfter } = await client.lockReset();
  byId("discard-after").textContent = discardAfter ? dayOf(discardAfter) : "";
  byId("cancel-reset").hidden = !discardAfter;
  byId("request-reset").hidden = Boolean(discardAfter);
}

/** @type {(client: Client, enter: () => Promise<void>) => void} */
export function startLock(client, enter) {
  onSubmit("set-lock", async ({ passphrase }) => {
    showLock(true, await client.lock(passphrase.value));
    passphrase.value = "";
    byId("lock-now").focus();
  });
  onSubmit("remove-lock", async ({ secret }) => {
    await client.removeLock({ passphrase: secret.value });
    secret.value = "";
    showLock(false);
    byId("set-lock").elements.passphrase.focus();
  });
  onSubmit("locked", async ({ passphrase }) => {
    await client.unlock(passphrase.value);
    passphrase.value = "";
    await enter();
  });
  onSubmit("recovery", async ({ code }) => {
    await client.removeLock({ recoveryCode: code.value });
    code.value = "";
    await enter();
  });
  onSubmit("request-reset", () => client.requestLockReset().then(enter));
  onSubmit("cancel-reset", () => client.cancelLockReset().then(enter));
  byId("lock-now").addEventListener("click", () => act(byId("lock-now"), () => client.relock().then(enter)));
}

/** @type {(locked: boolean, recoveryCode?: string) => void} */
export function showLock(locked, recoveryCode = "") {
  byId("set-lock").hidden = locked;
  byId("remove-lock").hidden = !locked;
  byId("recovery-code").textContent = recoveryCode;
  byId("recovery-note").hidden = !recoveryCode;
}
