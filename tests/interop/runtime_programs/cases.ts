/** What a client on any runtime must see of the probe on any runtime. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import { type Client, CommandError, type CommandResponse } from "../../../mod.ts";
import type probe from "../../fixtures/probe.ts";
import type { Wire } from "./wires.ts";

export type Probe = Client<typeof probe>;
export type Case = (client: Probe, how: { kubo: boolean }) => Promise<void>;

const utf8 = (text: string) => new TextEncoder().encode(text);

async function sha256(bytes: Uint8Array<ArrayBuffer>) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

async function untilActive(client: Probe, wanted: number) {
  let active;
  for (const giveUp = Date.now() + 30_000; Date.now() < giveUp;) {
    if ((active = await client.active().one()) === wanted) return;
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  assertEquals(active, wanted, "calls still running");
}

async function failureOf<T>(response: CommandResponse<T>) {
  const values: T[] = [];
  const error = await assertRejects(async () => {
    for await (const value of response) values.push(value);
  }, CommandError);
  return { values, error };
}

const DEADLINE = "a deadline ends a quiet call on both sides";
const LATE_ERROR = "a late error follows the values";
export const QUIET_CANCEL = "a signal stops a quiet command, whose first value has arrived";

const CASES: Record<string, Case> = {
  async "values arrive whole and in order"(client) {
    assertEquals(await client.ping().one(), { Index: 1, Name: "pong" });
    const items = await client.count({ number: 20_000 });
    assertEquals(items.map((item) => item.Index), [...Array(20_000).keys()]);
    assertEquals(await client.echo({ word: ["a+b c", "名前"] }), ["a+b c", "名前"]);
  },
  async "an integer beyond 2^53 keeps its digits"(client) {
    assertEquals(await client.json({ text: "[9007199254740993]" }), [[9007199254740993n]]);
  },
  async "bytes arrive whole"(client) {
    const bytes = await client.bytes({ size: 3_000_000 }).bytes();
    assertEquals([bytes.length, bytes.some(Boolean)], [3_000_000, false]);
  },
  async "an early error keeps its kind"(client) {
    const { error } = await failureOf(client.deny());
    assertEquals([error.kind, error.message], ["forbidden", "not yours"]);
  },
  async [LATE_ERROR](client) {
    for (const number of [3, 5000]) {
      const { values, error } = await failureOf(client.count({ number, fail: true }));
      assertEquals([values.length, error.message], [number, "disk on fire"]);
    }
  },
  async "half of a byte stream is an error"(client, { kubo }) {
    const { error } = await failureOf(client.bytes({ size: 1_000_000, fail: true }));
    // Plain bytes have no place for the reason.
    if (kubo) assertEquals(error.kind, "transport");
    else assertEquals(error.message, "disk on fire");
  },
  async "a FormData upload keeps its names and content"(client) {
    const big = Uint8Array.from({ length: 3_000_000 }, (_, i) => i % 251);
    const files = ["a+b c", "100%", 'a"b', "名前"].map((name) => [name, utf8(name)] as const);
    files.push(["big", big]);
    const path = new FormData();
    for (const [name, bytes] of files) path.append("file", new File([bytes], name));
    assertEquals(
      (await client.put({ path, hash: true })).map(({ Name, Sha256 }) => [Name, Sha256]),
      await Promise.all(files.map(async ([name, bytes]) => [name, await sha256(bytes)])),
    );
  },
  async "an uploaded tree keeps its kinds, modes and times"(client) {
    const stored = await client.put({
      path: [
        { kind: "directory", path: "d" },
        { path: "d/f", body: new Blob(["abc"]).stream(), mode: 0o640, mtime: new Date(5000) },
        { kind: "symlink", path: "d/l", target: "f" },
      ],
    });
    assertEquals(stored, [
      { Name: "d", Kind: "directory", Size: 0 },
      { Name: "d/f", Kind: "file", Size: 3, Mode: 0o640, Mtime: 5 },
      { Name: "d/l", Kind: "symlink", Size: 0, Target: "f" },
    ]);
  },
  async [DEADLINE](client) {
    assertEquals((await failureOf(client.hang({}, { timeout: "200ms" }))).error.kind, "timeout");
    await untilActive(client, 0);
  },
  async "leaving the loop stops a busy command, and a slow one"(client) {
    for (const delay of ["0s", "50ms"] as const) {
      for await (const _ of client.count({ number: 1e12, delay })) {
        await untilActive(client, 1);
        break;
      }
      await untilActive(client, 0);
    }
  },
  async [QUIET_CANCEL](client) {
    const controller = new AbortController();
    const values = client.hang({}, { signal: controller.signal })[Symbol.asyncIterator]();
    assertEquals((await values.next()).value.Name, "waiting");
    await untilActive(client, 1);
    controller.abort();
    assertEquals((await assertRejects(() => values.next(), CommandError)).kind, "canceled");
    await untilActive(client, 0);
  },
};

/** The cases for a transport that carries both directions at once. */
export const DUPLEX_CASES: Record<string, Case> = {
  ...CASES,
  async "each line is answered before the next is sent"(client) {
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
    const writer = writable.getWriter();
    const lines = client.pipe({ file: readable }, { timeout: "30s" })[Symbol.asyncIterator]();
    for (const word of ["one", "two", "three"]) {
      const [, line] = await Promise.all([writer.write(utf8(`${word}\n`)), lines.next()]);
      assertEquals(line.value, word.toUpperCase());
    }
    await writer.close();
    assert((await lines.next()).done);
  },
};

/** What replaces two cases in the Kubo dialect, where a runtime drops the tail of a cut response. */
export const LOSSY: Record<string, Case> = {
  async [DEADLINE](client) {
    const { error } = await failureOf(client.hang({}, { timeout: "200ms" }));
    assert(["timeout", "transport"].includes(error.kind), error.message);
    await untilActive(client, 0);
  },
  async [LATE_ERROR](client) {
    const { values } = await failureOf(client.count({ number: 5000, fail: true }));
    assertEquals(values.map((item) => item.Index), [...values.keys()]);
  },
};

/** A browser sends an upload whole, except on a WebSocket. */
export const BROWSER_CASES: Record<Wire, Record<string, Case>> = {
  "the framed dialect": CASES,
  "the Kubo dialect": { ...CASES, ...LOSSY },
  "a WebSocket": DUPLEX_CASES,
};
