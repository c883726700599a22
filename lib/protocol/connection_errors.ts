import { CommandError } from "../stream/error.ts";
import { messageOf } from "../util/words.ts";

/** Nobody is listening, so the command did not run and may run elsewhere. */
export function unreachable(
  address: string,
  { cause, why = "is the daemon running?" }: { cause: unknown; why?: string },
): CommandError {
  return new CommandError(`cannot connect to ${address}: ${why}`, {
    kind: "transport",
    code: "ERR_UNREACHABLE",
    cause,
  });
}

/** No connection was made, so the command did not run. But the server may well be there. */
export function notConnected(
  address: string,
  { cause, why = messageOf(cause) }: { cause?: unknown; why?: string },
): CommandError {
  return new CommandError(`cannot connect to ${address}: ${why}`, {
    kind: "transport",
    code: "ERR_CONNECT",
    cause,
  });
}

/** The server, or something in front of it, would not open a WebSocket. No command ran. */
export function noWebSocket(
  address: string,
  { why, status, cause }: { why: string; status?: number; cause?: unknown },
): CommandError {
  return new CommandError(`cannot open a WebSocket to ${address}: ${why}`, {
    kind: status === 401 || status === 403 ? "forbidden" : "transport",
    code: "ERR_CONNECT",
    details: status && { status },
    cause,
  });
}
