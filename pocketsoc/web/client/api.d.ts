/** The JSON of the APIs. Times are ISO 8601. Offsets count Unicode code points, end excluded. */

export type EntityType =
  | "PERSON"
  | "LOCATION"
  | "ORGANIZATION"
  | "DATE"
  | "AGE"
  | "MEDICAL"
  | "RELIGION"
  | "POLITICAL"
  | "PHONE"
  | "EMAIL"
  | "GOVERNMENT_ID"
  | "FINANCIAL"
  | "HANDLE"
  | "URL"
  | "IP_ADDRESS"
  | "AMOUNT"
  | "SECRET";
export type ConsentTier = "A" | "B" | "C" | "D";
export type Role = "user" | "assistant";
export type ThreadType = "standard" | "solo";
export type MemoryKind = "records" | "roots" | "echoes" | "contexts";

export interface Session {
  token: string;
  pseudoId: string;
  tier: string;
  expiresIn: number;
}

export interface Thread {
  id: string;
  type: ThreadType;
  stage: "opening" | "exploring" | "deepening" | "closing";
  status: "active" | "completed";
  keepWords: boolean;
  assistant: string;
  /** Show where to get help while this is true. */
  crisis: boolean;
  crisisUntil: string | null;
  messageCount: number;
  createdAt: string;
  updatedAt: string;
  expiresAt: string | null;
}

export interface Hidden {
  start: number;
  end: number;
  type: EntityType;
}

export interface Replaced extends Hidden {
  /** The token or wording that stands there. */
  with: string;
}

export interface ScannedText {
  /** What the person reads: with own words, exactly what was written. */
  text: string;
  /** The scanned copy, from which prompts are built. */
  modelText: string;
  /** Where details were replaced in `modelText`. */
  replaced: Replaced[];
  /** With own words, where those details stand in `text`. */
  hidden: Hidden[];
}

export interface Message extends ScannedText {
  id: string;
  threadId: string;
  role: Role;
  createdAt: string;
  expiresAt: string | null;
  preScreened: boolean;
  entityTypes: EntityType[];
  attachmentIds: string[];
  replyPending: boolean;
  /** A reply that reached its token limit. */
  truncated: boolean;
}

export interface Answered {
  status: "answered";
  message: Message;
  reply: Message;
  crisis: boolean;
}

export interface Saved {
  status: "saved";
  message: Message;
  crisis: boolean;
}

/** What a stored message gives, by whether a reply was asked for. */
export type Sent<Reply extends boolean = boolean> = Reply extends false ? Saved : Answered;

export interface CardItem {
  id: string;
  type: EntityType;
  excerpt: string;
  start: number;
  end: number;
  neverSend: boolean;
  occurrences: { start: number; end: number }[];
}

export interface Card {
  token: string;
  expiresIn: number;
  keepWords: boolean;
  items: CardItem[];
}

export interface Flagged {
  status: "card";
  card: Card;
}

export interface Suggestion {
  id: string;
  abstraction: string;
}

/** `hide` asks for the automatic wording. */
export type Decision = Suggestion | { id: string; dismiss: true } | { id: string; hide: true };

export interface NewMemory {
  text: string;
  title?: string;
  namedDoors?: string[];
  documents?: string[];
  threadId?: string;
  keepWords?: boolean;
}

export interface Memory extends ScannedText {
  id: string;
  keepWords: boolean;
  title: string | null;
  namedDoors: string[] | null;
  documents: string[] | null;
  threadId: string | null;
  createdAt: string;
  updatedAt: string;
  expiresAt: string | null;
}

export interface Scrubbed {
  texts: string[];
  map: string;
  expiresIn: number;
  counts: Record<string, number>;
  preScreened: boolean;
}

export interface ScrubOptions {
  /** Hidden even if not detected. A string is a person's name. */
  known?: (string | { value: string; type?: EntityType; aliases?: string[] })[];
  /** Blurred for good, as "about $5M" or "Q1". */
  bucket?: ("AMOUNT" | "DATE")[];
  /** "names" puts plausible other names in place of tokens. */
  standIns?: "tokens" | "names";
}

export interface Sharing {
  types: EntityType[];
}

export interface LockState {
  /** The account has a passphrase. */
  locked: boolean;
  /** It has one, and this client has not given it. */
  needsUnlock: boolean;
}

export interface Consent {
  /** The tier in force: A, if the wording has changed since the person chose. */
  tier: ConsentTier;
  chosenTier: ConsentTier;
  version: string | null;
  currentVersion: string;
  grantedAt: string | null;
  revokedAt: string | null;
}

export interface Retention {
  conversationDays: number;
  summaryDays: number;
  applying: boolean;
}

export interface ChangedRetention extends Retention {
  /** Stored entries that will still end sooner than the new limits. `applyToExisting` keeps them. */
  entriesKeepingEarlierDate: number;
}

export interface LockReset {
  state: "none" | "waiting" | "discarding";
  requestedAt: string | null;
  discardAfter: string | null;
}

export interface Deletion {
  state: "active" | "suspended" | "erasing" | "erased";
  deletionRequestedAt: string | null;
  eraseAfter: string | null;
  cancellable: boolean;
}

export interface Receipt {
  format: number;
  receipt: Record<string, unknown>;
  signature: string;
  publicKey: string;
}

export interface Problem {
  code: string;
  detail: string;
  /** The card's items that the refusal is about. */
  itemIds?: string[];
  /** The person may be in crisis, so show help although the request failed. */
  crisis?: boolean;
  limit?: number;
  [more: string]: unknown;
}

export interface WriteOptions {
  /** To repeat a write that failed, give the `idempotencyKey` of its error. */
  idempotencyKey?: string;
}

export interface ThreadOptions extends WriteOptions {
  /** The person reads back exactly what they typed, and Claude reads tokens. */
  keepWords?: boolean;
  /** One of the deployment's named assistants. */
  assistant?: string;
}

export interface ReplyOptions extends WriteOptions {
  /** Gets the whole reply so far, each time that it changes. Without `streamUrl` that is once. */
  onText?: (textSoFar: string) => void;
}

export interface SendOptions<Reply extends boolean = true> extends ReplyOptions {
  /** By default, an abstracted thread shows a card and an own-words thread does not. */
  onPii?: "card" | "abstract";
  /** False saves the message without calling Soc. */
  reply?: Reply;
  /** For a solo thread. */
  history?: { role: Role; text: string }[];
  attachmentIds?: string[];
}

export interface ClientOptions {
  bridgeUrl: string;
  appUrl: string;
  /** The streaming API, which `onText` uses. */
  streamUrl?: string;
  /** Clerk's `getToken` fits. Null means that nobody is signed in. */
  getClerkToken: (options: { skipCache: true }) => Promise<string | null | undefined> | string;
  /** Further tries after the first. Default 3. */
  retries?: number;
  /** A longer `Retry-After` is thrown instead of waited for. Default 60. */
  maxWaitSeconds?: number;
  /** For one try, or for one silence in a stream. Default 35, a little over API Gateway's limit. */
  timeoutSeconds?: number;
}
