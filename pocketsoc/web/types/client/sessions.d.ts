import type { Session } from "./api.js";
/** One person's pseudonymous token. However many calls need a new one at once, there is one exchange. */
export declare class Sessions {
    #private;
    /** @param {() => Promise<Session>} exchange */
    constructor(exchange: () => Promise<Session>);
    current(): Promise<Session>;
    /** @param {Session} [refused] Without it, whichever is held. A late refusal of an older one changes nothing. */
    discard(refused?: Session): void;
}
