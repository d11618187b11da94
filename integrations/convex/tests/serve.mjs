// Serves a convex-test deployment on loopback for the Python tests. Prints its URL, and ends when its input closes.
import { createServer } from "node:http";
import { registerHooks } from "node:module";
import { text } from "node:stream/consumers";
import { makeFunctionReference } from "convex/server";
import { convexToJson, jsonToConvex } from "convex/values";

// Node runs TypeScript, but wants the extension that Convex's bundler lets an import leave out.
registerHooks({ resolve: (name, context, next) => next(/^\..*\/\w+$/.test(name) ? `${name}.ts` : name, context) });
const t = (await import("./deployment")).newDeployment();

const as = (subject) => t.withIdentity({ subject, issuer: process.env.POCKETSOC_BRIDGE_URL });
const CONTROLS = {
  "/test/mutation": ({ subject, name, args }) => as(subject).mutation(makeFunctionReference(name), args),
  "/test/query": ({ subject, name, args }) => as(subject).query(makeFunctionReference(name), args),
  "/test/insert": ({ table, rows }) => t.run((ctx) => Promise.all(rows.map((row) => ctx.db.insert(table, row)))),
  "/test/table": ({ table }) => t.run((ctx) => ctx.db.query(table).collect()),
};

async function answer({ url, method, headers }, body) {
  try {
    if (url in CONTROLS) return Response.json(convexToJson(await CONTROLS[url](jsonToConvex(JSON.parse(body)))));
    return await t.fetch(url, { method, headers, body });
  } catch (error) {
    return Response.json(error.data ?? { message: error.message }, { status: 500 });
  }
}

const server = createServer(async (request, response) => {
  const answered = await answer(request, await text(request));
  response.writeHead(answered.status, Object.fromEntries(answered.headers)).end(await answered.text());
});
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
process.stdin.on("end", () => process.exit()).resume();
