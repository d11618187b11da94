/** @import { Problem } from "./api.js" */
import type { Problem } from "./api.js";
/** A refusal, or a failure to get an answer. It holds nothing that the person wrote, so it is safe to log. */
export declare class ApiError extends Error {
    status: number;
    code: string;
    detail: string;
    problem: Problem;
    retryAfter: number | undefined;
    /** @type {string | undefined} Pass it when repeating the write, and the write happens only once. */
    idempotencyKey: string | undefined;
    /**
     * @param {number} status 0 if no answer came.
     * @param {Problem} problem
     * @param {number} [retryAfter] Seconds.
     */
    constructor(status: number, problem: Problem, retryAfter?: number);
}
/** @type {(status: number, problem: Problem, retryAfter?: number) => ApiError} */
export declare const apiError: (status: number, problem: Problem, retryAfter?: number) => ApiError;
