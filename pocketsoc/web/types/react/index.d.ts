import { Client } from "../client/index.js";
export { forgetDrafts, words } from "../context-card/index.js";
import type { ClientOptions } from "../client/api.js";
import type { ContextCardEvents } from "../context-card/elements.js";
import type { FlaggedMessage } from "../context-card/index.js";
export type ContextCardProps = {
    client: Client;
    threadId: string;
    /**
     * Each new `card` in it opens once.
     */
    flagged?: Omit<FlaggedMessage, "threadId"> | null;
    onSaved?: (detail: ContextCardEvents["context-saved"]["detail"]) => void;
    onEdit?: (text: string) => void;
    onText?: (textSoFar: string) => void;
    onError?: (error: unknown) => void;
    className?: string;
};
/**
 * A client that lasts as long as one person stays signed in. It is null while nobody is.
 * @param {ClientOptions & { userId: string | null | undefined }} options `userId` is never sent anywhere.
 * @returns {Client | null}
 */
export declare function useClient({ userId, getClerkToken, ...settings }: ClientOptions & {
    userId: string | null | undefined;
}): Client | null;
/**
 * The open Context Cards of one thread, including those from before a reload. Keep it mounted with the thread.
 * @param {ContextCardProps} props
 * @returns {import("react").ReactElement}
 */
export declare function ContextCard(props: ContextCardProps): import("react").ReactElement;
