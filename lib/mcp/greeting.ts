/**
 * What a module's process tells its parent. It shares stdout with whatever the module prints, so it
 * goes as lines that begin with a token, each short enough for a pipe to take in one piece.
 */
import type { Manifest } from "../describe/manifest.ts";
import { parseRich } from "../encoding/revive.ts";
import { stringifyRich } from "../encoding/rich.ts";
import type { Sink } from "../host/process_types.ts";
import { DEFAULT_LIMITS } from "../stream/limits.ts";
import { LineDecoder } from "../stream/line_decoder.ts";
import { utf8 } from "../util/bytes.ts";
import { ignore } from "../util/turn.ts";
import type { Presets } from "./fields.ts";
import type { McpOptions } from "./options.ts";

const PIECE = 400;

/** Where the module is served, and what its tools are made of. */
export interface Greeting {
  url: string;
  manifest: Manifest;
  options: McpOptions;
  /** By the path of each command, with spaces between its names. */
  presets: Record<string, Presets>;
}

/** Writes the greeting. A line with the token alone ends it. */
export async function greet(
  greeting: Greeting,
  { token, stdout }: { token: string; stdout: Sink },
): Promise<void> {
  const text = encodeURIComponent(stringifyRich(greeting));
  for (let at = 0; at < text.length + PIECE; at += PIECE) {
    await stdout.write(utf8(`${token}${text.slice(at, at + PIECE)}\n`));
  }
}

/** Copies a child's stdout to stderr, all but its greeting. */
export async function relay(
  stdout: AsyncIterable<Uint8Array>,
  { token, stderr, onGreeting }: {
    token: string;
    stderr: Sink;
    onGreeting(greeting: Greeting): void;
  },
): Promise<void> {
  const show = (bytes: Uint8Array): Promise<void> => stderr.write(bytes).catch(ignore);
  const lines = new LineDecoder({ ...DEFAULT_LIMITS, lineSize: Infinity });
  let text = "";
  let greeted = false;
  for await (const chunk of stdout) {
    if (greeted) await show(chunk);
    for (const line of greeted ? [] : lines.push(chunk)) {
      const [printed, piece] = new TextDecoder().decode(line).split(token);
      await show(utf8(piece === undefined ? `${printed}\n` : printed!));
      text += piece ?? "";
      if (piece !== "") continue;
      greeted = true;
      onGreeting(parseRich(decodeURIComponent(text)) as Greeting);
    }
    if (greeted) await show(lines.rest());
  }
  await show(lines.rest());
}
