/** Programs that were written against the first release, run on today's library. */
import { assertEquals } from "@std/assert";
import { ROOT, run, runOk } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";

const RELEASE = "410a681";

/** The release's tests that use the public API alone, and pin nothing that has been mended since. */
const SUITES = [
  "tests/types/inference_test.ts",
  "tests/conformance_test.ts",
  "tests/stream/response_test.ts",
  "tests/execute/stdin_word_test.ts",
  "tests/examples/vault_test.ts",
  "tests/project/docs_test.ts",
];

Deno.test("the release's own tests, examples and manual compile and pass", async () => {
  await using dir = await tempDir();
  const old = "tests examples docs README.md";
  const script =
    `git archive ${RELEASE} ${old} | tar -x -C "$0" && cp -r lib *.ts deno.json deno.lock package.json jsr.json LICENSE .ci "$0"`;
  await runOk(["bash", "-o", "pipefail", "-c", script, dir.path], { cwd: ROOT });
  const options = { cwd: dir.path, timeout: 600_000 };
  await runOk([
    Deno.execPath(),
    "check",
    "examples",
  ], options);
  const { code, stdout, stderr } = await run([
    Deno.execPath(),
    "test",
    "-A",
    "--parallel",
    ...SUITES,
  ], options);
  assertEquals(code, 0, stdout.slice(stdout.indexOf(" ERRORS ")) + stderr);
});

/**
 * `command` infers more than it did. Its first signature cannot stay beside that as an overload:
 * a wrapper declared as `typeof command` would lose the type of its parameter.
 */
const WIDENED = /^function command</;

Deno.test("every line of the release's snapshots is still there", async () => {
  const path = "tests/project/__snapshots__/api_test.ts.snap";
  // The names of a module's values stand on one line, and a quote ends each snapshot.
  const linesOf = (text: string) =>
    text.replace(/^'(\w+(, \w+)*)$/gm, (_, names) => names.replaceAll(", ", "\n"))
      .replace(/^'|'$/gm, "").split("\n");
  const today = new Set(linesOf(await Deno.readTextFile(`${ROOT}/${path}`)));
  const released = linesOf(await runOk(["git", "show", `${RELEASE}:${path}`], { cwd: ROOT }));
  assertEquals(released.filter((line) => !today.has(line) && !WIDENED.test(line)), []);
});
