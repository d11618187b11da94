export * from "./client/index.js";
export type * from "../client/api.js";
