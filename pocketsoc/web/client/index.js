/** A client for one signed-in person. It runs in a browser, and in Node 20 or later. */

import { Connection } from "./connection.js";
import { jsonOf } from "./transport.js";

export { ApiError } from "./errors.js";

/** @import * as api from "./api.js" */
/** @import { Method } from "./connection.js" */

export class Client {
  #connection;

  /** @param {api.ClientOptions} options */
  constructor(options) {
    this.#connection = new Connection(options);
  }

  /** `fresh` exchanges a Clerk token now, as after a change of plan. */
  session({ fresh = false } = {}) {
    if (fresh) this.#connection.sessions.discard();
    return this.#connection.sessions.current();
  }

  /**
   * Any route of the app. A Blob is sent as it is, and a file comes back as a Blob.
   * @template [T=unknown]
   * @param {Method} method
   * @param {string} path
   * @param {object} [body]
   * @param {api.WriteOptions} [options]
   * @returns {Promise<T>}
   */
  async request(method, path, body, options) {
    const reply = await this.#connection.app(method, path, body, options);
    return reply.headers.has("content-disposition") ? /** @type {T} */ (reply.body) : jsonOf(reply);
  }

  /**
   * Any route of the Bridge.
   * @template [T=unknown]
   * @param {Method} method
   * @param {string} path
   * @param {object} [body]
   * @returns {Promise<T>}
   */
  bridge(method, path, body) {
    return this.#connection.bridge(method, path, body);
  }

  /**
   * Every item of any list. A page is fetched when it is reached.
   * @template [T=unknown]
   * @param {string} path
   * @returns {AsyncGenerator<T, void>}
   */
  async *list(path) {
    for (let target = path; target;) {
      /** @type {{ items: T[], next: string | null }} */
      const { items, next } = await this.request("GET", target);
      yield* items;
      target = next ? `${path}${path.includes("?") ? "&" : "?"}cursor=${encodeURIComponent(next)}` : "";
    }
  }

  /**
   * @param {api.ThreadType | api.ThreadOptions} [type] Or the options alone, for a standard thread.
   * @param {api.ThreadOptions} [options]
   * @returns {Promise<api.Thread>}
   */
  createThread(type = "standard", options = {}) {
    if (typeof type === "object") return this.createThread("standard", type);
    const { keepWords, assistant, idempotencyKey } = options;
    return this.request("POST", "/v1/threads", { type, keepWords, assistant }, { idempotencyKey });
  }

  /** @type {(threadId: string) => Promise<api.Thread>} */
  async thread(threadId) {
    return this.request("GET", threadPath(threadId));
  }

  /** @returns {AsyncGenerator<api.Thread, void>} Newest first. */
  threads() {
    return this.list("/v1/threads");
  }

  /** @type {(threadId: string) => Promise<api.Thread & { record: api.Memory | null }>} */
  async completeThread(threadId) {
    return this.request("POST", `${threadPath(threadId)}/complete`);
  }

  /** @type {(threadId: string) => Promise<void>} */
  async deleteThread(threadId) {
    return this.request("DELETE", threadPath(threadId));
  }

  /**
   * @template {boolean} [Reply=true]
   * @param {string} threadId
   * @param {string} text
   * @param {api.SendOptions<Reply>} [options]
   * @returns {Promise<api.Sent<Reply> | api.Flagged>}
   */
  async send(threadId, text, { onPii, reply, history, attachmentIds, ...options } = {}) {
    const body = { text, onPii, reply, history: history?.map(({ role, text }) => ({ role, text })), attachmentIds };
    return this.#connection.turn(`${threadPath(threadId)}/messages`, body, options);
  }

  /** @type {(threadId: string) => AsyncGenerator<api.Message, void>} Oldest first. */
  messages(threadId) {
    return this.list(`${threadPath(threadId)}/messages`);
  }

  /**
   * @template {boolean} [Reply=true] False if the card's message was sent with `reply: false`.
   * @param {string} token
   * @param {api.Decision[]} items
   * @param {Pick<api.ReplyOptions, "onText">} [options]
   * @returns {Promise<api.Sent<Reply>>}
   */
  confirmCard(token, items, { onText } = {}) {
    return this.#connection.turn("/v1/cards/confirm", { token, items }, { onText });
  }

