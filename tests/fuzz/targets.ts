/** The parsers under test, each with valid inputs to mutate. */
import { parseDuration } from "../../lib/util/duration.ts";
import { parsePartHeaders } from "../../lib/files/part_headers.ts";
import { readLines } from "../../lib/files/text_lines.ts";
import { FramedDecoder } from "../../lib/protocol/frames/decode.ts";
import { Sealer } from "../../lib/protocol/proof/sealer.ts";
import { plainDecoder } from "../../lib/protocol/kubo/plain_decoder.ts";
import { parseAddress } from "../../lib/protocol/address.ts";
import { Http1Decoder } from "../../lib/protocol/http1_decoder.ts";
import { parseQuery } from "../../lib/protocol/parse_request.ts";
import { DEFAULT_LIMITS as limits } from "../../lib/stream/limits.ts";
import { parseLine, resolveLine } from "../../lib/cli/parse.ts";
import { rootOf } from "../../lib/command/tree.ts";
import {
  command,
  createHandler,
  createUntypedClient,
  serveConnection,
  socketExecutor,
} from "../../mod.ts";
import { BOUNDARY, join, MULTIPART, multipart } from "../faults/raw.ts";
import probe from "../fixtures/probe.ts";

export interface Target {
  samples: (string | Uint8Array)[];
  /** It may return, or throw a `CommandError`. */
  run(chunks: Uint8Array[]): unknown;
}

/** What a parser threw that was no `CommandError`, where a server would have hidden it. */
export const unexpected: unknown[] = [];

const textOf = (chunks: Uint8Array[]) => join(...chunks).toString();

function frame(type: string, ...parts: (string | Uint8Array)[]) {
  const bytes = join(type, "\0\0\0\0", ...parts);
  bytes.writeUInt32BE(bytes.length - 5, 1);
  return bytes;
}

const ID = "\0\0\0\0";
const FRAMES = join(
  frame("K", '{"interval":15000}'),
  frame("H", '{"length":2}'),
  frame("V", '[1,"a\\"5E0",{"b":-5E0},1e3]'),
  frame("N", '"note"'),
  frame("P", '{"done":1,"total":2,"label":"l"}'),
  frame("E", '{"message":"m","kind":"client","details":[9E0]}'),
  frame("Z", '{"ok":false,"error":{"message":"m"},"exitCode":3}'),
);
const BYTES = join(frame("H", '{"bytes":true}'), frame("B", "abc"), frame("Z", '{"ok":true}'));
const LATER_FRAMES = join(
  frame("H", '{"resumable":true,"rich":true}'),
  Uint8Array.of(0xc3, 0, 0, 0, 9),
  '["1","2"]',
  frame("V", '[{"a":"~D1970-01-01T00:00:00.000Z","b":["~BAQ==","~NNaN"]},"~~"]'),
  frame("R", "\r"),
  frame("A", '{"read":1,"waiting":true}'),
  frame("Z", '{"ok":true}'),
);

/** Each chunk as a stretch of its own. */
function sealed(...chunks: Uint8Array[]) {
  const sealer = new Sealer();
  return chunks.flatMap((chunk) => [sealer.sealFor([chunk]), chunk]);
}

const SEALED_UPLOAD = {
  "content-type": `application/vnd.cmdstream.call; boundary=${BOUNDARY}; sealed=1`,
};
const DISPOSITION = 'form-data; name="file?mode=0644&mtime=1&mtime-nsecs=2"; filename="a%2Fb \\"c"';
const UPLOAD = join(
  `--${BOUNDARY}\r\nContent-Disposition: ${DISPOSITION}\r\nabspath-encoded: %2Fa\r\n`,
  "Content-Type: application/symlink\r\n\r\ntarget\r\n",
  multipart([["a", "one\r\n--two"], ["b", ""]]),
);

// No command here can be asked for endless work.
const { flags, put, echo, group } = probe.commands!;
const handler = createHandler(command({ commands: { flags, put, echo, group } as never }), {
  onUnexpectedError: (error) => unexpected.push(error.cause ?? new Error(error.message)),
});

async function request(target: string, init: RequestInit = {}) {
  const url = `http://localhost/api/v0/${target}`;
  const response = await handler(new Request(url, { method: "POST", ...init }));
  // A cut is how the Kubo dialect reports a late error.
  await response.bytes().catch(() => {});
}

interface Decoder {
  push(chunk: Uint8Array): Iterable<unknown>;
  end(): Iterable<unknown> | void;
}

function decoding(make: () => Decoder | Promise<Decoder>): Target["run"] {
  return async (chunks) => {
    const decoder = await make();
    for (const chunk of chunks) Array.from(decoder.push(chunk));
    Array.from(decoder.end() ?? []);
  };
}

/** A peer that sends some chunks, listens for a turn and hangs up. */
function peer(chunks: Uint8Array[]) {
  async function* send() {
    await new Promise(setImmediate);
    yield* chunks;
    await new Promise(setImmediate);
  }
  return { readable: ReadableStream.from(send()), writable: new WritableStream() };
}

