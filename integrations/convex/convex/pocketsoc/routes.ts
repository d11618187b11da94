/** The HTTP actions that the app account calls. No refusal repeats what was sent. */
import type { HttpRouter } from "convex/server";
import { convexToJson, type Value } from "convex/values";
import { internal } from "../_generated/api";
import { httpAction, type ActionCtx } from "../_generated/server";

const SHORTEST_SECRET = 32;
const IDS_A_FETCH = 100;
const { rights } = internal.pocketsoc;

type Body = { pseudoId: string; [name: string]: unknown };
/** Returns undefined for a body that it does not take. */
type Answer = (ctx: ActionCtx, body: Body) => Promise<Value> | undefined;

const ANSWERS: Record<string, Answer> = {
  fetch(ctx, { pseudoId, recordIds = null, cursor = null }) {
    if (cursor !== null && typeof cursor !== "string") return;
    if (recordIds === null) return ctx.runQuery(rights.everything, { pseudoId, cursor });
    if (!Array.isArray(recordIds) || recordIds.length > IDS_A_FETCH || !recordIds.every(isId)) return;
    return /^\d*$/.test(cursor ?? "") ? ctx.runQuery(rights.byId, { pseudoId, recordIds, cursor }) : undefined;
  },
  suspend: (ctx, { pseudoId, suspended }) =>
    typeof suspended === "boolean" ? ctx.runMutation(rights.suspend, { pseudoId, suspended }) : undefined,
  wipe: (ctx, { pseudoId }) => ctx.runMutation(rights.wipe, { pseudoId }),
};

export function addPocketSocRoutes(http: HttpRouter): void {
  for (const [name, answer] of Object.entries(ANSWERS)) {
    const handler = httpAction(async (ctx, request) => {
      const secrets = gatewaySecrets();
      if (!secrets.length) return json({ code: "gateway_secret_not_set" }, 503);
      if (!(await bearsOneOf(secrets, request))) return json({ code: "invalid_secret" }, 401);
      const body = await request.json().catch(() => null);
      const result = isId(body?.pseudoId) && (await answer(ctx, body));
      return result ? json(result, 200) : json({ code: "invalid_request" }, 422);
    });
    http.route({ path: `/pocketsoc/v1/${name}`, method: "POST", handler });
  }
}

/** Several, separated by commas, while one replaces another. */
function gatewaySecrets(): string[] {
  const secrets = (process.env.POCKETSOC_GATEWAY_SECRET ?? "").split(",").map((secret) => secret.trim());
  return secrets.filter((secret) => secret.length >= SHORTEST_SECRET);
}

/** Compares digests, so the time taken says nothing of a secret. */
async function bearsOneOf(secrets: string[], request: Request): Promise<boolean> {
  const allowed = await Promise.all(secrets.map((secret) => digest(`Bearer ${secret}`)));
  return allowed.includes(await digest(request.headers.get("authorization") ?? ""));
}

async function digest(text: string): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text))).join();
}

function isId(value: unknown): value is string {
  return typeof value === "string" && /^[A-Za-z0-9_-]{1,128}$/.test(value);
}

/** An int64, bytes, NaN and -0 are encoded here, under keys that begin with `$`. A query may not return such keys. */
function json(body: Value, status: number): Response {
  const headers = { "content-type": "application/json" };
  return new Response(JSON.stringify(convexToJson(body)), { status, headers });
}
