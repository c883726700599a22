import type { Link } from "../../host/connect_types.ts";
import { Http1Decoder } from "../../protocol/http1_decoder.ts";
import { Slab } from "../../util/slab.ts";

const heads = /* @__PURE__ */ new Slab(16 * 1024);
const encoder = /* @__PURE__ */ new TextEncoder();

/** Text with no character past U+00FF, a byte for each. */
export function latin1(text: string): Uint8Array {
  const bytes = heads.take(text.length);
  if (encoder.encodeInto(text, bytes).read === text.length) return bytes;
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The head of a request. `start` is its method and its target. */
export function requestHead(start: string, headers: Record<string, string>): string {
  let text = `${start} HTTP/1.1\r\n`;
  for (const name in headers) text += `${name}: ${headers[name]}\r\n`;
  return `${text}\r\n`;
}

/** The head of an answer, and what came with it of the rest. */
export interface Switch {
  answer: Pick<Http1Decoder, "status" | "headers">;
  early: Uint8Array[];
}

/** Asks for a connection to carry something other than HTTP, and reads the head of the answer. */
export async function askToSwitch(
  link: Link,
  { head, agrees }: { head: string; agrees(status: number): boolean },
): Promise<Switch> {
  const answer = new Http1Decoder(agrees);
  const early: Uint8Array[] = [];
  await link.write(latin1(head));
  while (!answer.started) {
    const chunk = await link.read();
    if (chunk) early.push(...answer.push(chunk));
    else answer.end();
  }
  return { answer, early };
}
