import { convexTest } from "convex-test";
import { defineSchema, defineTable } from "convex/server";
import { v } from "convex/values";
import { BY_OWNER } from "../convex/pocketsoc/tables";
import example from "../convex/schema";

/** With a field for the kinds of value that an app's own tables may have and the examples lack. */
const goals = defineTable({ ...example.tables.goals.validator.fields, extra: v.optional(v.any()) });
const schema = defineSchema({ ...example.tables, goals: goals.index("by_owner", BY_OWNER) });

const modules = {
  "./_generated/api.ts": () => import("../convex/_generated/api"),
  "./entries.ts": () => import("../convex/entries"),
  "./http.ts": () => import("../convex/http"),
  "./pocketsoc/rights.ts": () => import("../convex/pocketsoc/rights"),
};

/** An empty deployment that enforces Convex's limits on a transaction. */
export function newDeployment() {
  return convexTest({ schema, modules, transactionLimits: true });
}