function opening(target: string, headers = {}) {
  return frame("o", ID, JSON.stringify({ version: 1, target, headers }));
}

export const TARGETS: Record<string, Target> = {
  frames: {
    samples: [
      FRAMES,
      BYTES,
      LATER_FRAMES,
      join(...sealed(BYTES.subarray(0, 9), BYTES.subarray(9))),
    ],
    run: decoding(() => new FramedDecoder(limits)),
  },
  "json lines": {
    samples: [
      '{"a":[12345678901234567890,"\\"1"]}\n1.5\n{"Message":"m","Code":1,"Type":"error"}\n',
    ],
    run: decoding(() => plainDecoder("json", { limits })),
  },
  xml: {
    samples: [
      '<?xml version="1.0"?><V><a>1&amp;&#x41;</a><Field name="k&#34;"/><!-- c --></V>\n',
      "<Stream><![CDATA[<x>]]></Stream><!DOCTYPE a><V>text</V>",
    ],
    run: decoding(() => plainDecoder("xml", { limits })),
  },
  http: {
    samples: [
      "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\nA: é\r\n\r\n" +
      "2;x=y\r\n1\n\r\n0\r\nX-Stream-Error: late\r\n\r\n",
      "HTTP/1.0 500 Oops\r\nContent-Length: 2\r\nConnection: close\r\n\r\n1\n",
    ],
    run: decoding(() => new Http1Decoder()),
  },
  "socket server": {
    samples: [
      join(opening("/flags?arg=a&b"), frame("c", ID, "\0\0\0\x01"), frame("r", ID)),
      join(opening("/put", MULTIPART), frame("d", ID, UPLOAD), frame("f", ID)),
    ],
    run: (chunks) => serveConnection(handler, peer(chunks)),
  },
  "socket client": {
    samples: [FRAMES, BYTES].map((data) => join(frame("d", ID, data), frame("f", ID))),
    async run(chunks) {
      await using executor = socketExecutor(peer(chunks));
      await createUntypedClient(executor)("ping");
    },
  },
  "part headers": {
    samples: [DISPOSITION, "file; filename*=utf-8''%C3%A9+x; name=f"],
    run(chunks) {
      const header = textOf(chunks).slice(0, limits.partHeaderSize);
      const headers = { "content-disposition": header, "abspath-encoded": header };
      parsePartHeaders(headers, header.length % 2 === 0);
    },
  },
  multipart: {
    samples: [UPLOAD],
    run: (chunks) => request("put", { headers: MULTIPART, body: ReadableStream.from(chunks) }),
  },
  "sealed upload": {
    samples: [join("hash\n", UPLOAD), join(...sealed(join("\n"), join(), UPLOAD))],
    async run(chunks) {
      // With true seals the damage reaches the parsers behind them.
      for (const body of [chunks, sealed(...chunks)]) {
        await request("put", { headers: SEALED_UPLOAD, body: ReadableStream.from(body) });
      }
    },
  },
  "request headers": {
    samples: [
      `multipart/form-data; a="\\";b"; boundary="${BOUNDARY}"`,
      "application/vnd.cmdstream.v1; can=proof+rich; call=1z, application/json",
    ],
    async run(chunks) {
      const value = textOf(chunks).replace(/[^ -~]/g, "").slice(0, 65_536);
      await request("put", {
        headers: { "content-type": value, accept: value },
        body: UPLOAD as BodyInit,
      });
    },
  },
  query: {
    samples: [
      "arg=a+%C3%A9&b&i=-0x1_0&float=1.5e3&uint64=18&csv=a,b&enc=xml&timeout=1m30s",
      "encoding=cmdstream2.xml&word=a&.timeout=1s&.cursor=1&.resumed&.named",
    ],
    async run(chunks) {
      await request(`flags?${textOf(chunks)}`);
      const headers = { "content-type": "application/vnd.cmdstream.call" };
      await request("flags", { headers, body: ReadableStream.from([...chunks, join("\n")]) });
      parseQuery(textOf(chunks), limits);
    },
  },
  "stdin lines": {
    samples: ["\uFEFFone\r\n\n two\n", new Uint8Array([0xff, 0xfe, 97, 0, 10, 0, 98, 0])],
    run: (chunks) => Array.fromAsync(readLines(chunks, { name: "stdin", limits })),
  },
  argv: {
    samples: [
      "-b flags -bsx -i -5 --list=a --csv a,b word -- -w",
      "--enc json group -h leaf",
      "put -rH f",
    ],
    run: async (chunks) => parseLine(await resolveLine(rootOf(probe), textOf(chunks).split(" "))),
  },
  durations: { samples: ["-1h2m3.5s.5ms7µs"], run: (chunks) => parseDuration(textOf(chunks)) },
  addresses: {
    samples: [
      "https://u:p@[::1]:5001/api?q#f",
      "/ip4/127.0.0.1/tcp/5001/tls/http",
      "unix:///a/b",
      ":80",
    ],
    run: (chunks) => parseAddress(textOf(chunks)),
  },
};
