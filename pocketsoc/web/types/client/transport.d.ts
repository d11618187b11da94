/** One HTTP request, tried again while that may help. */
export type Reply = {
    status: number;
    headers: Headers;
    body: Blob;
};
export type RetryPolicy = {
    retries: number;
    maxWaitSeconds: number;
    timeoutSeconds: number;
};
/**
 * @param {string} url
 * @param {RequestInit} request
 * @param {RetryPolicy} policy
 * @param {(textSoFar: string) => void} [onText] For the streaming API. Each try starts again from no text.
 * @returns {Promise<Reply>}
 */
export declare function send(url: string, request: RequestInit, { retries, maxWaitSeconds, timeoutSeconds }: RetryPolicy, onText?: (textSoFar: string) => void): Promise<Reply>;
/**
 * @param {Reply} reply
 * @returns {Promise<any>}
 */
export declare function jsonOf(reply: Reply): Promise<any>;
/**
 * @param {string} name
 * @param {string} address
 */
export declare function baseUrl(name: string, address: string): string;
