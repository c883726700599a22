import { isOutputKind } from "../command/output.ts";
import type { RouteNode } from "../command/route.ts";
import { errorToGoLine } from "../encoding/error_json.ts";
import { TreeGuard } from "../files/tree_guard.ts";
import type { Reply } from "../host/listen_types.ts";
import { jsonLine, PlainEncoder } from "../protocol/kubo/plain_encoder.ts";
import { CommandError, misuse } from "../stream/error.ts";
import { type Batch, endOf } from "../stream/events.ts";
import type { Capture } from "../stream/views.ts";
import type { Chunk } from "../util/bytes.ts";
import { type Dialect, errorHead } from "./dialect.ts";
import type { HeaderMap } from "./guards.ts";

const JSON_TYPE = "application/json";

/** The dialect of go-ipfs-cmds. A late error cuts the connection, or is in a trailer. */
export class KuboDialect implements Dialect {
  #contentType = JSON_TYPE;
  #write: Capture | undefined;
  #single = false;
  #encoder: PlainEncoder | undefined;
  #route: RouteNode | undefined;
  #filled = false;
  #guard: TreeGuard | undefined;

  get started(): boolean {
    return this.#encoder?.head !== undefined;
  }

  get lateError(): CommandError | undefined {
    return this.started ? this.#encoder!.error : undefined;
  }

  useRoute(route: RouteNode): void {
    this.#route = route;
    if ((route.command.output as { tree?: boolean } | undefined)?.tree) {
      this.#guard = new TreeGuard();
    }
  }

  useEncoding(contentType: string, write: Capture): void {
    this.#contentType = contentType;
    this.#write = write;
  }

  capture(value: unknown): ReturnType<Capture> {
    return this.#write!(value);
  }

  single(value: string): Reply | undefined {
    if (this.#contentType !== JSON_TYPE || this.#guard) return;
    return { status: 200, headers: { "content-type": JSON_TYPE }, body: jsonLine(value) };
  }

  encode(batch: Batch): Chunk[] {
    const encoder = this.#open();
    if (this.#filled || this.#guard) batch = this.#vet(batch);
    this.#single = endOf(batch)?.single ?? false;
    const chunks = encoder.encode(batch);
    return encoder.error && !encoder.head ? [errorToGoLine(encoder.error)] : chunks;
  }

  filler(): Chunk | undefined {
    // Only a command that has shown or declared its output is known to send values.
    const output = this.#route?.command.output;
    const values = this.started
      ? !this.#encoder!.head!.bytes
      : output && !isOutputKind(output, "bytes");
    if (!values || !this.#write || this.#contentType !== JSON_TYPE) return;
    this.#open().head ??= {};
    this.#filled = true;
    return "\n";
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
    else if (!(whole && this.#single && type === JSON_TYPE)) {
      headers["x-chunked-output"] = "1";
    }
    if (head?.length !== undefined) headers["x-content-length"] = String(head.length);
    if (head?.exact && head.length) headers["content-length"] = String(head.length);
    return { status: 200, headers };
  }

  /** What of a batch may leave. One that cannot be sent ends the call. */
  #vet(batch: Batch): Batch {
    try {
      if (this.#filled && batch.some((event) => event.type === "head" && event.head.bytes)) {
        throw misuse("cannot emit bytes after keepAlive: declare output: byteStream()");
      }
      return this.#guard?.pass(batch) ?? batch;
    } catch (error) {
      // A call that has not ended by itself is stopped only for a late error.
      this.#open().head ??= {};
      return [{ type: "end", error: CommandError.from(error) }];
    }
  }

  #open(): PlainEncoder {
    return this.#encoder ??= new PlainEncoder({ json: this.#contentType === JSON_TYPE });
  }
}
