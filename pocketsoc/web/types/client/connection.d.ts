import { Sessions } from "./sessions.js";
import type { ClientOptions, ReplyOptions, WriteOptions } from "./api.js";
export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
/** @import { ClientOptions, ReplyOptions, WriteOptions } from "./api.js" */
/** @typedef {"GET" | "POST" | "PUT" | "PATCH" | "DELETE"} Method */
/** Gives each API its own credential: the Clerk token goes only to the Bridge, the unlock token only to the app. */
export declare class Connection {
    #private;
    /** @type {string | undefined} */
    unlockToken: string | undefined;
    sessions: Sessions;
    /** @param {ClientOptions} options */
    constructor({ bridgeUrl, appUrl, streamUrl, getClerkToken, retries, maxWaitSeconds, timeoutSeconds }: ClientOptions);
    /**
     * @param {Method} method
     * @param {string} path
     * @param {object} [body]
     */
    bridge(method: Method, path: string, body?: object): Promise<any>;
    /**
     * @param {Method} method
     * @param {string} path
     * @param {object} [body]
     */
    anonymously(method: Method, path: string, body?: object): Promise<any>;
    /**
     * Posts to a route that Soc answers. With `onText` it uses the streaming API, if there is one.
     * @param {string} path
     * @param {object} body
     * @param {ReplyOptions} options
     */
    turn(path: string, body: object, { idempotencyKey, onText }: ReplyOptions): Promise<any>;
    /**
     * @param {Method} method
     * @param {string} path
     * @param {object} [body]
     * @param {WriteOptions} [options]
     * @param {ReplyOptions["onText"]} [onText] Sends the request to the streaming API.
     */
    app(method: Method, path: string, body?: object, { idempotencyKey }?: WriteOptions, onText?: ReplyOptions["onText"]): Promise<import("./transport.js").Reply>;
}
