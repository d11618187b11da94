/**
 * The server-sent events of a body, in batches as they arrive. A comment gives an empty batch: a sign of life.
 * @param {ReadableStream<Uint8Array>} body
 * @returns {AsyncGenerator<{ name: string, data: string }[], void>}
 */
export declare function eventsOf(body: ReadableStream<Uint8Array>): AsyncGenerator<{
    name: string;
    data: string;
}[], void>;
