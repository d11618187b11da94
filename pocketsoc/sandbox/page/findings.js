/**
 * Searches the x-ray for one person. No verdict is fixed in advance: a leak would show.
 * It matches whole words and does not decode base64. For Clerk and Stripe it sees only the backend's requests to them.
 */

/** @typedef {{ name: string, userId: string, pseudoId: string, words: Set<string>, details: Set<string>, keptDetails: boolean }} Sought */
/** @typedef {{ label: string, kind: "found" | "sealed" | "leak" | "absent" }} Verdict */
/** @typedef {[field: string, value: string]} Value */

const PROSE_FIELD = /^(content|system)$|text|comment/i;
/** Such as "34" or "active", which also occur in timestamps and states. These count only in fields for prose. */
const COMMONPLACE = /^(\P{L}{0,8}|\p{Ll}{1,8}|.{1,3})$/u;
/** @type {Verdict} */
const ABSENT = { label: "No", kind: "absent" };
/** @type {Verdict} */
const NOTHING_SOUGHT = { label: "–", kind: "absent" };

/**
 * Whether a holder has the person's name, pseudonym, words and flagged details.
 * @param {Record<string, any>} xray
 * @param {string} holder
 * @param {Sought} sought
 */
export function verdicts(xray, holder, { name, userId, pseudoId, words, details, keptDetails }) {
  const values = [...valuesIn(xray[holder], "")];
  /** @type {(needles: Iterable<string>, label: string, expectedIn: string[]) => Verdict} */
  const search = (needles, label, expectedIn) => {
    const given = [...needles].filter(Boolean);
    if (!given.length) return NOTHING_SOUGHT;
    return given.some((needle) => holds(values, needle))
      ? { label, kind: expectedIn.includes(holder) ? "found" : "leak" }
      : ABSENT;
  };
  const inClear = search(words, "Readable", ["model", "analytics"]);
  const leaked = search(details, "Yes", []);
  const sealedToo = keptDetails && holder === "app" && leaked.kind === "absent";
  return [
    search([name, userId], "Yes", ["identity", "clerk"]),
    search([pseudoId], "Yes", ["identity", "app"]),
    inClear.kind === "absent" ? (otherForm(xray, holder, pseudoId) ?? inClear) : inClear,
    sealedToo ? (otherForm(xray, holder, pseudoId) ?? leaked) : leaked,
  ];
}

/**
 * Words that a search cannot find, though they are or may be there.
 * @type {(xray: Record<string, any>, holder: string, pseudoId: string) => Verdict | undefined}
 */
function otherForm(xray, holder, pseudoId) {
  if (holder === "app" && sealedItems(xray, pseudoId).length) return { label: "Ciphertext", kind: "sealed" };
  if (holder === "analytics" && messageRows(xray).some((row) => row.scrubbed_text))
    return { label: "Maybe", kind: "found" };
}

/** @type {(xray: Record<string, any>, pseudoId: string) => any[]} */
export const sealedItems = (xray, pseudoId) =>
  xray.app.reflections.filter((/** @type {any} */ item) => item.pk === pseudoId && item.sealed);

/** @type {(xray: Record<string, any>) => any[]} */
export const messageRows = (xray) => xray.analytics.anon_messages ?? [];

/** @type {(values: Value[], needle: string) => boolean} */
function holds(values, needle) {
  const searched = COMMONPLACE.test(needle) ? values.filter(([field]) => PROSE_FIELD.test(field)) : values;
  return searched.some(([, value]) => standsIn(value, needle));
}

/**
 * As a whole word, so that a flagged Sam is not found in `user_Sam`, nor an age of 34 in the tag `[EMAIL#34]`.
 * @type {(text: string, needle: string) => boolean}
 */
function standsIn(text, needle) {
  for (let at = text.indexOf(needle); at >= 0; at = text.indexOf(needle, at + 1)) {
    if (!/[\w#]/.test(text.charAt(at - 1) + text.charAt(at + needle.length))) return true;
  }
  return false;
}

/**
 * Every key and value, and those of JSON that is held inside a string.
 * @param {unknown} value
 * @param {string} field
 * @returns {Generator<Value>}
 */
function* valuesIn(value, field) {
  if (Array.isArray(value)) for (const child of value) yield* valuesIn(child, field);
  else if (value && typeof value === "object") {
    for (const [key, child] of Object.entries(value))
      yield* [/** @type {Value} */ (["", key]), ...valuesIn(child, key)];
  } else if (value != null) {
    yield [field, String(value)];
    if (/^[[{]"/.test(String(value))) yield* valuesIn(parsed(String(value)), field);
  }
}

/** @param {string} text */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}
