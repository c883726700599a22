/** Uses each export of the installed package, and prints the names. tsc compiles it for Node. */
import { deepStrictEqual as equal, rejects } from "node:assert";
import { spawn } from "node:child_process";
import process from "node:process";
import { Readable, Writable } from "node:stream";
import * as api from "@cmdstream/cmdstream";

const {
  arg,
  command,
  createClient,
  createHandler,
  httpExecutor,
  option,
  typed,
} = api;

const Name = typed<{ name: string }>();
const app = command({
  defaultEncoders: [
    api.encodersFor(Name, { text: ({ name }) => `name: ${name}` }),
  ],
  commands: {
    ping: command({ run: () => "pong" }),
    who: command({ output: Name, run: () => ({ name: "me" }) }),
    add: command({
      options: { to: option.int64({ default: 1n }) },
      run: ({ options }) => options.to + 1n,
    }),
    cat: command({
      args: { file: arg.file() },
      output: api.byteStream(),
      run: ({ args }) => args.file.body,
    }),
    mixed: command({
      output: api.tagged("type", { name: Name }),
      run: () => ({ type: "name", name: "me" } as const),
      encoders: { text: { name: ({ name }) => name.toUpperCase() } },
    }),
    deny: command({
      run() {
        throw new api.CommandError("no", { kind: "forbidden" });
      },
    }),
  },
});

const handler = createHandler(app);
const overHttp = httpExecutor("localhost:80", { fetch: handler });
const client = createClient(app, overHttp);
const post = (path: string) =>
  handler(new Request(`http://localhost/api/v0/${path}`, { method: "POST" }));
const webStreams = (input: Readable, output: Writable) => ({
  readable: Readable.toWeb(input) as unknown as ReadableStream<Uint8Array>,
  writable: Writable.toWeb(output) as unknown as WritableStream<Uint8Array>,
});

async function pingOver(connection: api.Connection) {
  const executor = api.socketExecutor(connection);
  equal(await createClient(app, executor).ping(), ["pong"]);
  await executor.close();
}

function pingOverStreams() {
  const [up, down] = [new TransformStream(), new TransformStream()];
  api.serveConnection(handler, {
    readable: up.readable,
    writable: down.writable,
  });
  return pingOver({ readable: down.readable, writable: up.writable });
}

async function loadLater() {
  const tree = command({
    commands: {
      later: api.lazy(() => Promise.resolve(command({ run: () => 1 }))),
    },
  });
  await api.loadTree(tree);
  equal(await createClient(tree).later(), [1]);
}

const cat = async () => equal(await client.cat({ file: new File(["abc"], "a") }).text(), "abc");
const who = async () => equal(await (await post("who?enc=text")).text(), "name: me\n");

