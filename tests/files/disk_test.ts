import { assertEquals, assertStringIncludes } from "@std/assert";
import { arg, command } from "../../mod.ts";
import { serve } from "../../deno.ts";
import { recordCli } from "../../testing.ts";
import probe, { type Stored } from "../fixtures/probe.ts";
import { bash, runOk } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";

async function put(...args: string[]) {
  const { stdout, stderr, exitCode } = await recordCli(probe, ["put", ...args]);
  const stored: Stored[] = stdout.split("\n").slice(0, -1).map((line) => JSON.parse(line));
  return { stored, names: stored.map(({ Name }) => Name), stderr, exitCode };
}

Deno.test("a tree is walked depth-first in byte order, with mode and mtime", async () => {
  await using dir = await tempDir({
    "t/b": "",
    "t/a/z": "",
    "t/a.txt": "",
    "t/B": "",
    "t/😀": "",
    "t/～": "",
    "t/.h/x": "",
  });
  await Deno.chmod(`${dir.path}/t/b`, 0o640);
  await Deno.utime(`${dir.path}/t/b`, 1, 1234567890);
  const { names, stored } = await put("-r", `${dir.path}/t/`);
  assertEquals(names, ["t", "t/B", "t/a", "t/a/z", "t/a.txt", "t/b", "t/～", "t/😀"]);
  assertEquals(stored[5], { Name: "t/b", Kind: "file", Size: 0, Mode: 0o640, Mtime: 1234567890 });
  assertEquals((await put("-rH", `${dir.path}/t`)).names.slice(1, 3), ["t/.h", "t/.h/x"]);
  assertEquals((await put("-r", `${dir.path}/t/.h`)).names, [".h", ".h/x"]);
});

Deno.test("a bad path is refused by name before anything runs", async () => {
  await using dir = await tempDir({ "a/f": "", "b/f": "" });
  const at = (path: string) => `${dir.path}/${path}`;
  using _socket = Deno.listen({ transport: "unix", path: at("sock") });
  const cases: [string[], string][] = [
    [[at("a/f"), at("missing")], `cannot read "${at("missing")}": No such file or directory`],
    [
      [at("a/f"), at("e\x1b[31m\nvil")],
      `cannot read "${at("e\\u001b[31m\\nvil")}": No such file or directory`,
    ],
    [[at("a")], `"${at("a")}" is a directory; use -r to take directories`],
    [[at("sock")], `cannot read "${at("sock")}": it is a socket`],
    [[at("a/f"), at("b/f")], `"${at("a/f")}" and "${at("b/f")}" would both be sent as "f"`],
    [
      [at("a/f"), "--ignore-rules-path", at("no")],
      `cannot read "${at("no")}": No such file or directory`,
    ],
    [[at("a/f"), "--stdin-name=x"], "option --stdin-name names stdin, which is not being read"],
    [["-", "-"], "stdin can be read once, and - is given more often"],
  ];
  for (const [args, message] of cases) {
    const { names, stderr, exitCode } = await put(...args);
    assertEquals([names, stderr, exitCode], [[], `Error: ${message}\n`, 2]);
  }
  assertEquals((await put(at("a/f"), at("b/../a/f"))).names, ["f"]);
});

Deno.test("what cannot be read inside a tree is named, and the server sees a failed upload", async (t) => {
  const spoilers: Record<string, (t: string) => Promise<unknown> | unknown> = {
    't/z": it is not a file, a directory or a symlink': (t) => runOk(["mkfifo", `${t}/z`]),
    't/s": it is not a file, a directory or a symlink': async (t) => {
      // The listener would remove its socket as it closes, so the socket is moved first.
      using _ = Deno.listen({ transport: "unix", path: `${t}/listening` });
      await Deno.rename(`${t}/listening`, `${t}/s`);
    },
    't/z\uFFFD": its name is not UTF-8': (t) => bash(`touch "$T"/z$'\\xff'`, { env: { T: t } }),
    // Even root, whom no file mode stops, cannot read this from its start.
    't/z": Input/output error': (t) =>
      Deno.build.os === "linux" ? Deno.symlink("/proc/self/mem", `${t}/z`) : "skip",
  };
  for (const [words, spoil] of Object.entries(spoilers)) {
    await using dir = await tempDir({ "t/a": "x".repeat(300_000) });
    await t.step({
      name: words,
      ignore: await spoil(`${dir.path}/t`) === "skip",
      async fn() {
        let finished = false;
        const server = serve(probe, {
          listen: "127.0.0.1:0",
          middleware: [(_, next) => next().then(() => void (finished = true))],
        });
        const { stderr, exitCode } = await put(
          "-r",
          "--dereference-symlinks",
          `${dir.path}/t`,
          "--api",
          server.url,
        );
        await server.shutdown();
        assertEquals([stderr, exitCode, finished], [
          `Error: cannot read "${dir.path}/${words}\n`,
          1,
          false,
        ]);
      },
    });
  }
});

