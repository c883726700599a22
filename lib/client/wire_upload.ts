import { SEALED } from "../protocol/abilities.ts";
import { LONG_CALL } from "../protocol/query.ts";
import type { UploadWindow } from "../protocol/upload_window.ts";
import { CommandError } from "../stream/error.ts";
import { after, ignore } from "../util/turn.ts";
import type { Call, DoneSignal, WireRequest } from "./wire.ts";
import { newUpload } from "./wire_body.ts";
import { check } from "./wire_check.ts";

/** A server begins to answer a duplex call in a tenth of this. */
const PATIENCE_MS = 1000;

/** Gives a request its call's upload, and returns what hears of the server's progress with it. */
export function addUpload(
  outgoing: WireRequest,
  { call, sealed }: { call: Call; sealed: boolean },
): UploadWindow {
  const { headers, signal } = outgoing;
  const { upload: entries, route } = call.request;
  const upload = newUpload(sealed);
  const prelude = outgoing.body?.prelude ?? (sealed ? "\n" : "");
  outgoing.body = { prelude, entries, upload };
  const type = prelude ? LONG_CALL : "multipart/form-data";
  headers["content-type"] = `${type}; boundary=${upload.boundary}${sealed ? SEALED : ""}`;
  // Without this, a proxy written in Go throws away a part of the upload as the answer begins.
  headers.connection = "close";
  if (sealed && route?.command.duplex) failIfHeld(call, { window: upload.window, signal });
  return upload.window;
}

/**
 * Fails a duplex call that waits for input while a proxy holds its answer until the input ends.
 * A second request that gets through meanwhile shows that the server is not merely slow.
 */
function failIfHeld(
  call: Call,
  { window, signal }: { window: UploadWindow; signal: DoneSignal },
): void {
  let cancel: () => void = ignore;
  const later = (step: () => void): void => {
    if (!signal.aborted) cancel = after(PATIENCE_MS, () => window.heard || step());
  };
  const look = (): void => {
    const since = window.idleSince;
    if (since === undefined || Date.now() - since < PATIENCE_MS) return later(look);
    const decide = (): void => window.idleSince === since ? call.sink.stop(held()) : look();
    check(call).then(() => later(decide), ignore);
  };
  signal.addEventListener("abort", () => cancel());
  later(look);
}

function held(): CommandError {
  return new CommandError(
    "the command answers while it reads, and a proxy takes no answer until the input has ended: " +
      "use a WebSocket, or send all of the input at once",
    { kind: "transport", code: "ERR_HALF_DUPLEX" },
  );
}
