/** One flagged detail: its excerpt, a field for the person's words, and a box to say that it is not private. */
export declare class ItemRow {
    item: import("./draft.js").Item;
    keepWords: boolean;
    fault: HTMLParagraphElement;
    field: HTMLInputElement;
    box: HTMLInputElement;
    root: HTMLLIElement;
    /**
     * @param {import("./draft.js").Item} item
     * @param {() => void} changed
     * @param {boolean} [keepWords]
     */
    constructor(item: import("./draft.js").Item, changed: () => void, keepWords?: boolean);
    /** @param {boolean} frozen */
    show(frozen: boolean): void;
    /** @param {string} fault */
    complain(fault: string): void;
    /** Whether the row has a usable answer. If not, it says why. */
    check(): boolean;
}
