/** What a page downloads for its calls, in Chromium, from a bundle of the source. */
import { assert, assertEquals } from "@std/assert";
import { gzipSync } from "node:zlib";
import { type Command, createHandler, type HandlerOptions } from "../../mod.ts";
import probe from "../fixtures/probe.ts";
import { ROOT, runOk } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { openPage } from "./runtime_browser.ts";

const PAGE = `import { createRemoteClient } from ${JSON.stringify(`${ROOT}/mod.ts`)};
const client = createRemoteClient(location.origin);
globalThis.call = (name, input) =>
  client[name](input).then((values) => values.length, ({ kind, code }) => [kind, code].join(" "));`;
const BUNDLE = [Deno.execPath(), "bundle", "--quiet", "--minify", "--platform=browser"];
const HOST = /Deno\.\w+\(|getBuiltinModule\(|"node:/;

/** Serves the page and the probe. `state` says what goes wrong, and what the page has fetched. */
async function openSite() {
  await using stack = new AsyncDisposableStack();
  const dir = stack.use(await tempDir({ "page.js": PAGE }));
  const out = `${dir.path}/out`;
  await runOk([...BUNDLE, "--code-splitting", "--outdir", out, `${dir.path}/page.js`], {
    cwd: ROOT,
  });
  const handlerWith = (options?: HandlerOptions<Command>) => createHandler<Command>(probe, options);
  const state = {
    fetched: [] as string[],
    chunksGone: false,
    answer: handlerWith() as (request: Request) => Response | Promise<Response>,
  };
  const site = stack.use(
    Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
      const { pathname } = new URL(request.url);
      if (pathname.startsWith("/api/")) return state.answer(request);
      if (!pathname.endsWith(".js")) {
        const html = '<!doctype html><script type="module" src="page.js"></script>';
        return new Response(html, { headers: { "content-type": "text/html" } });
      }
      if (state.chunksGone) return new Response(null, { status: 404 });
      const code = Deno.readTextFileSync(out + pathname);
      state.fetched.push(code);
      return new Response(code, { headers: { "content-type": "text/javascript" } });
    }),
  );
  const { page, errors } = stack.use(await openPage(`http://localhost:${site.addr.port}`));
  const call = (name: string, input = "{}") => page.evaluate(`call("${name}", ${input})`);
  const owned = stack.move();
  return { state, errors, call, handlerWith, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}

Deno.test("a page with code splitting", async (t) => {
  await using site = await openSite();
  const { state, call } = site;

  await t.step("downloads little for a plain call, and nothing that runs commands", async () => {
    assertEquals(await call("count", "{ number: 3 }"), 3);
    const size = state.fetched.reduce((sum, code) => sum + gzipSync(code).length, 0);
    assert(size < 24_000, `the page downloaded ${size} bytes`);
    const unwanted = /cannot emit|neither run|multipart|reconnecting|by an older|ECONNREFUSED/;
    for (const each of [unwanted, HOST]) {
      assertEquals(each.exec(state.fetched.join())?.[0], undefined);
    }
  });

  await t.step("reports each failure with its code when it can fetch no more chunks", async () => {
    state.chunksGone = true;
    assertEquals(await call("ping"), 1);
    assertEquals(await call("count", "{ fail: true }"), "normal ERR_UNEXPECTED");
    assertEquals(await call("nonesuch"), "client ERR_UNKNOWN_COMMAND");
    assertEquals(await call("put", '{ path: new File(["a"], "a") }'), "normal ERR_UNEXPECTED");
    assertEquals(await call("ticks"), "normal ERR_UNEXPECTED");

    state.answer = site.handlerWith({ auth: [{ token: "secret" }] });
    assertEquals(await call("ping"), "forbidden ERR_UNAUTHENTICATED");
    state.answer = () => new Response("Bad Gateway", { status: 502 });
    assertEquals(await call("ping"), "transport ERR_HTTP_STATUS");
    const headers = { "content-type": "application/vnd.cmdstream.v1" };
    state.answer = () => new Response("", { headers });
    assertEquals(await call("ping"), "transport ERR_INCOMPLETE");
    assertEquals(site.errors, []);
  });
});

Deno.test("a page in one file holds neither half of the host, with the flags of the manual", async () => {
  await using dir = await tempDir({ "page.js": PAGE });
  const manual = await Deno.readTextFile(`${ROOT}/docs/runtimes.md`);
  const flags = Array.from(
    manual.matchAll(/(--external=)'([^']+)'/g),
    ([, flag, it]) => flag! + it,
  );
  const code = await runOk([...BUNDLE, `${dir.path}/page.js`, ...flags], { cwd: ROOT });
  assertEquals([HOST.exec(code)?.[0], code.includes("x-call-id")], [undefined, true]);
});
