/** Reading and writing files, on every runtime. */
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { gzipSync } from "node:zlib";
import { ODD_ENTRIES } from "../files/odd_tree.ts";
import { contentsOf } from "../files/trees.ts";
import { Background, ROOT, run, runOk, startServer, until } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { DENO, RUNTIMES } from "./runtimes.ts";

const APP = `${ROOT}/tests/interop/files_app.ts`;

/** A folder to work in, and a way to run a script there in which `app` is the program. */
async function workshop(argv: string[], files?: Parameters<typeof tempDir>[0]) {
  const dir = await tempDir(files);
  const sh = async (script: string) => {
    const line = `APP=("$@"); app() { "\${APP[@]}" "$@"; }; set -o pipefail; ${script}`;
    const { stdout, stderr, code } = await run(["bash", "-c", line, "bash", ...argv], {
      cwd: dir.path,
    });
    return `${stdout}${stderr}${code}`;
  };
  return { ...dir, sh };
}

const sent = (name: string, size: number) => `{"Name":"${name}","Kind":"file","Size":${size}}\n0`;

/** Answers each path with bytes that are written out by hand. */
function rawServer(answers: Record<string, (string | Uint8Array)[]>) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const served = (async () => {
    for await (const connection of listener) {
      const request = new Uint8Array(4096);
      await connection.read(request);
      const text = new TextDecoder().decode(request);
      const path = text.split(" ")[1]!.slice(1);
      const allowed = path !== "private" || /^authorization: Basic dTpw\r/im.test(text);
      const [head, ...body] = allowed ? answers[path]! : ["401 No"];
      await new Blob([`HTTP/1.1 ${head}\r\nconnection: close\r\n\r\n`, ...body as BlobPart[]])
        .stream()
        .pipeTo(connection.writable);
    }
  })();
  return {
    host: `127.0.0.1:${listener.addr.port}`,
    [Symbol.asyncDispose]: () => (listener.close(), served),
  };
}

