// These tests hold by compiling: `deno test` checks types before it runs anything.
import { assertEquals } from "@std/assert";
import { z } from "zod";
import {
  arg,
  byteStream,
  type Client,
  type Command,
  command,
  type CommandDefinition,
  type CommandResponse,
  createClient,
  type Entry,
  type FileEntry,
  fileTree,
  localExecutor,
  type LocalOptions,
  option,
  tagged,
  typed,
} from "../../../mod.ts";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true
  : false;

/** Compiles only if the value's type is exactly `Expected`, and not `any`. */
function is<Expected>() {
  return <Actual>(
    value: Actual,
    ..._: Same<Actual, Expected> extends true ? [] : [wrongType: never]
  ) => value;
}

Deno.test("options and arguments are inferred into run", async () => {
  const app = command({
    args: {
      one: arg.string(),
      maybe: arg.string({ optional: true }),
      rest: arg.string({ optional: true, variadic: true }),
    },
    options: {
      flag: option.boolean(),
      n: option.int({ default: 1 }),
      big: option.uint64({ required: true }),
      list: option.list({ delimiter: "," }),
      wait: option.duration({ default: "1s" }),
      order: option.choice(["up", "down"], { default: "up" }),
      url: option.string({ schema: z.url().transform((text) => new URL(text)) }),
    },
    run({ args, options }) {
      is<string>()(args.one);
      is<string | undefined>()(args.maybe);
      is<string[]>()(args.rest);
      is<boolean | undefined>()(options.flag);
      is<number>()(options.n);
      is<string[] | undefined>()(options.list);
      is<number>()(options.wait);
      is<"up" | "down">()(options.order);
      is<URL | undefined>()(options.url);
      return is<bigint>()(options.big);
    },
  });
  assertEquals(is<bigint>()(await createClient(app)({ one: "a", big: 5 }).one()), 5n);
});

Deno.test("streamed arguments are inferred into run, and kept from hooks", async () => {
  const app = command({
    commands: {
      one: command({ args: { f: arg.file() }, run: ({ args }) => is<FileEntry>()(args.f).path }),
      many: command({
        args: { label: arg.string(), f: arg.file({ recursive: true }) },
        preRun: ({ args }) => void is<{ readonly label: string }>()(args),
        run: ({ args }) => void is<AsyncIterable<Entry>>()(args.f),
      }),
      lines: command({
        args: { n: arg.string({ variadic: true, stdin: true, schema: z.coerce.number() }) },
        run: ({ args }) => is<AsyncIterable<number>>()(args.n),
      }),
    },
  });
  assertEquals(is<number[]>()(await createClient(app).lines({ n: ["1", "2"] })), [1, 2]);
});

Deno.test("the output is inferred from what run returns, into encoders, hooks and the client", async () => {
  const app = command({
    commands: {
      value: command({
        run: ({ path }) => Promise.resolve({ depth: path.length }),
        encoders: { text: (value) => String(is<{ depth: number }>()(value).depth) },
      }),
      generator: command({
        async *run({ path }) {
          yield* path;
        },
        display: (response) => void is<CommandResponse<string>>()(response),
      }),
      array: command({ run: () => [1, 2] }),
      nothing: command({ run: () => {} }),
      bytes: command({ output: byteStream(), run: () => new Uint8Array(1) }),
      schema: command({
        output: z.object({ n: z.string().transform(Number) }),
        run: (_, out) => out.emit({ n: "1" }),
      }),
    },
  });
  const client = createClient(app);
  is<{ depth: number }[]>()(await client.value());
  is<string[]>()(await client.generator());
  is<unknown[]>()(await client.nothing());
  is<Uint8Array<ArrayBuffer>[]>()(await client.bytes());
  assertEquals(is<number[][]>()(await client.array()), [[1, 2]]);
  assertEquals(is<{ n: number }[]>()(await client.schema()), [{ n: 1 }]);
});

Deno.test("a client narrows tagged values by their tag", async () => {
  const app = command({
    output: tagged("type", { a: typed<{ n: number }>(), b: z.object({ s: z.string() }) }),
    *run(_) {
      yield { type: "a", n: 1 };
      yield { type: "b", s: "x" };
    },
    encoders: { text: { a: (v) => String(is<number>()(v.n)), b: (v) => is<string>()(v.s) } },
  });
  const got = (await createClient(app)()).map((v) =>
    v.type === "a" ? is<number>()(v.n) : is<string>()(v.s)
  );
  assertEquals(got, [1, "x"]);
});

Deno.test("a run can return a member of a declared union", async () => {
  const output = typed<{ state: "up"; peer: { role: "leader" } } | { state: "down" }>();
  const app = command({
    commands: {
      now: command({ output, run: (_) => ({ state: "up", peer: { role: "leader" } }) }),
      later: command({ output, run: async (_) => await { state: "down" } }),
    },
  });
  assertEquals(await createClient(app).later(), [{ state: "down" }]);
});

