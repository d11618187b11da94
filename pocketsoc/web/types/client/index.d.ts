/** A client for one signed-in person. It runs in a browser, and in Node 20 or later. */
export { ApiError } from "./errors.js";
import type * as api from "./api.js";
import type { Method } from "./connection.js";
/** @import * as api from "./api.js" */
/** @import { Method } from "./connection.js" */
export declare class Client {
    #private;
    /** @param {api.ClientOptions} options */
    constructor(options: api.ClientOptions);
    /** `fresh` exchanges a Clerk token now, as after a change of plan. */
    session({ fresh }?: {
        fresh?: boolean | undefined;
    }): Promise<api.Session>;
    /**
     * Any route of the app. A Blob is sent as it is, and a file comes back as a Blob.
     * @template [T=unknown]
     * @param {Method} method
     * @param {string} path
     * @param {object} [body]
     * @param {api.WriteOptions} [options]
     * @returns {Promise<T>}
     */
    request<T = unknown>(method: Method, path: string, body?: object, options?: api.WriteOptions): Promise<T>;
    /**
     * Any route of the Bridge.
     * @template [T=unknown]
     * @param {Method} method
     * @param {string} path
     * @param {object} [body]
     * @returns {Promise<T>}
     */
    bridge<T = unknown>(method: Method, path: string, body?: object): Promise<T>;
    /**
     * Every item of any list. A page is fetched when it is reached.
     * @template [T=unknown]
     * @param {string} path
     * @returns {AsyncGenerator<T, void>}
     */
    list<T = unknown>(path: string): AsyncGenerator<T, void>;
    /**
     * @param {api.ThreadType | api.ThreadOptions} [type] Or the options alone, for a standard thread.
     * @param {api.ThreadOptions} [options]
     * @returns {Promise<api.Thread>}
     */
    createThread(type?: api.ThreadType | api.ThreadOptions, options?: api.ThreadOptions): Promise<api.Thread>;
    /** @type {(threadId: string) => Promise<api.Thread>} */
    thread(threadId: string): Promise<api.Thread>;
    /** @returns {AsyncGenerator<api.Thread, void>} Newest first. */
    threads(): AsyncGenerator<api.Thread, void>;
    /** @type {(threadId: string) => Promise<api.Thread & { record: api.Memory | null }>} */
    completeThread(threadId: string): Promise<api.Thread & {
        record: api.Memory | null;
    }>;
    /** @type {(threadId: string) => Promise<void>} */
    deleteThread(threadId: string): Promise<void>;
    /**
     * @template {boolean} [Reply=true]
     * @param {string} threadId
     * @param {string} text
     * @param {api.SendOptions<Reply>} [options]
     * @returns {Promise<api.Sent<Reply> | api.Flagged>}
     */
    send<Reply extends boolean = true>(threadId: string, text: string, { onPii, reply, history, attachmentIds, ...options }?: api.SendOptions<Reply>): Promise<api.Sent<Reply> | api.Flagged>;
    /** @type {(threadId: string) => AsyncGenerator<api.Message, void>} Oldest first. */
    messages(threadId: string): AsyncGenerator<api.Message, void, any>;
    /**
     * @template {boolean} [Reply=true] False if the card's message was sent with `reply: false`.
     * @param {string} token
     * @param {api.Decision[]} items
     * @param {Pick<api.ReplyOptions, "onText">} [options]
     * @returns {Promise<api.Sent<Reply>>}
     */
    confirmCard<Reply extends boolean = true>(token: string, items: api.Decision[], { onText }?: Pick<api.ReplyOptions, "onText">): Promise<api.Sent<Reply>>;
    /** @type {(token: string) => Promise<api.Suggestion[]>} */
    suggest(token: string): Promise<api.Suggestion[]>;
    /**
     * @param {api.MemoryKind} kind
     * @param {api.NewMemory} memory
     * @param {api.WriteOptions} [options]
     * @returns {Promise<api.Memory>}
     */
    addMemory(kind: api.MemoryKind, memory: api.NewMemory, options?: api.WriteOptions): Promise<api.Memory>;
    /** @type {(kind: api.MemoryKind | "summaries") => AsyncGenerator<api.Memory, void>} Newest first. */
    memories(kind: "summaries" | api.MemoryKind): AsyncGenerator<api.Memory, void, any>;
    /** @type {(texts: string | string[], map?: string, options?: api.ScrubOptions) => Promise<api.Scrubbed>} */
    scrub(texts: string | string[], map: string | undefined, { known, bucket, standIns }?: api.ScrubOptions | undefined): Promise<api.Scrubbed>;
    /**
     * One text gives one text, and a list gives a list.
     * @template {string | string[]} T
     * @param {T} texts
     * @param {string} map
     * @param {{ inJson?: boolean }} [options] `inJson`: the text is JSON source, so values are escaped.
     * @returns {Promise<T extends string ? string : string[]>}
     */
    rehydrate<T extends string | string[]>(texts: T, map: string, { inJson }?: {
        inJson?: boolean;
    }): Promise<T extends string ? string : string[]>;
    /** @returns {Promise<api.Sharing>} The types of detail that Soc may read in own-words threads. */
    sharing(): Promise<api.Sharing>;
    /** @type {(types: api.EntityType[]) => Promise<api.Sharing>} */
    setSharing(types: api.EntityType[]): Promise<api.Sharing>;
    /** @returns {Promise<api.Consent>} */
    consent(): Promise<api.Consent>;
    /** @type {(tier: api.ConsentTier, version: string) => Promise<api.Consent>} `version` is of the wording shown. */
    setConsent(tier: api.ConsentTier, version: string): Promise<api.Consent>;
    /** @returns {Promise<api.Retention>} */
    retention(): Promise<api.Retention>;
    /** @type {(limits: { conversationDays?: number, summaryDays?: number, applyToExisting?: boolean }) => Promise<api.ChangedRetention>} */
    setRetention(limits: {
        conversationDays?: number;
        summaryDays?: number;
        applyToExisting?: boolean;
    }): Promise<api.ChangedRetention>;
    /** @returns {Promise<api.LockState>} */
    lockState(): Promise<api.LockState>;
    /**
     * Sets a passphrase, and leaves the account open for this client.
     * @param {string} passphrase
     * @returns {Promise<string>} The recovery code, which is given only this once.
     */
    lock(passphrase: string): Promise<string>;
    /** @type {(proof: { passphrase: string } | { recoveryCode: string }) => Promise<void>} */
    removeLock(proof: {
        passphrase: string;
    } | {
        recoveryCode: string;
    }): Promise<void>;
    /**
     * Opens a locked account for this client. The token is kept in memory only.
     * @param {string} passphrase
     */
    unlock(passphrase: string): Promise<void>;
    /** Ends every unlock token, on every device. */
    relock(): Promise<void>;
    /** @returns {Promise<api.LockReset>} Show a pending one wherever the passphrase is asked for. */
    lockReset(): Promise<api.LockReset>;
    /** @returns {Promise<api.LockReset>} After seven days, all locked content is discarded and the lock is removed. */
    requestLockReset(): Promise<api.LockReset>;
    /** @returns {Promise<void>} */
    cancelLockReset(): Promise<void>;
    /**
     * The export as one file, or as several if it is large. Each is fetched when it is reached.
     * @param {string} [passphrase] Encrypts them.
     * @returns {AsyncGenerator<File, void>}
     */
    exportFiles(passphrase?: string): AsyncGenerator<File, void>;
    /** @returns {Promise<api.Deletion>} */
    deletion(): Promise<api.Deletion>;
    /** @returns {Promise<api.Deletion & { receiptCode: string }>} */
    requestDeletion(): Promise<api.Deletion & {
        receiptCode: string;
    }>;
    /** @returns {Promise<void>} */
    cancelDeletion(): Promise<void>;
    /** @type {(code: string) => Promise<api.Receipt>} Needs no sign-in. */
    receipt(code: string): Promise<api.Receipt>;
}
