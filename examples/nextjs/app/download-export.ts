import type { Client } from "@pocketsoc/web";

export async function downloadExport(client: Client) {
  for await (const file of client.exportFiles()) {
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: file.name }).click();
  }
}
