/** The buttons that move the sandbox's clock and run its scheduled jobs. */

import { element } from "../context-card/dom.js";
import { act, byId, dayOf, sandbox } from "./shell.js";
import { trustThreads } from "./support.js";

/** @param {() => Promise<unknown>} signInAgain */
export function startControls(signInAgain) {
  byId("controls").addEventListener("click", (/** @type {MouseEvent} */ event) => {
    const button = /** @type {Element} */ (event.target).closest("button");
    if (!button) return;
    const { days, job } = button.dataset;
    const run = async () => {
      const news = job ? await runJob(job) : await moveClock(Number(days));
      await signInAgain();
      byId("report").textContent = news;
    };
    act(button, run, byId("report"));
  });
  act(null, describeSandbox, byId("report"));
}

async function describeSandbox() {
  /** @type {{ realClaude: boolean, jobs: string[] }} */
  const { realClaude, jobs } = await sandbox("status");
  byId("model-note").textContent = realClaude
    ? "Replies come from the real Claude, so text leaves this machine."
    : "Replies come from a stand-in, not from Claude.";
  for (const button of byId("controls").querySelectorAll("[data-job]"))
    if (!jobs.includes(button.dataset.job)) button.remove();
  const others = jobs.filter((job) => !byId("controls").querySelector(`[data-job="${job}"]`));
  byId("other-jobs").append(
    ...others.map((job) => element("button", { type: "button", "data-job": job }, `Run ${job}`)),
  );
}

/** @param {number} advanceDays */
async function moveClock(advanceDays) {
  const { now } = await sandbox("clock", { advanceDays });
  trustThreads();
  return `It is now ${dayOf(now)}. Jobs run only when you start them.`;
}

/** @param {string} job */
async function runJob(job) {
  byId("report").textContent = `Running ${job}…`;
  const report = Object.entries(await sandbox(`jobs/${job}`, {})).filter(
    ([, count]) => typeof count === "number" && count,
  );
  const counts = report.map(([name, count]) => `${name.replace(/_|(?=[A-Z])/g, " ").toLowerCase()} ${count}`);
  return `Ran ${job}: ${counts.join(", ") || "nothing to report"}.`;
}
