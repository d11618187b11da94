import type { Flagged, Sent } from "../client/api.js";
import type { Draft } from "./draft.js";
export type Service = Pick<import("../client/index.js").Client, "send" | "confirmCard" | "suggest">;
export type Failure = {
    code?: string;
    problem?: {
        itemIds?: string[];
        crisis?: boolean;
    };
};
/**
 * Confirms the card. If it has expired, the message is sent again. In an abstracted thread the answers are then already
 * in the text, since a second scan might miss what the first found.
 * Null means that the message was stored before and its reply can no longer be had.
 * @param {Service} client
 * @param {Draft} draft
 * @param {(textSoFar: string) => void} onText
 * @returns {Promise<Sent | Flagged | null>}
 */
export declare function submit(client: Service, draft: Draft, onText: (textSoFar: string) => void): Promise<Sent | Flagged | null>;
