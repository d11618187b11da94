/** @import { Problem } from "./api.js" */

/** A refusal, or a failure to get an answer. It holds nothing that the person wrote, so it is safe to log. */
export class ApiError extends Error {
  /** @type {string | undefined} Pass it when repeating the write, and the write happens only once. */
  idempotencyKey;

  /**
   * @param {number} status 0 if no answer came.
   * @param {Problem} problem
   * @param {number} [retryAfter] Seconds.
   */
  constructor(status, problem, retryAfter) {
    super(`${problem.code}: ${problem.detail}`);
    this.name = "ApiError";
    this.status = status;
    this.code = problem.code;
    this.detail = problem.detail;
    this.problem = problem;
    this.retryAfter = retryAfter;
  }
}

/** Clerk's `useReverification` opens its prompt for a thrown error of this `kind` with this code in `errors`. */
class ReverificationError extends ApiError {
  static kind = "ClerkAPIResponseError";
  errors = [{ code: "session_reverification_required", message: this.detail }];
}

/** @type {(status: number, problem: Problem, retryAfter?: number) => ApiError} */
export const apiError = (status, problem, retryAfter) =>
  new (problem.code === "reverification_required" ? ReverificationError : ApiError)(status, problem, retryAfter);
