import type { Link, OnAbandon } from "../../host/connect_types.ts";
import { describeAddress } from "../../protocol/address.ts";
import { noWebSocket } from "../../protocol/connection_errors.ts";
import { listIn } from "../../protocol/http1_fields.ts";
import type { Carrier } from "../../protocol/socket/carrier.ts";
import { utf8 } from "../../util/bytes.ts";
import { ignore } from "../../util/turn.ts";
import type { Destination } from "../connect_options.ts";
import { dialerFor } from "../http1/dialer.ts";
import { answerFailure } from "../http1/failures.ts";
import { askToSwitch, requestHead, type Switch } from "../http1/request.ts";
import type { WireSettings } from "../remote_options.ts";
import { OPCODE, WebSocketDecoder, WebSocketEncoder } from "./web_socket_frames.ts";

const HANDSHAKE_GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
const NORMAL_CLOSURE = /* @__PURE__ */ Uint8Array.of(0x03, 0xe8);

function base64(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes));
}

/**
 * Opens a WebSocket over the same sockets as HTTP. Node 20 has none of its own, and those of the
 * other runtimes each take proxies and certificates in another way, and hide why they failed.
 */
export async function openWebSocket(
  to: Destination,
  { settings, onAbandon }: { settings: WireSettings; onAbandon: OnAbandon },
): Promise<Carrier> {
  const key = base64(crypto.getRandomValues(new Uint8Array(16)));
  const head = requestHead(`GET ${to.prefix || "/"}`, {
    host: to.url.host,
    "user-agent": "cmdstream",
    // Each call has these too. Here they are for a gateway in front of the server.
    ...settings.headers,
    connection: "Upgrade",
    upgrade: "websocket",
    "sec-websocket-version": "13",
    "sec-websocket-key": key,
  });
  const link = await (await dialerFor(to)).dial(onAbandon);
  let opening = true;
  onAbandon(() => opening && link.close());
  const address = describeAddress(to) + (to.socketPath ? "" : to.prefix);
  try {
    const { answer, early } = await askToSwitch(link, { head, agrees: (status) => status === 101 })
      .catch((cause) => {
        const failure = answerFailure(to, { cause, reused: false });
        if (failure.code === "ERR_TLS") throw failure;
        throw noWebSocket(address, { why: failure.message, cause });
      });
    const why = await faultIn(answer, key);
    if (why) throw noWebSocket(address, { why, status: answer.status });
    return carrierOn(link, early);
  } catch (error) {
    link.close();
    throw error;
  } finally {
    opening = false;
  }
}

/** What is wrong with the answer to a handshake, if anything (RFC 6455, section 4.1). */
async function faultIn(
  { status, headers }: Switch["answer"],
  key: string,
): Promise<string | undefined> {
  if (status !== 101) return `Invalid status code: ${status}`;
  const proof = new Uint8Array(await crypto.subtle.digest("SHA-1", utf8(key + HANDSHAKE_GUID)));
  const agreed = headers.get("upgrade")?.toLowerCase() === "websocket" &&
    listIn(headers.get("connection")).includes("upgrade") &&
    headers.get("sec-websocket-accept") === base64(proof);
  if (!agreed) return "the server's handshake is not valid";
  const unasked = ["sec-websocket-extensions", "sec-websocket-protocol"].find((name) =>
    headers.get(name)
  );
  return unasked && `the server answered with ${unasked}, which was not offered`;
}

function carrierOn(link: Link, early: Uint8Array[]): Carrier {
  const encoder = new WebSocketEncoder();
  const decoder = new WebSocketDecoder();
  let closeSent = false;
  let writing: Promise<void> | undefined;
  const send = async (opcode: number, payload: Uint8Array): Promise<void> => {
    if (closeSent) throw new Error("the WebSocket is closed");
    closeSent = opcode === OPCODE.close;
    // A pong may come between two writes, and never inside one.
    while (writing) await writing;
    try {
      await (writing = link.write(encoder.encode(opcode, payload)));
    } catch (error) {
      link.close();
      throw error;
    } finally {
      writing = undefined;
    }
  };
  return {
    async read(take): Promise<void> {
      for (let chunk; (chunk = early.shift() ?? await link.read());) {
        for (const { opcode, bytes } of decoder.push(chunk)) {
          if (opcode === OPCODE.close) return;
          if (opcode === OPCODE.binary) take(bytes);
          else if (opcode === OPCODE.ping) send(OPCODE.pong, bytes).catch(ignore);
        }
      }
    },
    write: (chunk) => send(OPCODE.binary, chunk),
    close: () => send(OPCODE.close, NORMAL_CLOSURE).catch(ignore).then(() => link.close()),
    release: () => link.close(),
  };
}
