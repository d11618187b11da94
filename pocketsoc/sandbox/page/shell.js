/** What every screen uses: elements by id, this tab's memory, the sandbox's own routes and the line for errors. */

import { ApiError } from "../client/index.js";

const PREFIX = "pocketsoc-page:";

/** @type {(id: string) => any} */
export const byId = (id) => document.getElementById(id);

/**
 * @typedef {"name" | "userId" | "pseudoId" | "threadId" | "receiptCode" | "typing" | "lastTry" | "abstracted"
 *   | "support" | "everShared"} Remembered
 */
export const tab = {
  /** @param {Remembered} key */
  get: (key) => sessionStorage.getItem(PREFIX + key) ?? "",
  /** @type {(key: Remembered, value: string) => void} */
  set: (key, value) => (value ? sessionStorage.setItem(PREFIX + key, value) : sessionStorage.removeItem(PREFIX + key)),
};

/** @type {(path: string, body?: object) => Promise<any>} */
export async function sandbox(path, body) {
  const response = await fetch(`/sandbox/${path}`, body && { method: "POST", body: JSON.stringify(body) }).catch(() => {
    throw new ApiError(0, { code: "network_error", detail: "No answer came." });
  });
  if (!response.ok) throw new ApiError(response.status, await response.json());
  return response.json();
}

/** @type {(error: unknown, ...codes: string[]) => boolean} */
export const hasCode = (error, ...codes) => error instanceof ApiError && codes.includes(error.code);

/** @param {unknown} error */
export function explain(error) {
  if (hasCode(error, "network_error")) return "The sandbox does not answer. Is it still running?";
  if (error instanceof ApiError) return error.detail;
  reportError(error);
  return "The page failed. The browser’s console says why.";
}

/** @param {string} moment */
export const dayOf = (moment) => new Date(moment).toLocaleDateString("en-GB", { dateStyle: "long" });

/** @param {string} moment */
export const timeOf = (moment) => new Date(moment).toLocaleTimeString("en-GB", { timeStyle: "short" });

/**
 * Tells the rest of the page what a refusal says about the person or the account.
 * @param {unknown} error
 */
export function announce(error) {
  if (error instanceof ApiError && error.problem.crisis) dispatchEvent(new Event("refused-in-crisis"));
  if (hasCode(error, "account_suspended", "account_locked", "person_changed"))
    dispatchEvent(new Event("account-changed"));
}

/**
 * Runs what a control does, one run at a time, then tells the page that the sandbox may have changed.
 * @param {Element | null} control
 * @param {() => Promise<unknown>} action
 * @param {Element} [outlet] Where a failure is shown.
 */
export async function act(control, action, outlet = byId("trouble")) {
  if (control?.ariaDisabled === "true") return;
  control?.setAttribute("aria-disabled", "true"); // Not disabled, which would drop the focus.
  outlet.textContent = "";
  outlet.classList.remove("failed");
  try {
    await action();
  } catch (error) {
    outlet.textContent = explain(error);
    outlet.classList.add("failed");
    announce(error);
  } finally {
    control?.removeAttribute("aria-disabled");
    dispatchEvent(new Event("sandbox-changed"));
  }
}

/**
 * @param {string} id Of a form. Its first submit button is marked busy.
 * @param {(fields: Record<string, HTMLInputElement>, pressed: Element | null) => Promise<string | void>} action
 *   May return news for the form's status line.
 */
export function onSubmit(id, action) {
  const form = byId(id);
  const status = form.querySelector("[role=status]") ?? undefined;
  form.addEventListener("submit", (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    const run = async () => {
      const news = await action(form.elements, event.submitter);
      if (news) status?.append(news);
    };
    act(form.querySelector("button:not([type=button])"), run, status);
  });
}