const checks: Record<keyof typeof api, () => unknown> = {
  arg: cat,
  byteStream: cat,
  command: async () => equal(await createClient(command({ run: () => 1 }))(), [1]),
  CommandError: () => rejects(client.deny().all(), { kind: "forbidden", message: "no" }),
  async createChannel() {
    const { emitter, response } = api.createChannel<number>();
    await emitter.emit(1);
    emitter.close();
    equal(await response, [1]);
  },
  createClient: async () => equal(await createClient(app).ping(), ["pong"]),
  createHandler: async () => equal(await (await post("ping")).json(), "pong"),
  createRemoteClient: async () =>
    equal(await api.createRemoteClient<typeof app>(overHttp).add({ to: 2n }), [
      3n,
    ]),
  createUntypedClient: async () => equal(await api.createUntypedClient(overHttp)("ping"), ["pong"]),
  async fileTree() {
    const get = command({
      output: api.fileTree(),
      run: (_, out) => out.emit({ path: "a", body: "abc" }),
    });
    const paths = [];
    for await (const { path } of createClient(get)()) paths.push(path);
    equal(paths, ["a"]);
  },
  async isErrorOf() {
    const fail = command({
      errors: { gone: typed<{ key: string }>() },
      run() {
        throw new api.CommandError("gone", {
          code: "gone",
          details: { key: "k" },
        });
      },
    });
    const call = createClient(fail);
    equal(
      api.isErrorOf(await call().all().catch((error) => error), { command: call, code: "gone" }),
      true,
    );
  },
  lazy: loadLater,
  loadTree: loadLater,
  async ReplayLog() {
    const log = new api.ReplayLog<number>({ size: 2 });
    log.append(1);
    log.end();
    equal(
      await createClient(command({
        resumable: true,
        run: (call) => log.follow(call),
      }))(),
      [1],
    );
  },
  async rich() {
    const now = command({
      output: api.rich(typed<Date>()),
      run: () => new Date(5),
    });
    equal(await createClient(now)(), [new Date(5)]);
  },
  async webSocketExecutor() {
    const executor = api.webSocketExecutor(process.argv[2]!);
    equal(await createClient(app, executor).ping(), ["pong"]);
    await executor.close();
  },
  async withCursor() {
    const response = createClient(
      command({
        resumable: true,
        output: typed<number>(),
        run: (_, out) => out.emit(api.withCursor(1, "a")),
      }),
    )();
    equal([await response, response.cursor], [[1], "a"]);
  },
  async emitterTo() {
    const { writable, readable } = new TransformStream<Uint8Array>();
    const { emitter } = api.emitterTo<bigint>(writable);
    await emitter.emit(5n);
    emitter.close();
    equal(await api.responseFrom(readable), [5n]);
  },
  encodersFor: who,
  httpExecutor: async () => equal(await client.ping(), ["pong"]),
  localExecutor: async () => equal(await createClient(app, api.localExecutor(app)).add(), [2n]),
  mergeResponses: async () =>
    equal(await api.mergeResponses([client.ping(), client.ping()]), [
      "pong",
      "pong",
    ]),
  option: async () => equal(await client.add({ to: 2n ** 60n }), [2n ** 60n + 1n]),
  parseJson: () => equal(api.parseJson("[9007199254740993]"), [9007199254740993n]),
  processConnection() {
    const child = spawn(process.execPath, [process.argv[1]!, "child"]);
    const { readable, writable } = webStreams(child.stdout, child.stdin);
    return pingOver(
      api.processConnection({ stdout: readable, stdin: writable }),
    );
  },
  async reconnectingExecutor() {
    const executor = api.reconnectingExecutor(() => {
      const [up, down] = [new TransformStream(), new TransformStream()];
      api.serveConnection(handler, { readable: up.readable, writable: down.writable });
      return { readable: down.readable, writable: up.writable };
    });
    equal(await createClient(app, executor).ping(), ["pong"]);
    await executor.close();
  },
  async RequestLog() {
    const log = new api.RequestLog({ keepTime: 60_000 });
    await createClient(
      command({ middleware: [log.middleware], run: () => 1 }),
    )();
    equal(log.entries().map((entry) => entry.active), [false]);
  },
  resolveCommand: () => equal(Object.keys(api.resolveCommand(app, ["add"]).options), ["to"]),
  async responseFrom() {
    const xml = (await post("who?enc=xml")).body!;
    equal(await api.responseFrom(xml, { encoding: "xml" }), [{ name: "me" }]);
  },
  serveConnection: pingOverStreams,
  socketExecutor: pingOverStreams,
  stringifyJson: () => equal(api.stringifyJson([9007199254740993n]), "[9007199254740993]"),
  tagged: async () => equal(await (await post("mixed?enc=text")).text(), "ME\n"),
  typed: who,
  validateTree: () =>
    equal(
      api.validateTree(command({ commands: { a: command({}) } }))[0]?.path,
      ["a"],
    ),
  walkCommands: () =>
    equal(Array.from(api.walkCommands(app), ({ path }) => path).slice(0, 2), [
      [],
      ["ping"],
    ]),
  webSocketConnection: () => pingOver(api.webSocketConnection(new WebSocket(process.argv[2]!))),
};

if (process.argv[2] === "child") {
  await api.serveConnection(handler, webStreams(process.stdin, process.stdout));
} else {
  for (const [name, check] of Object.entries(checks)) {
    await check();
    console.log(name);
  }
}
