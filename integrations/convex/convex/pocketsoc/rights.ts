/** What export, analytics and erasure need. Each is one transaction, well inside Convex's limits, and safe to repeat. */
import { getConvexSize, v, type Value } from "convex/values";
import { internalMutation, internalQuery, type QueryCtx } from "../_generated/server";
import schema from "../schema";
import { accountOf } from "./guards";

const ROWS_A_PAGE = 200;
const BYTES_A_PAGE = 250_000;
const ROWS_A_WIPE = 500;
const BYTES_A_WIPE = 4_000_000;

type Table = Exclude<keyof typeof schema.tables, "pocketsocAccounts">;
type Page = { items: { table: string; row: Value }[]; next: string | null };

/** Read from the schema, so a table added later is not forgotten. One without `by_owner` fails every call. */
const TABLES = Object.entries(schema.tables)
  .filter(([name, table]) => name !== "pocketsocAccounts" && hasOwner(table.validator))
  .map(([name]) => name as Table)
  .sort();

function hasOwner(validator: { kind: string; fields?: object; members?: unknown[] }): boolean {
  if (validator.kind === "union") return (validator.members as (typeof validator)[]).some(hasOwner);
  return "pseudoId" in (validator.fields ?? {});
}

function rowsOf(ctx: QueryCtx, table: Table, pseudoId: string, recordId?: string) {
  // Every one of TABLES has this index, which the types of a schema with other tables too cannot show.
  return ctx.db.query(table as any).withIndex("by_owner" as never, (q: any) => {
    const owned = q.eq("pseudoId", pseudoId);
    return recordId === undefined ? owned : owned.eq("recordId", recordId);
  });
}

/** All of a person's rows, a table at a time. A page can be empty: only `next: null` marks the end. */
export const everything = internalQuery({
  args: { pseudoId: v.string(), cursor: v.union(v.string(), v.null()) },
  handler: async (ctx, { pseudoId, cursor }): Promise<Page> => {
    const [from, position] = cursor ? (JSON.parse(cursor) as [string, string | null]) : ["", null];
    const [table, following] = TABLES.filter((name) => name >= from);
    if (!table) return { items: [], next: null };
    const { page, isDone, continueCursor } = await rowsOf(ctx, table, pseudoId).paginate({
      cursor: table === from ? position : null,
      numItems: ROWS_A_PAGE,
      maximumBytesRead: BYTES_A_PAGE,
    });
    const next = isDone ? following && [following, null] : [table, continueCursor];
    return { items: page.map((row) => ({ table, row })), next: next ? JSON.stringify(next) : null };
  },
});

/** The rows with these ids. The cursor is how many of the ids have been answered. */
export const byId = internalQuery({
  args: { pseudoId: v.string(), recordIds: v.array(v.string()), cursor: v.union(v.string(), v.null()) },
  handler: async (ctx, { pseudoId, recordIds, cursor }): Promise<Page> => {
    const items = [];
    let answered = Number(cursor);
    for (let bytes = 0; answered < recordIds.length && bytes < BYTES_A_PAGE; answered++) {
      for (const table of TABLES) {
        const row = await rowsOf(ctx, table, pseudoId, recordIds[answered]).first();
        if (!row) continue;
        items.push({ table, row });
        bytes += getConvexSize(row);
      }
    }
    return { items, next: answered < recordIds.length ? String(answered) : null };
  },
});

/** An erased person stays erased, whatever arrives late. */
export const suspend = internalMutation({
  args: { pseudoId: v.string(), suspended: v.boolean() },
  handler: async (ctx, { pseudoId, suspended }): Promise<{ state: string }> => {
    const account = await accountOf(ctx, pseudoId);
    if (account?.state === "erased") return { state: "erased" };
    if (suspended && !account) await ctx.db.insert("pocketsocAccounts", { pseudoId, state: "suspended" });
    if (!suspended && account) await ctx.db.delete(account._id);
    return { state: suspended ? "suspended" : "active" };
  },
});

/** Closes the account and removes one batch. `removed` counts every batch so far, so a lost reply loses no count. */
export const wipe = internalMutation({
  args: { pseudoId: v.string() },
  handler: async (ctx, { pseudoId }): Promise<{ removed: number; done: boolean }> => {
    const { ids, done } = await nextBatch(ctx, pseudoId);
    for (const id of ids) await ctx.db.delete(id);
    const account = await accountOf(ctx, pseudoId);
    const tombstone = { pseudoId, state: "erased" as const, removed: (account?.removed ?? 0) + ids.length };
    await (account ? ctx.db.replace(account._id, tombstone) : ctx.db.insert("pocketsocAccounts", tombstone));
    return { removed: tombstone.removed, done };
  },
});

async function nextBatch(ctx: QueryCtx, pseudoId: string) {
  const ids = [];
  let bytes = 0;
  for (const table of TABLES) {
    for await (const row of rowsOf(ctx, table, pseudoId)) {
      ids.push(row._id);
      bytes += getConvexSize(row);
      if (ids.length >= ROWS_A_WIPE || bytes >= BYTES_A_WIPE) return { ids, done: false };
    }
  }
  return { ids, done: true };
}
