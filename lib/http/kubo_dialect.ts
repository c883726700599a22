import { errorToGoLine } from "../encoding/error_json.ts";
import { PlainEncoder } from "../frames/plain_encoder.ts";
import type { Chunk } from "../stream/bytes.ts";
import type { Channel } from "../stream/channel.ts";
import type { Batch } from "../stream/events.ts";
import { type Dialect, errorHead } from "./dialect.ts";
import type { HeaderMap } from "./guards.ts";

const JSON_TYPE = "application/json";

/** The dialect of go-ipfs-cmds, with a cut connection where Go sends a trailer. */
export class KuboDialect implements Dialect {
  #contentType = JSON_TYPE;
  #channel: Channel;
  #encoder: PlainEncoder | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  get started(): boolean {
    return this.#encoder?.head !== undefined;
  }

  get cut(): boolean {
    return this.started && this.#encoder!.error !== undefined;
  }

  useEncoding(contentType: string): void {
    this.#contentType = contentType;
  }

  encode(batch: Batch): Chunk[] {
    const encoder = this.#encoder ??= new PlainEncoder({ json: this.#contentType === JSON_TYPE });
    const chunks = encoder.encode(batch);
    return encoder.error && !encoder.head ? [errorToGoLine(encoder.error)] : chunks;
  }

  head(whole: boolean): { status: number; headers: HeaderMap } {
    const { head, error } = this.#encoder!;
    if (error && !head) return errorHead(error, JSON_TYPE);
    const type = head?.bytes ? head.contentType ?? "text/plain" : this.#contentType;
    const headers: HeaderMap = { "content-type": type };
    if (type !== JSON_TYPE || head?.bytes) {
      // Whatever the bytes are, a browser neither guesses their type nor runs them.
      headers["x-content-type-options"] = "nosniff";
      headers["content-security-policy"] = "sandbox";
    }
    if (head?.bytes) headers["x-stream-output"] = "1";
    else if (!(whole && this.#channel.single && type === JSON_TYPE)) {
      headers["x-chunked-output"] = "1";
    }
    if (head?.length !== undefined) headers["x-content-length"] = String(head.length);
    if (head?.exact && head.length) headers["content-length"] = String(head.length);
    return { status: 200, headers };
  }
}
