/** Draws `GET /sandbox/xray`: after every action, and now and then for changes that were made from outside. */

import { element } from "../context-card/dom.js";
import { verdicts } from "./findings.js";
import { SAMPLES } from "./samples.js";
import { byId, dayOf, explain, sandbox, tab } from "./shell.js";
import { sought } from "./sought.js";

const POLL_SECONDS = 10;
const QUOTED_CHARACTERS = 110;
/** @type {Record<string, string>} */
const NAMES = {
  identity: "Bridge",
  model: "Claude",
  app: "Store",
  analytics: "Analytics",
  logs: "Logs",
  clerk: "Sent to Clerk",
  stripe: "Sent to Stripe",
};

export function startLiveView() {
  const panels = Object.keys(SAMPLES).map(panel);
  let reading = false;
  let stale = false;

  async function refresh() {
    stale = reading;
    if (reading) return; // An x-ray reads everything, so there is one at a time, and one more if it was overtaken.
    reading = true;
    try {
      const [xray, { now }] = await Promise.all([sandbox("xray"), sandbox("status")]);
      const person = { ...sought(), name: tab.get("name"), userId: tab.get("userId"), pseudoId: tab.get("pseudoId") };
      update(byId("now"), dayOf(now));
      update(
        byId("matrix"),
        ...Object.keys({ ...NAMES, ...xray }).map((holder) => row(holder, verdicts(xray, holder, person))),
      );
      for (const draw of panels) draw(xray, person.pseudoId);
    } catch (error) {
      update(byId("now"), `unknown. ${explain(error)}`);
    }
    reading = false;
    if (stale) refresh();
  }

  addEventListener("sandbox-changed", refresh);
  setInterval(() => document.hidden || refresh(), POLL_SECONDS * 1000);
}

/** @type {(holder: string, found: import("./findings.js").Verdict[]) => Element} */
function row(holder, found) {
  const cells = found.map(({ label, kind }) => element("td", {}, element("span", { class: kind }, label)));
  return element(
    "tr",
    holder in SAMPLES ? {} : { class: "outside" },
    element("th", { scope: "row" }, NAMES[holder] ?? holder),
    ...cells,
  );
}

/**
 * Adds a holder's panel, and returns the function that fills it.
 * @param {string} holder
 * @returns {(xray: Record<string, any>, pseudoId: string) => void}
 */
function panel(holder) {
  const { about, none, sample } = SAMPLES[holder];
  const name = NAMES[holder];
  const quoted = element("div");
  const raw = element("pre", { tabindex: "0", role: "group", "aria-label": `${name}: raw data` });
  const details = element("details", {}, element("summary", { "aria-label": `Raw data of ${name}` }, "Raw data"), raw);
  const title = element("h3", {}, `${name} `, element("span", {}, about));
  byId("holders").append(element("article", { "aria-label": name }, title, quoted, details));
  return (xray, pseudoId) => {
    const values = Object.entries(sample(xray, pseudoId) ?? {});
    const terms = values.flatMap(([label, value]) => [element("dt", {}, label), element("dd", {}, shortened(value))]);
    update(quoted, terms.length ? element("dl", {}, ...terms) : element("p", { class: "small" }, none));
    update(raw, JSON.stringify(xray[holder], null, 2));
  };
}

/** @param {unknown} value */
function shortened(value) {
  const points = [...(typeof value === "string" ? value : JSON.stringify(value ?? null))];
  return points.slice(0, QUOTED_CHARACTERS).join("") + (points.length > QUOTED_CHARACTERS ? "…" : "");
}

/**
 * Leaves unchanged content alone, so that a selection or a screen reader's place survives a refresh.
 * @type {(target: Element, ...children: (Node | string)[]) => void}
 */
function update(target, ...children) {
  const next = /** @type {Element} */ (target.cloneNode());
  next.append(...children);
  if (!next.isEqualNode(target)) target.replaceChildren(...next.childNodes);
}