for (const runtime of RUNTIMES) {
  const test = (name: string, body: (argv: string[]) => Promise<void>) =>
    Deno.test(`${runtime.name}: ${name}`, async () => await body(await runtime.argv(APP)));

  test("a tree, pipes and /proc are read, and what cannot be is named alike", async (argv) => {
    await using w = await workshop(argv, {
      "t/😀": "",
      "t/～": "ab",
      "t/.h": "",
      "u/": "",
      "v/": "",
    });
    await w.sh("ln -s ～ t/l; chmod 4750 t/～; touch -d @5.123456789 t/～");
    const lines = (await w.sh("app put -r t")).split("\n").slice(0, -1).map((line) =>
      JSON.parse(line)
    );
    assertEquals(lines.map(({ Name }) => Name), ["t", "t/l", "t/～", "t/😀"]);
    assertEquals([lines[1].Target, lines[2].Mode, lines[2].Mtime], ["～", 0o4750, 5]);
    assertEquals(await w.sh("app nanos t/～"), runtime === DENO ? "0\n0" : "456789\n0");

    assertEquals(
      await w.sh("head -c 300000 /dev/zero | app put /dev/stdin"),
      sent("stdin", 300000),
    );
    assertEquals(await w.sh("app put /dev/fd/9 9< <(sleep 0.5; echo abc)"), sent("9", 4));
    assertEquals(await w.sh("true | (sleep 0.2; app put /dev/stdin)"), sent("stdin", 0));
    assertEquals(await w.sh("mkfifo p; (sleep 1; echo a >p) & app put p"), sent("p", 2));
    assertMatch(
      await w.sh('timeout -s KILL 30 "${APP[@]}" put --timeout 500ms p'),
      /^Error: .*time.*\n1$/,
    );
    assertMatch(await w.sh("app put /proc/version"), /"Size":[1-9].*\n0$/);

    const refusals = [
      ["app put no", '"no": No such file or directory\n2'],
      ["app put t/～/x", '"t/～/x": Not a directory\n2'],
      [`touch u/$'\\xff'; app put -r u`, '"u/\uFFFD": its name is not UTF-8\n1'],
      [`ln -s $'\\xff' v/l; app put -r v`, '"v/l": its target is not UTF-8\n1'],
    ];
    for (const [script, words] of refusals) {
      assertEquals(await w.sh(`${script} >/dev/null`), `Error: cannot read ${words}`);
    }
  });

  test("a file that is truncated on its way is an error", async (argv) => {
    await using dir = await tempDir({ f: "" });
    Deno.truncateSync(`${dir.path}/f`, 2 ** 26);
    await using app = new Background([...argv, "pause", "f"], { cwd: dir.path });
    await app.printed(/paused/);
    Deno.truncateSync(`${dir.path}/f`, 2 ** 25);
    Deno.writeTextFileSync(`${dir.path}/go`, "");
    assertEquals(await app.exited, 1);
    assertStringIncludes(app.stderr, 'cannot read "f": its size went from 67108864 to 33554432');
  });

  test("a URL is the whole plain file, or an error", async (argv) => {
    const packed = gzipSync("hello ".repeat(1000));
    await using web = rawServer({
      packed: ["200 OK\r\ncontent-encoding: gzip", packed],
      moved: ["302 Found\r\ncontent-length: 0\r\nlocation: /private"],
      private: ["200 OK\r\ncontent-length: 2", "ab"],
      "cut-gzip": ["200 OK\r\ncontent-encoding: gzip", packed.subarray(0, -12)],
      "cut-length": ["200 OK\r\ncontent-length: 9", "abc"],
      "cut-chunks": ["200 OK\r\ntransfer-encoding: chunked", "3\r\nabc\r\n"],
      coded: ["200 OK\r\ncontent-encoding: compress", "abc"],
      piece: ["206 Partial Content\r\ncontent-range: bytes 0-2/9", "abc"],
    });
    await using w = await workshop(argv);
    assertEquals(await w.sh(`app put http://${web.host}/packed`), sent("packed", 6000));
    assertEquals(await w.sh(`app put http://u:p@${web.host}/moved`), sent("moved", 2));
    const cut = "the answer is cut short or damaged";
    const refusals = {
      "cut-gzip": cut,
      "cut-length": cut,
      "cut-chunks": cut,
      piece: "the server answered 206",
      coded: 'the Content-Encoding "compress" is not supported',
    };
    for (const [path, why] of Object.entries(refusals)) {
      const url = `http://${web.host}/${path}`;
      assertEquals(await w.sh(`app put ${url}`), `Error: cannot fetch "${url}": ${why}\n1`);
    }
  });

  test("a tree comes down from a daemon with its modes and times", async (argv) => {
    await using w = await workshop(argv);
    await using server = await startServer([...argv, "serve"], { cwd: w.path });
    assertEquals(await w.sh(`umask 077; app --api ${server.url} odd -o out`), "0");
    for (const entry of ODD_ENTRIES) {
      const path = `${w.path}/out/${entry.path}`;
      if (entry.kind === "symlink") assertEquals(Deno.readLinkSync(path), entry.target);
      else {
        const { mode, mtime } = Deno.lstatSync(path);
        assertEquals(mode! & 0o7777, entry.mode ?? 0o600, path);
        if (entry.mtime) assertEquals(mtime, entry.mtime, path);
        if ("body" in entry) assertEquals(Deno.readTextFileSync(path), entry.body);
      }
    }
    assertEquals(
      await w.sh(
        `app --api ${server.url} get out -o copy && diff -r --no-dereference out copy/out`,
      ),
      "0",
    );
    assertMatch(await w.sh("app get out -o copy"), /it exists; use --overwrite to replace it\n1$/);
    assertEquals(
      await w.sh("app get out/t/large --fail -o cut; ls -A cut"),
      "Error: disk on fire\n0",
    );
    assertEquals(
      await w.sh(
        "mkdir tmp; TMPDIR=tmp app unsized -o . && tr -s a-z <unsized && wc -c <unsized && ls -A tmp",
      ),
      `abcdef${6 * 2 ** 20}\n0`,
    );
  });

  test("nothing is written outside the target", async (argv) => {
    await using w = await workshop(argv, { "outside/f": "kept" });
    const file = (path: string) => ({ path, body: "new" });
    const link = { kind: "symlink", path: "sent", target: "../outside" };
    const give = (...entries: object[]) =>
      w.sh(`rm -rf out; mkdir out; ln -s ../outside out/dir; ln -s ../outside/f out/f
            app given '${JSON.stringify(entries)}' -o out --overwrite`);
    assertMatch(await give(file("a/../../outside/f")), /neither "\.\." nor NUL\n1$/);
    assertMatch(await give(file(`${w.path}/outside/f`)), /it is absolute\n1$/);
    assertMatch(await give(link, file("./sent//f")), /"out\/sent" is a symlink.*\n1$/);
    assertMatch(await give(file("dir/f")), /"out\/dir" is a symlink.*\n1$/);
    assertEquals(await give(file("f")), "0");
    assertEquals(contentsOf(`${w.path}/outside`), { f: "kept" });
  });

  test("a client that is killed half way leaves no file, or the old one", async (argv) => {
    for (
      const [old, signal] of [[false, "SIGKILL"], [true, "SIGKILL"], [true, "SIGTERM"]] as const
    ) {
      await using dir = await tempDir(old ? { "t/f": "old" } : {});
      await using app = new Background([...argv, "stall", "-o", dir.path, "--overwrite"]);
      const half = () => {
        try {
          return Object.values(contentsOf(dir.path)).some(({ length }) => length === 2 ** 20);
        } catch {
          // A folder got its name as it was listed.
          return false;
        }
      };
      await until(half, "half of the file");
      app.kill(signal);
      assert(await app.exited !== 0);
      assertEquals(contentsOf(dir.path)["t/f"], old ? "old" : undefined);
      if (signal === "SIGTERM") assert(!half());
    }
  });

  test("a read-only directory arrives for an ordinary user, and can be overwritten", async (argv) => {
    await using w = await workshop(argv, { "t/d/f": "abc" });
    // Without these capabilities, root is held to modes like anyone else.
    const plain = Deno.uid() === 0 ? "setpriv --bounding-set=-dac_override,-dac_read_search" : "";
    await w.sh("chmod 444 t/d/f; chmod 555 t/d t");
    assertMatch(await w.sh(`${plain} touch t/x`), /Permission denied/);
    for (const flag of ["", "--overwrite"]) {
      const script =
        `${plain} "\${APP[@]}" get t -o out ${flag} && stat -c %a out/t out/t/d out/t/d/f`;
      assertEquals(await w.sh(script), "555\n555\n444\n0");
    }
    assertEquals(contentsOf(`${w.path}/out`), { "t/d/f": "abc" });
    await runOk(["chmod", "-R", "u+w", w.path]);
  });
}
