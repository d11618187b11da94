// Holds a tool loop, a second turn and a structured answer through the proxy, and prints what the app got.
import { createAnthropic } from "@ai-sdk/anthropic";
import { createOpenAI } from "@ai-sdk/openai";
import { Output, generateText, stepCountIs, streamText, tool } from "ai";
import { z } from "zod";

globalThis.AI_SDK_LOG_WARNINGS = false;
const settings = { baseURL: `${process.argv[2]}/v1`, apiKey: "key-of-the-caller" };
const openai = createOpenAI(settings);
const models = [createAnthropic(settings)("claude-sonnet-4-6"), openai.chat("gpt-5"), openai.responses("gpt-5")];
const person = z.object({ who: z.string(), age: z.number().int() });
const results = [];

for (const model of models) {
  for (const call of [generateText, streamText]) {
    const calls = [];
    const execute = async (input) => (calls.push(input), { email: "ines@example.com" });
    const options = { model, maxRetries: 0, system: "Be brief.", stopWhen: stepCountIs(2) };
    const messages = [{ role: "user", content: "Ines is 34 years old." }];
    const loop = await call({ ...options, messages, tools: { remind: tool({ inputSchema: person, execute }) } });
    const text = await loop.text;
    messages.push(...(await loop.response).messages, { role: "user", content: "As JSON, please." });
    const structured = await call({ ...options, messages, output: Output.object({ schema: person }) });
    results.push({ calls, text, output: await structured.output });
  }
}
console.log(JSON.stringify(results));
