import { ApiError, apiError } from "./errors.js";
import { Sessions } from "./sessions.js";
import { baseUrl, jsonOf, send } from "./transport.js";

/** @import { ClientOptions, ReplyOptions, WriteOptions } from "./api.js" */
/** @typedef {"GET" | "POST" | "PUT" | "PATCH" | "DELETE"} Method */

/** Gives each API its own credential: the Clerk token goes only to the Bridge, the unlock token only to the app. */
export class Connection {
  #bridgeUrl;
  #appUrl;
  #streamUrl;
  #getClerkToken;
  #policy;
  /** @type {string | undefined} */
  unlockToken;
  sessions = new Sessions(() => this.bridge("POST", "/v1/session"));

  /** @param {ClientOptions} options */
  constructor({ bridgeUrl, appUrl, streamUrl, getClerkToken, retries = 3, maxWaitSeconds = 60, timeoutSeconds = 35 }) {
    this.#bridgeUrl = baseUrl("bridgeUrl", bridgeUrl);
    this.#appUrl = baseUrl("appUrl", appUrl);
    this.#streamUrl = streamUrl ? baseUrl("streamUrl", streamUrl) : undefined;
    this.#getClerkToken = getClerkToken;
    this.#policy = { retries, maxWaitSeconds, timeoutSeconds };
  }

  /**
   * @param {Method} method
   * @param {string} path
   * @param {object} [body]
   */
  async bridge(method, path, body) {
    const token = (await this.#getClerkToken({ skipCache: true }))?.trim();
    if (!token) throw new ApiError(0, { code: "signed_out", detail: "The callback gave no Clerk token." });
    return jsonOf(await this.#send(this.#bridgeUrl, method, path, body, { authorization: `Bearer ${token}` }));
  }

  /**
   * @param {Method} method
   * @param {string} path
   * @param {object} [body]
   */
  async anonymously(method, path, body) {
    return jsonOf(await this.#send(this.#appUrl, method, path, body, {}));
  }

  /**
   * Posts to a route that Soc answers. With `onText` it uses the streaming API, if there is one.
   * @param {string} path
   * @param {object} body
   * @param {ReplyOptions} options
   */
  async turn(path, body, { idempotencyKey, onText }) {
    let shown = "";
    /** @param {string} text */
    const show = (text) => {
      if (!shown.startsWith(text)) onText?.((shown = text)); // A resumed stream repeats what was already shown.
    };
    const streamed = onText && this.#streamUrl ? show : undefined;
    const result = await jsonOf(await this.app("POST", path, body, { idempotencyKey }, streamed));
    if (result.reply && result.reply.text !== shown) onText?.(result.reply.text);
    return result;
  }

  /**
   * @param {Method} method
   * @param {string} path
   * @param {object} [body]
   * @param {WriteOptions} [options]
   * @param {ReplyOptions["onText"]} [onText] Sends the request to the streaming API.
   */
  async app(method, path, body, { idempotencyKey } = {}, onText) {
    const base = (onText && this.#streamUrl) ?? this.#appUrl;
    const key = method === "GET" ? undefined : (idempotencyKey ?? crypto.randomUUID());
    for (let renewed = false; ; renewed = true) {
      let session;
      try {
        session = await this.sessions.current();
        const headers = {
          authorization: `Bearer ${session.token}`,
          "idempotency-key": key,
          "unlock-token": this.unlockToken,
        };
        return await this.#send(base, method, path, body, headers, onText);
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        const tokenRefused = error.status === 401 || error.code === "reverification_required";
        if (session && tokenRefused && !renewed) this.sessions.discard(session);
        // A copy, since every call that waited for a failed exchange gets the same error.
        else throw Object.assign(apiError(error.status, error.problem, error.retryAfter), { idempotencyKey: key });
      }
    }
  }

  /**
   * @param {string} base
   * @param {Method} method
   * @param {string} path
   * @param {object | undefined} body
   * @param {Record<string, string | undefined>} given
   * @param {ReplyOptions["onText"]} [onText]
   */
  #send(base, method, path, body, given, onText) {
    if (!/^\/[!-~]*$/.test(path)) throw new TypeError("A path starts with / and is URL-encoded.");
    const headers = new Headers();
    for (const [name, value] of Object.entries(given)) {
      if (value && !/^[ -~]+$/.test(value)) throw new TypeError(`The ${name} header takes only printable ASCII.`);
      if (value) headers.set(name, value);
    }
    if (body instanceof Blob || body === undefined) return send(base + path, { method, headers, body }, this.#policy);
    headers.set("content-type", "application/json");
    return send(base + path, { method, headers, body: JSON.stringify(body) }, this.#policy, onText);
  }
}