Deno.test("ignore rules match as git's do, however their file was saved", async () => {
  const files = [
    "build/x",
    "src/build/y",
    "src/a.tmp",
    "src/deep/b.tmp",
    "a.tmp",
    "doc/build",
    "keep.log",
    "x.log",
    "X.LOG",
    "...",
  ];
  await using dir = await tempDir({
    ...Object.fromEntries(files.map((name) => [`t/${name}`, ""])),
    crlf: "# comment\r\nbuild/\r\nsrc/*.tmp\r\n\r\n*.log\r\n!keep.log",
    bom: "\uFEFFbuild/\nsrc/*.tmp\n*.log\n!keep.log\n",
  });
  const flags = [
    ["--ignore", "build/", "--ignore", "src/*.tmp", "--ignore", "*.log", "--ignore", "!keep.log"],
    ["--ignore-rules-path", `${dir.path}/crlf`],
    ["--ignore-rules-path", `${dir.path}/bom`],
  ];
  for (const each of flags) {
    const { stored } = await put("-rH", `${dir.path}/t`, ...each);
    assertEquals(
      stored.filter(({ Kind }) => Kind === "file").map(({ Name }) => Name.slice(2)),
      ["...", "X.LOG", "a.tmp", "doc/build", "keep.log", "src/deep/b.tmp"],
    );
  }
});

Deno.test("symlinks are sent as links unless they are dereferenced, and a cycle is named", async () => {
  await using dir = await tempDir({ "real/f": "abc" });
  await Deno.symlink("real", `${dir.path}/link`);
  await Deno.symlink("f", `${dir.path}/real/g`);
  const kinds = async (...flags: string[]) =>
    (await put("-r", `${dir.path}/link`, ...flags)).stored.map(({ Name, Kind }) =>
      `${Name} ${Kind}`
    );
  assertEquals(await kinds(), ["link symlink"]);
  assertEquals(await kinds("--dereference-args"), [
    "link directory",
    "link/f file",
    "link/g symlink",
  ]);
  assertEquals(await kinds("--dereference-symlinks"), [
    "link directory",
    "link/f file",
    "link/g file",
  ]);

  const { stdout } = await bash("cd link && app put -r .", { cwd: dir.path });
  assertEquals(stdout.trim().split("\n").map((line) => JSON.parse(line).Name), [
    "real",
    "real/f",
    "real/g",
  ]);

  await Deno.symlink(".", `${dir.path}/real/loop`);
  const { stderr } = await put("-r", `${dir.path}/real`, "--dereference-symlinks");
  assertEquals(stderr, `Error: cannot follow "${dir.path}/real/loop": it is a symlink cycle\n`);
});

Deno.test("an argument that takes one file follows a link, refuses a directory, and may come first", async () => {
  await using dir = await tempDir({ f: "abc" });
  await Deno.symlink("f", `${dir.path}/link`);
  const app = command({
    args: { file: arg.file(), suffix: arg.string() },
    run: async ({ args }) => await new Response(args.file.body).text() + args.suffix,
  });
  assertEquals((await recordCli(app, [`${dir.path}/link`, "!"])).stdout, '"abc!"\n');
  assertStringIncludes(
    (await recordCli(app, [dir.path, "!"])).stderr,
    'is a directory, and the argument "file" takes files',
  );
});

Deno.test("a URL is fetched by the command line, and never by the server", async () => {
  let fetched = 0;
  await using web = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    fetched++;
    return request.url.includes("gone")
      ? new Response(null, { status: 404 })
      : new Response("hello");
  });
  const origin = `http://127.0.0.1:${web.addr.port}`;
  await using server = serve(probe, { listen: "127.0.0.1:0" });
  assertEquals((await put(`${origin}/d/a%20b?x=1`, "--api", server.url)).stored, [{
    Name: "a b",
    Kind: "file",
    Size: 5,
  }]);
  assertEquals(
    (await put(`${origin}/gone?key=secret`)).stderr,
    `Error: cannot fetch "${origin}/gone": the server answered 404\n`,
  );

  const response = await fetch(`${server.url}/api/v0/put?arg=${origin}/a`, { method: "POST" });
  await response.body!.cancel();
  assertEquals([response.status, fetched], [400, 2]);
});
