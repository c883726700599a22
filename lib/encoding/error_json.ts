import { CommandError, ERROR_KINDS, type ErrorKind } from "../stream/error.ts";
import { stringifyExact } from "./json.ts";

/** An error as the framed protocol carries it. */
export interface ErrorJson {
  message: string;
  kind: ErrorKind;
  code?: string;
  details?: unknown;
}

/** The parts of an error that may leave the process. */
export function errorToJson({ message, kind, code, details }: CommandError): ErrorJson {
  try {
    if (details !== undefined) stringifyExact(details);
    return { message, kind, code, details };
  } catch {
    return { message: `${message} (its details are not JSON)`, kind, code };
  }
}

const GO_KINDS = /* @__PURE__ */ ERROR_KINDS.slice(0, 5);

/** An error as a line in Go's shape. The kinds that Go lacks have code 0. */
export function errorToGoLine({ message, kind }: CommandError): string {
  const Code = Math.max(0, GO_KINDS.indexOf(kind));
  return `${JSON.stringify({ Message: message, Code, Type: "error" })}\n`;
}

/** The error that a value in Go's shape stands for, if it is one. */
export function errorFromGo(value: unknown): CommandError | undefined {
  const { Type, Message, Code } = Object(value) as Record<string, unknown>;
  if (Type !== "error" || typeof Message !== "string") return;
  return errorFromGoMessage(Message, typeof Code === "number" ? GO_KINDS[Code] : undefined);
}

/** Go has no code for a deadline, so ours and Go's are known by their words. */
export function errorFromGoMessage(message: string, kind: ErrorKind = "normal"): CommandError {
  const timedOut = /^(the command timed out after \S+|context deadline exceeded)$/.test(message);
  return new CommandError(message, { kind: timedOut && kind === "normal" ? "timeout" : kind });
}
