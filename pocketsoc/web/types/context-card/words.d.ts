/** Everything that the card says. Assign to these before a card opens to translate them or to rename Soc. */
export declare const words: {
    title: string;
    intro: string;
    preview: string;
    /** @param {string} excerpt */
    ownWords: (excerpt: string) => string;
    example: string;
    keep: string;
    /** @param {string} excerpt */
    keepNamed: (excerpt: string) => string;
    neverSend: string;
    remembered: string;
    /** @param {number} count */
    count: (count: number) => string;
    keepAll: string;
    hideAll: string;
    allKept: string;
    allHidden: string;
    automatic: string;
    describeIntro: string;
    describePreview: string;
    /** @param {string} excerpt */
    describe: (excerpt: string) => string;
    describeExample: string;
    neverShared: string;
    save: string;
    confirm: string;
    retry: string;
    suggest: string;
    edit: string;
    saved: string;
    sending: string;
    suggesting: string;
    suggested: string;
    nothingToSuggest: string;
    noSuggestions: string;
    empty: string;
    /** @param {number} limit */
    tooLong: (limit: number) => string;
    stillPersonal: string;
    newDetails: string;
    noReply: string;
    threadGone: string;
    failed: string;
    /** @type {Record<import("../client/api.js").EntityType, string>} */
    types: Record<import("../client/api.js").EntityType, string>;
};
