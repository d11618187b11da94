/** The privacy settings: what Soc may read, consent, retention and export. */

import { element } from "../context-card/dom.js";
import { words } from "../context-card/index.js";
import { byId, onSubmit } from "./shell.js";

/** @import { Client } from "../client/index.js" */

/** @type {import("../client/api.js").EntityType[]} */
const SHAREABLE = ["MEDICAL", "AGE", "DATE", "AMOUNT", "RELIGION", "POLITICAL", "LOCATION", "ORGANIZATION", "PERSON"];

let versionShown = "";

/**
 * The tier that is selected is the one in force, and never one that the person has not chosen.
 * @param {Client} client
 */
export async function loadPrivacy(client) {
  const [consent, retention, { types }] = await Promise.all([client.consent(), client.retention(), client.sharing()]);
  const boxes = [...new Set([...SHAREABLE, ...types])].map((type) => {
    const box = element("input", { type: "checkbox", value: type, ...(types.includes(type) && { checked: "" }) });
    return element("label", {}, box, words.types[type]);
  });
  byId("shared-types").replaceChildren(...boxes);
  versionShown = consent.currentVersion;
  byId("consent").elements.tier.value = consent.tier;
  byId("retention").elements.conversationDays.value = retention.conversationDays;
  byId("retention").elements.summaryDays.value = retention.summaryDays;
  for (const status of byId("privacy").querySelectorAll("[role=status]")) status.textContent = "";
}

/** @param {Client} client */
export function startPrivacy(client) {
  onSubmit("sharing", async () => {
    const { types } = await client.setSharing(
      [...byId("shared-types").querySelectorAll(":checked")].map((box) => box.value),
    );
    return `Saved. Soc reads ${types.length ? "the ticked kinds as you write them" : "none of these"}.`;
  });

  onSubmit("consent", async ({ tier }) => {
    const chosen = /** @type {import("../client/api.js").ConsentTier} */ (tier.value);
    return `Saved. You are on level ${(await client.setConsent(chosen, versionShown)).tier}.`;
  });

  onSubmit("retention", async ({ conversationDays, summaryDays, applyToExisting }) => {
    const saved = await client.setRetention({
      conversationDays: conversationDays.valueAsNumber,
      summaryDays: summaryDays.valueAsNumber,
      applyToExisting: applyToExisting.checked,
    });
    applyToExisting.checked = false;
    if (saved.entriesKeepingEarlierDate) {
      return `Saved. Stored entries that will still go sooner: ${saved.entriesKeepingEarlierDate}. Tick the box to keep them.`;
    }
    return saved.applying ? "Saved, and being applied to what is stored." : "Saved.";
  });

  onSubmit("export", async ({ passphrase }) => {
    const links = [];
    for await (const file of client.exportFiles(passphrase.value || undefined)) {
      links.push(element("a", { href: URL.createObjectURL(file), download: file.name }, file.name));
    }
    passphrase.value = "";
    for (const old of byId("export-files").querySelectorAll("a")) URL.revokeObjectURL(old.href);
    byId("export-files").replaceChildren(...links.map((link) => element("li", {}, link)));
    if (links.length > 1) return `Your export has ${links.length} parts. Save each of them.`;
    links[0].click();
    return "Your export is ready.";
  });
}