Deno.test("promises that run makes keep their own types", async () => {
  const app = command({
    commands: {
      made: command({ run: ({ signal }) => new Promise((resolve) => resolve(signal.aborted)) }),
      bare: command({ run: () => new Promise((resolve) => resolve(1)) }),
      chained: command({ run: () => Promise.resolve().then(() => ({ n: 1 })) }),
      declared: command({
        output: typed<number>(),
        run: ({ path }) => Promise.resolve().then(() => path.length),
      }),
      yielded: command({
        async *run({ path }) {
          yield await Promise.resolve().then(() => path.length);
        },
      }),
    },
  });
  const client = createClient(app);
  is<{ n: number }[]>()(await client.chained());
  assertEquals(is<number[]>()(await client.yielded()), [1]);
});

Deno.test("recursive, optional and unknown output counts as JSON data", async () => {
  interface Tree {
    name?: string;
    size: bigint | null;
    extra: unknown;
    pair: readonly [number, string];
    children: Tree[];
    byName: Record<string, Tree>;
  }
  type Json = string | number | Json[] | { [key: string]: Json };
  const app = command({
    commands: {
      tree: command({ output: typed<Tree>(), run: () => {} }),
      json: command({ output: typed<Json>(), run: () => [1] }),
    },
  });
  assertEquals(await createClient(app).json(), [[1]]);
});

Deno.test("inherited options and the environment reach a leaf with their types", async () => {
  const globals = { level: option.int({ default: 1 }) };
  const leaf = command({
    inherits: globals,
    env: typed<{ base: number }>(),
    run: ({ options, env }) => is<number>()(options.level) + is<number>()(env.base),
  });
  const other = command({ env: typed<{ name: string }>(), run: ({ env }) => env.name });
  const app = command({
    options: globals,
    commands: { group: command({ inherits: globals, commands: { leaf } }), other },
  });
  const client = createClient(app, { env: { base: 10, name: "x" } });
  assertEquals(await client.group.leaf({ level: 5 }).one(), 15);
});

Deno.test("a tree can be given an explicit type, and keeps its client's", async () => {
  type App = Command<{ commands: { greet: Command<{ args: { name: string }; output: string }> } }>;
  const app: App = command({
    commands: { greet: command({ args: { name: arg.string() }, run: ({ args }) => args.name }) },
  });
  const client: Client<App> = createClient(app);
  assertEquals(is<string>()(await client.greet({ name: "a" }).one()), "a");
});

Deno.test("generic code, and a run that takes its type from the output, compile", async () => {
  const measuring = <Env>(measure: (env: Env) => number) =>
    command({ env: typed<Env>(), run: ({ env }) => measure(env) });
  const fetched = <T>() => Promise.resolve(2 as T);
  const app = command({
    commands: {
      length: measuring((env: { text: string }) => env.text.length),
      fetched: command({ output: typed<number>(), run: (_) => fetched() }),
      early: command({
        output: typed<number>(),
        encoders: { text: (n) => n.toFixed() },
        run: ({ path }) => path.length,
      }),
    },
  });
  const client = createClient(app, { env: { text: "abc" } });
  assertEquals(is<number[]>()(await client.length()), [3]);
  assertEquals(is<number[]>()(await client.fetched()), [2]);
  assertEquals(is<number[]>()(await client.early()), [1]);
});

Deno.test("a run with no parameter can yield a kind of entry", async () => {
  const client = createClient(command({
    commands: {
      tags: command({
        output: tagged("type", { a: typed<{ n: number }>() }),
        *run(_) {
          yield { type: "a", n: 1 };
        },
      }),
      tree: command({
        output: fileTree(),
        *run() {
          yield { kind: "directory", path: "site" };
          yield { path: "site/index.html", body: "" };
        },
      }),
    },
  }));
  assertEquals(is<"a">()((await client.tags().one()).type), "a");
  const kinds = await Array.fromAsync(client.tree(), (entry) => is<Entry>()(entry).kind);
  assertEquals(kinds, ["directory", "file"]);
});

Deno.test("a wrapper of command, and a definition with a declared type, keep their types", async () => {
  const wrapped: typeof command = (definition) => command({ ...definition, summary: "Wrapped" });
  assertEquals(is<number[]>()(await createClient(wrapped({ run: () => 1 }))()), [1]);

  type None = Record<never, never>;
  const leaf = command({ run: () => "a" });
  const alone: CommandDefinition<None, None, None, undefined, unknown, () => number, None> = {
    run: () => 2,
  };
  const group: CommandDefinition<
    None,
    None,
    None,
    undefined,
    unknown,
    unknown,
    { leaf: typeof leaf }
  > = { commands: { leaf } };
  const client = createClient(
    command({ commands: { alone: command(alone), group: command(group) } }),
  );
  assertEquals(is<number[]>()(await client.alone()), [2]);
  assertEquals(is<string[]>()(await client.group.leaf()), ["a"]);
});

Deno.test("a local executor may lack the environment of remote-only commands, or have it", async () => {
  const far = command({ remoteOnly: true, env: typed<{ db: string }>(), run: () => 1 });
  const near = command({ env: typed<{ n: number }>(), run: ({ env }) => env.n });
  const app = command({ commands: { far, near } });
  const whole: LocalOptions<typeof app> = { env: { db: "", n: 2 } };
  assertEquals(await createClient(app, localExecutor(app, { env: { n: 1 } })).near(), [1]);
  assertEquals(await createClient(app, localExecutor(app, whole)).near(), [2]);
});