  /** @type {(token: string) => Promise<api.Suggestion[]>} */
  async suggest(token) {
    return (await this.#json("POST", "/v1/cards/suggest", { token })).items;
  }

  /**
   * @param {api.MemoryKind} kind
   * @param {api.NewMemory} memory
   * @param {api.WriteOptions} [options]
   * @returns {Promise<api.Memory>}
   */
  async addMemory(kind, memory, options) {
    return this.request("POST", `/v1/${segment(kind)}`, memory, options);
  }

  /** @type {(kind: api.MemoryKind | "summaries") => AsyncGenerator<api.Memory, void>} Newest first. */
  memories(kind) {
    return this.list(`/v1/${segment(kind)}`);
  }

  /** @type {(texts: string | string[], map?: string, options?: api.ScrubOptions) => Promise<api.Scrubbed>} */
  scrub(texts, map, { known, bucket, standIns } = {}) {
    const entities = known?.map((each) => (typeof each === "string" ? { value: each } : each));
    return this.request("POST", "/v1/scrub", { texts: [texts].flat(), map, known: entities, bucket, standIns });
  }

  /**
   * One text gives one text, and a list gives a list.
   * @template {string | string[]} T
   * @param {T} texts
   * @param {string} map
   * @param {{ inJson?: boolean }} [options] `inJson`: the text is JSON source, so values are escaped.
   * @returns {Promise<T extends string ? string : string[]>}
   */
  async rehydrate(texts, map, { inJson } = {}) {
    const restored = [];
    for (const text of [texts].flat()) {
      restored.push((await this.#json("POST", "/v1/rehydrate", { text, map, inJson })).text);
    }
    return /** @type {any} */ (Array.isArray(texts) ? restored : restored[0]);
  }

  /** @returns {Promise<api.Sharing>} The types of detail that Soc may read in own-words threads. */
  sharing() {
    return this.request("GET", "/v1/account/sharing");
  }

  /** @type {(types: api.EntityType[]) => Promise<api.Sharing>} */
  setSharing(types) {
    return this.request("PUT", "/v1/account/sharing", { types });
  }

  /** @returns {Promise<api.Consent>} */
  consent() {
    return this.request("GET", "/v1/account/consent");
  }

  /** @type {(tier: api.ConsentTier, version: string) => Promise<api.Consent>} `version` is of the wording shown. */
  setConsent(tier, version) {
    return this.request("PUT", "/v1/account/consent", { tier, version });
  }

  /** @returns {Promise<api.Retention>} */
  retention() {
    return this.request("GET", "/v1/account/retention");
  }

  /** @type {(limits: { conversationDays?: number, summaryDays?: number, applyToExisting?: boolean }) => Promise<api.ChangedRetention>} */
  setRetention(limits) {
    return this.request("PUT", "/v1/account/retention", limits);
  }

  /** @returns {Promise<api.LockState>} */
  lockState() {
    return this.request("GET", "/v1/account/lock");
  }

  /**
   * Sets a passphrase, and leaves the account open for this client.
   * @param {string} passphrase
   * @returns {Promise<string>} The recovery code, which is given only this once.
   */
  async lock(passphrase) {
    const { unlockToken, recoveryCode } = await this.#json("POST", "/v1/account/lock", { passphrase });
    this.#connection.unlockToken = unlockToken;
    return recoveryCode;
  }

  /** @type {(proof: { passphrase: string } | { recoveryCode: string }) => Promise<void>} */
  async removeLock(proof) {
    await this.request("POST", "/v1/account/lock/remove", proof);
    this.#connection.unlockToken = undefined;
  }

  /**
   * Opens a locked account for this client. The token is kept in memory only.
   * @param {string} passphrase
   */
  async unlock(passphrase) {
    this.#connection.unlockToken = (await this.#json("POST", "/v1/account/unlock", { passphrase })).unlockToken;
  }

  /** Ends every unlock token, on every device. */
  async relock() {
    this.#connection.unlockToken = undefined;
    await this.request("DELETE", "/v1/account/unlock");
  }

  /** @returns {Promise<api.LockReset>} Show a pending one wherever the passphrase is asked for. */
  lockReset() {
    return this.request("GET", "/v1/account/lock/reset");
  }

  /** @returns {Promise<api.LockReset>} After seven days, all locked content is discarded and the lock is removed. */
  requestLockReset() {
    return this.request("POST", "/v1/account/lock/reset");
  }

  /** @returns {Promise<void>} */
  cancelLockReset() {
    return this.request("DELETE", "/v1/account/lock/reset");
  }

  /**
   * The export as one file, or as several if it is large. Each is fetched when it is reached.
   * @param {string} [passphrase] Encrypts them.
   * @returns {AsyncGenerator<File, void>}
   */
  async *exportFiles(passphrase) {
    const first = await this.#connection.app("POST", "/v1/account/export", { passphrase });
    if (first.status !== 202) return yield fileOf(first);
    for (let { cursor } = await jsonOf(first); cursor;) {
      const part = await this.#connection.app("POST", "/v1/account/export/parts", { cursor, passphrase });
      yield fileOf(part);
      cursor = part.headers.get("export-cursor");
    }
  }

  /** @returns {Promise<api.Deletion>} */
  deletion() {
    return this.request("GET", "/v1/account/deletion");
  }

  /** @returns {Promise<api.Deletion & { receiptCode: string }>} */
  requestDeletion() {
    return this.request("POST", "/v1/account/deletion");
  }

  /** @returns {Promise<void>} */
  cancelDeletion() {
    return this.request("DELETE", "/v1/account/deletion");
  }

  /** @type {(code: string) => Promise<api.Receipt>} Needs no sign-in. */
  receipt(code) {
    return this.#connection.anonymously("POST", "/v1/receipts/fetch", { code });
  }

  /** @type {(method: Method, path: string, body: object) => Promise<any>} */
  #json(method, path, body) {
    return this.request(method, path, body);
  }
}

/**
 * Arguments in the wrong order would otherwise put a person's text in a URL, and so in access logs.
 * @param {string} id
 */
function segment(id) {
  if (typeof id !== "string" || !/^[\w-]{1,128}$/.test(id))
    throw new TypeError("That is not an id. Check the order of the arguments.");
  return id;
}

/** @param {string} threadId */
const threadPath = (threadId) => `/v1/threads/${segment(threadId)}`;

/** @param {import("./transport.js").Reply} reply */
function fileOf({ headers, body }) {
  const name = /filename="(\w[\w.-]*)"/.exec(headers.get("content-disposition") ?? "")?.[1];
  // Both headers are hidden or shown together, and without the other a first part would pass for the whole.
  if (!name) throw new TypeError("The API's CORS settings must expose Content-Disposition and Export-Cursor.");
  return new File([body], name, { type: body.type });
}
