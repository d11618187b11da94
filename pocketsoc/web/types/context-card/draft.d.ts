/** A flagged message and the answers given so far. It outlives a reload in sessionStorage, which ends with the tab. */
import type { Card, Decision, EntityType, SendOptions } from "../client/api.js";
export type Item = {
    id: string;
    type: EntityType;
    excerpt: string;
    neverSend: boolean;
    wording: string;
    /**
     * Marked "Not private".
     */
    kept: boolean;
    /**
     * Without a wording, the service chooses what stands in for it.
     */
    hidden?: boolean;
};
export type Piece = {
    text: string;
    itemId?: string;
};
export type Draft = {
    format: number;
    id: string;
    openedAt: number;
    threadId: string;
    token: string;
    /**
     * The message, cut at the edges of its flagged details.
     */
    pieces: Piece[];
    items: Item[];
    /**
     * Of an own-words thread: a wording describes a detail, and does not replace it.
     */
    keepWords?: boolean;
    options: Pick<SendOptions<boolean>, "attachmentIds" | "history" | "reply">;
    /**
     * The token is of no more use.
     */
    expired: boolean;
    /**
     * The service has the message, and only Soc's reply is missing.
     */
    stored: boolean;
};
/**
 * @param {string} threadId
 * @param {string} text
 * @param {Card} card
 * @param {Draft["options"]} options
 * @returns {Draft}
 */
export declare function newDraft(threadId: string, text: string, card: Card, { attachmentIds, history, reply }: Draft["options"]): Draft;
/** @param {Piece[]} pieces */
export declare const joined: (pieces: Piece[]) => string;
/** @param {Item} item */
export declare const isBlank: (item: Item) => boolean;
/** @param {Item} item */
export declare const isOpen: (item: Item) => boolean;
/**
 * The message with the answers so far in place.
 * @param {Draft} draft
 */
export declare function reworded({ pieces, items, keepWords }: Draft): ({
    text: string;
    item?: undefined;
} | {
    text: string;
    item: Item;
})[];
/**
 * What is sent again when the card has expired.
 * @param {Draft} draft
 */
export declare const textToResend: (draft: Draft) => string;
/**
 * @param {Draft} draft
 * @returns {Decision[]}
 */
export declare function decisions(draft: Draft): Decision[];
/**
 * Browsers may write sessionStorage to disk, so never-send values and a solo thread's history stay out of it.
 * @param {Draft} draft
 */
export declare function keep(draft: Draft): boolean;
/** @param {Draft} draft */
export declare function forget(draft: Draft): void;
/** Call it on sign-out. */
export declare function forgetDrafts(): void;
/**
 * @param {string} threadId
 * @returns {Draft[]}
 */
export declare function keptDrafts(threadId: string): Draft[];
