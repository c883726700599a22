/** A small tree in Kubo's shape, for clients that know no other. Files stay in memory. */
import { createHash } from "node:crypto";
import { arg, byteStream, command, CommandError, option } from "../../mod.ts";

/** `add` fails on a file with this content. `cat` fails half way through this path. */
export const POISON = "poison";

const stored = new Map<string, Uint8Array>();

/** A raw CIDv1 with a SHA-256, in base 32, which has a multiple of five bits once padded. */
function cidOf(content: Uint8Array): string {
  const bits = BigInt(`0x01551220${createHash("sha256").update(content).digest("hex")}`) << 2n;
  const digits = Array.from(bits.toString(32).padStart(58, "0"), (digit) => parseInt(digit, 32));
  return `b${digits.map((digit) => "abcdefghijklmnopqrstuvwxyz234567"[digit]).join("")}`;
}

export default command({
  commands: {
    // `ipfs` calls this before every command, though it answers `ipfs version` itself.
    version: command({ run: () => ({ Version: "0.43.1", System: "cmdstream" }) }),
    add: command({
      args: { path: arg.file({ variadic: true, recursive: true, stdin: true }) },
      // The clients send these unasked.
      options: {
        "empty-dirs": option.boolean(),
        "inline-limit": option.int(),
        pin: option.boolean(),
        progress: option.boolean(),
      },
      async *run({ args }) {
        for await (const entry of args.path) {
          if (entry.kind !== "file") continue;
          const content = await new Response(entry.body).bytes();
          if (new TextDecoder().decode(content) === POISON) throw new Error("disk on fire");
          const Hash = cidOf(content);
          stored.set(Hash, content);
          yield { Name: entry.path, Hash, Size: String(content.length) };
        }
      },
    }),
    cat: command({
      args: { path: arg.string() },
      options: { length: option.uint({ description: "Promise this many bytes" }) },
      output: byteStream(),
      async run({ args, options }, out) {
        if (options.length !== undefined) out.setLength(options.length, { exact: true });
        if (args.path === POISON) {
          await out.emit(new Uint8Array(500_000));
          throw new Error("disk on fire");
        }
        const content = stored.get(args.path);
        if (!content) throw new CommandError(`no such block: ${args.path}`);
        await out.emit(content);
      },
    }),
  },
});
