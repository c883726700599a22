/** The work of a client process, and its checks: the same code for every contender but Go. */
import { CHUNK, expect, FILE_SIZE, type Item, median, NAME, now, repeat } from "./data.ts";

export interface Received {
  Size: number;
  Sha256?: string;
}

/** A contender's client. Callbacks let the hand-written one do without a promise for each value. */
export interface Api {
  values(count: number, take: (item: Item) => void): Promise<void>;
  ping?(): Promise<Item>;
  ticks?(count: number, take: (sentAt: number) => void): Promise<void>;
  download?(size: number, take: (chunk: Uint8Array) => void): Promise<void>;
  upload?(
    body: ReadableStream<Uint8Array>,
    options: { hash: boolean; size: number },
  ): Promise<Received>;
  files?(
    upload: { folder: string; hash: boolean },
    take: (entry: Received & { Name: string; Kind: string }) => void,
  ): Promise<void>;
}

export interface Order {
  /** How many values, bytes or files. */
  size: number;
  /** Checks every byte, at a cost that would hide the differences in a timed run. */
  thorough: boolean;
  folder?: string;
}

/** What a client process prints. */
export interface Timing {
  seconds: number;
  /** The median, in milliseconds. */
  latency?: number;
}

// Loaded on demand, so that it is no part of a client's memory where nothing is hashed.
const sha256 = () => process.getBuiltinModule("node:crypto").createHash("sha256");

export function checkItem(item: Item, index: number): void {
  if (item.Index === index && item.Name === NAME) return;
  throw new Error(`wrong value at ${index}: ${JSON.stringify(item)}`);
}

/** A hand-written client's way to read JSON lines: a plain loop over each chunk. */
export async function eachLine<T>(body: AsyncIterable<Uint8Array>, take: (value: T) => void) {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const chunk of body) {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split("\n");
    rest = lines.pop()!;
    for (const line of lines) take(JSON.parse(line));
  }
}

async function ping(api: Api, { size, atOnce }: { size: number; atOnce: number }) {
  let left = size;
  await Promise.all(Array.from({ length: atOnce }, async () => {
    while (left-- > 0) expect("answer", { got: (await api.ping!()).Name, want: "pong" });
  }));
}

export const JOBS = {
  calls: (api: Api, { size }: Order) => ping(api, { size, atOnce: 1 }),

  manyCalls: (api: Api, { size }: Order) => ping(api, { size, atOnce: 32 }),

  async values(api: Api, { size }: Order) {
    let count = 0;
    await api.values(size, (item) => checkItem(item, count++));
    expect("count of values", { got: count, want: size });
  },

  async latency(api: Api, { size }: Order) {
    const delays: number[] = [];
    await api.ticks!(size, (sentAt) => delays.push(now() - sentAt));
    expect("count of values", { got: delays.length, want: size });
    const latency = median(delays);
    if (!(latency > 0)) throw new Error(`the clocks disagree: a value took ${latency} ms`);
    return { latency };
  },

  async download(api: Api, { size, thorough }: Order) {
    let count = 0;
    let bits = 0;
    const step = thorough ? 1 : 4096;
    await api.download!(size, (chunk) => {
      count += chunk.length;
      let seen = 0;
      for (let i = 0; i < chunk.length; i += step) seen |= chunk[i]!;
      bits |= seen;
    });
    expect("count of bytes", { got: count, want: size });
    expect("bits in the zero bytes", { got: bits, want: 0 });
  },

  async upload(api: Api, { size, thorough }: Order) {
    // Zeros would flatter a search for the multipart boundary.
    const chunk = crypto.getRandomValues(new Uint8Array(CHUNK));
    const received = await api.upload!(repeat(chunk, size), { hash: thorough, size });
    expect("count of bytes", { got: received.Size, want: size });
    if (!thorough) return;
    const hash = sha256();
    for await (const sent of repeat(chunk, size)) hash.update(sent);
    expect("hash", { got: received.Sha256, want: hash.digest("hex") });
  },

  async files(api: Api, { size, thorough, folder }: Order) {
    let count = 0;
    let previous = "";
    const hashes = new Map<string, string | undefined>();
    await api.files!({ folder: folder!, hash: thorough }, ({ Name, Kind, Size, Sha256 }) => {
      if (Name <= previous) throw new Error(`wrong order: ${Name} came after ${previous}`);
      previous = Name;
      if (Kind !== "file") return;
      count++;
      expect("size of a file", { got: Size, want: FILE_SIZE });
      // Hashing every file again would be a fifth of this process's memory.
      if (thorough && count % 100 === 1) hashes.set(Name, Sha256);
    });
    expect("count of files", { got: count, want: size });
    // By Web Crypto, since loading `node:crypto` would double V8's young heap.
    for (const [name, got] of hashes) {
      const hash = await crypto.subtle.digest("SHA-256", Deno.readFileSync(`${folder}/../${name}`));
      expect(`hash of ${name}`, { got, want: new Uint8Array(hash).toHex() });
    }
  },
};

export type JobName = keyof typeof JOBS;

/**
 * Runs a client process, whose arguments are `<job> <url> <size> [folder]`: an untimed, thorough
 * pass that warms it up, then the timed one.
 */
export async function runClient(connect: (url: string) => Api): Promise<void> {
  const [name, url, count, folder] = globalThis.Deno?.args ?? process.argv.slice(2);
  const [job, api, size] = [JOBS[name as JobName], connect(url!), Number(count)];
  await job(api, { size: folder ? size : Math.ceil(size / 5), thorough: true, folder });
  const start = performance.now();
  const result = await job(api, { size, thorough: false, folder });
  const timing: Timing = { seconds: (performance.now() - start) / 1000, ...result ?? {} };
  console.log(JSON.stringify(timing));
  process.exit();
}
