/** The help box. It is on every screen while any thread is in crisis, and it takes no focus and blocks nothing. */

import { byId, tab } from "./shell.js";

/** @param {{ crisis: boolean }[]} threads */
export function showSupportFor(threads) {
  // A refused message may be stored nowhere, so no thread can vouch that its crisis is over.
  if (tab.get("support") !== "refusal") setSupport(threads.some(({ crisis }) => crisis) ? "thread" : "");
}

/** Call it when a message has been stored, or the clock has moved: the threads then have the last word. */
export function trustThreads() {
  if (tab.get("support")) setSupport("thread");
}

/** @param {string} reason It is kept, since a locked account or an outage hides the threads after a reload. */
function setSupport(reason) {
  tab.set("support", reason);
  byId("support").hidden = !reason;
}

addEventListener("refused-in-crisis", () => setSupport("refusal"));
setSupport(tab.get("support"));
