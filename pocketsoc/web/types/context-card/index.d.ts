/** `<context-card>`: asks a person what should stand in for the private details of a message, then sends it. */
import { words } from "./words.js";
export { forgetDrafts } from "./draft.js";
export { words };
import type { Card } from "../client/api.js";
import type { Draft } from "./draft.js";
import type { Service } from "./submit.js";
export type ContextCardEvents = import("./elements.js").ContextCardEvents;
export type FlaggedMessage = {
    threadId: string;
    text: string;
    card: Card;
} & Draft["options"];
/** @type {typeof HTMLElement} */
declare const BaseElement: typeof HTMLElement;
export declare class ContextCard extends BaseElement {
    #private;
    constructor();
    /**
     * The cards of this thread that were open when the page was last left, oldest first.
     * @param {Service} client
     * @param {string} threadId
     */
    static restore(client: Service, threadId: string): ContextCard[];
    /**
     * @param {Service} client
     * @param {FlaggedMessage} flagged
     */
    open(client: Service, { threadId, text, card, ...options }: FlaggedMessage): this;
    /** Closes the card unsent, and hands its text back in a `context-edit` event. */
    edit(): void;
    focus(): void;
}
