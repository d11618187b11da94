/**
 * The server-sent events of a body, in batches as they arrive. A comment gives an empty batch: a sign of life.
 * @param {ReadableStream<Uint8Array>} body
 * @returns {AsyncGenerator<{ name: string, data: string }[], void>}
 */
export async function* eventsOf(body) {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (unfinished + decoder.decode(chunk.value, { stream: true })).split(/\r?\n\r?\n/);
    unfinished = blocks.pop() ?? "";
    yield blocks.map((block) => ({ name: field(block, "event"), data: field(block, "data") }));
  }
}

/** @type {(block: string, name: string) => string} */
const field = (block, name) =>
  block
    .split(/\r?\n/)
    .filter((line) => line.startsWith(`${name}:`))
    .map((line) => line.slice(name.length + 1).trim())
    .join("\n");
