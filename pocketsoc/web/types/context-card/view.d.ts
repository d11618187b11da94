import { ItemRow } from "./item-row.js";
/** The open card's form. It draws a draft, and knows nothing of the service. */
export declare class CardForm {
    #private;
    rows: ItemRow[];
    root: HTMLFormElement;
    /**
     * @param {import("./draft.js").Draft} draft
     * @param {Record<"changed" | "confirm" | "suggest" | "edit" | "keepAll" | "hideAll", () => void>} on
     */
    constructor(draft: import("./draft.js").Draft, on: Record<"changed" | "confirm" | "suggest" | "edit" | "keepAll" | "hideAll", () => void>);
    /** @param {boolean} busy */
    show(busy: boolean): void;
    /** @param {{ status?: string, alert?: string }} news */
    tell({ status, alert }: {
        status?: string;
        alert?: string;
    }): void;
    /** Goes to the first field that needs something, or else to the button that sends. */
    focus(): void;
}
