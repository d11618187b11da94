/** One HTTP request, tried again while that may help. */

import { ApiError, apiError } from "./errors.js";
import { eventsOf } from "./events.js";

/** @typedef {{ status: number, headers: Headers, body: Blob }} Reply */
/** @typedef {{ retries: number, maxWaitSeconds: number, timeoutSeconds: number }} RetryPolicy */

const TRANSIENT_STATUSES = [0, 429, 502, 503, 504];
const FIRST_WAIT_SECONDS = 0.5;

/**
 * @param {string} url
 * @param {RequestInit} request
 * @param {RetryPolicy} policy
 * @param {(textSoFar: string) => void} [onText] For the streaming API. Each try starts again from no text.
 * @returns {Promise<Reply>}
 */
export async function send(url, request, { retries, maxWaitSeconds, timeoutSeconds }, onText) {
  for (let tried = 0, maybeDone = false; ; tried++) {
    const reply = await once(url, request, timeoutSeconds, onText);
    if (reply.status >= 200 && reply.status < 300) return reply;
    const error = await errorOf(reply);
    if (maybeDone && request.method === "DELETE" && error.code === "not_found") return emptyReply(204);
    const backoff = Math.min(FIRST_WAIT_SECONDS * 2 ** tried * (0.5 + Math.random() / 2), maxWaitSeconds);
    const wait = Math.max(error.retryAfter ?? 0, backoff);
    if (tried >= retries || wait > maxWaitSeconds || !isRetryable(error)) throw error;
    maybeDone ||= error.status === 0 || error.status >= 500;
    await new Promise((resolve) => setTimeout(resolve, wait * 1000));
  }
}

/**
 * @param {Reply} reply
 * @returns {Promise<any>}
 */
export async function jsonOf(reply) {
  if (reply.status === 204) return undefined;
  try {
    return JSON.parse(await reply.body.text());
  } catch {
    throw unexpected(reply); // The parser's own error quotes the body.
  }
}

/**
 * @param {string} name
 * @param {string} address
 */
export function baseUrl(name, address) {
  // A path is relative to the page. A server that renders that page has no location, and makes no calls.
  if (!globalThis.location && /^\/(?![/\\])/.test(address)) return address;
  const url = new URL(address, globalThis.location?.href);
  const loopback = ["localhost", "127.0.0.1", "[::1]"].includes(url.hostname);
  if (!address || (url.protocol !== "https:" && !(url.protocol === "http:" && loopback))) {
    throw new TypeError(`${name} must be an https URL, or an http one on this machine.`);
  }
  return url.href.replace(/\/+$/, "");
}

/**
 * @param {string} url
 * @param {RequestInit} request
 * @param {number} timeoutSeconds
 * @param {(textSoFar: string) => void} [onText]
 * @returns {Promise<Reply>}
 */
async function once(url, request, timeoutSeconds, onText) {
  // A cookie or a referrer could tie the pseudonym to the person, and a redirect could carry their text elsewhere.
  /** @type {RequestInit} */
  const discreet = { credentials: "omit", referrerPolicy: "no-referrer", redirect: "manual" };
  const connection = new AbortController();
  const startTimer = () => setTimeout(() => connection.abort(), timeoutSeconds * 1000);
  let timer = startTimer();
  let inCallback = false;
  try {
    const response = await fetch(url, { ...request, ...discreet, signal: connection.signal });
    const { headers, body } = response;
    if (!(onText && body && headers.get("content-type")?.startsWith("text/event-stream"))) {
      const status = response.type === "opaqueredirect" ? 302 : response.status;
      return { status, headers, body: await response.blob() };
    }
    let text = "";
    for await (const events of eventsOf(body)) {
      clearTimeout(timer);
      timer = startTimer();
      for (const { name, data } of events) {
        if (name === "result") return { status: 200, headers, body: new Blob([data]) };
        if (name === "error") return refusalIn(data);
        if (name !== "delta") continue;
        text += JSON.parse(data).text;
        inCallback = true;
        onText(text);
        inCallback = false;
      }
    }
    return emptyReply(0); // The stream ended without a result.
  } catch (error) {
    if (inCallback) throw error;
    return emptyReply(0);
  } finally {
    clearTimeout(timer);
    if (onText) connection.abort();
  }
}

/**
 * An `error` event, as the response that the plain route would have given.
 * @param {string} data
 */
function refusalIn(data) {
  const headers = new Headers({ "content-type": "application/problem+json" });
  return { status: JSON.parse(data).status ?? 500, headers, body: new Blob([data]) };
}

/** @param {number} status */
const emptyReply = (status) => ({ status, headers: new Headers(), body: new Blob() });

/**
 * A person in crisis is not kept waiting on retries: the app should show help at once.
 * @param {ApiError} error
 */
const isRetryable = (error) =>
  (TRANSIENT_STATUSES.includes(error.status) || error.code === "conflict") && !error.problem.crisis;

/** @param {Reply} reply */
async function errorOf(reply) {
  if (reply.status === 0) return new ApiError(0, { code: "network_error", detail: "No answer came from the service." });
  const isProblem = reply.headers.get("content-type")?.startsWith("application/problem+json");
  const problem = isProblem ? await jsonOf(reply).catch(() => null) : null;
  const isOurs = typeof problem?.code === "string" && typeof problem.detail === "string";
  return isOurs ? apiError(reply.status, problem, retryAfter(reply)) : unexpected(reply);
}

/**
 * Its body is left out: a proxy's error page may repeat the request.
 * @param {Reply} reply
 */
function unexpected(reply) {
  const detail = `An answer with status ${reply.status} is not the API's own. Check the URL.`;
  return new ApiError(reply.status, { code: "unexpected_response", detail }, retryAfter(reply));
}

/** @param {Reply} reply */
function retryAfter(reply) {
  const stated = reply.headers.get("retry-after") ?? "";
  const seconds = /^\d+$/.test(stated) ? Number(stated) : (Date.parse(stated) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}
