/** Colour and progress bars on a real terminal, which util-linux's `script` provides. */
import { assert, assertMatch } from "@std/assert";
import { APP, runOk } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";

const app = APP.map((word) => `'${word}'`).join(" ");

/** All that a shell command writes to its terminal. */
function onTerminal(line: string, cwd?: string): Promise<string> {
  const script = `unset NO_COLOR; stty cols 80 rows 24; ${line}; true`;
  const env = { TERM: "xterm", SHELL: "/bin/sh" };
  return runOk(["script", "--quiet", "--command", script, "/dev/null"], { env, cwd });
}

Deno.test("an error is coloured on a terminal, unless NO_COLOR is set", async () => {
  assert((await onTerminal(`${app} deny`)).includes("\x1b[31mError:\x1b[39m not yours"));
  assert((await onTerminal(`NO_COLOR=1 ${app} deny`)).includes("Error: not yours"));
});

Deno.test("an upload and a download each show a bar", async () => {
  // The file is sparse. Hashing and a slow reader make each last long enough to be drawn.
  await using dir = await tempDir({ large: "" });
  await Deno.truncate(`${dir.path}/large`, 2 ** 29);
  assertMatch(
    await onTerminal(`${app} put --hash large`, dir.path),
    /░.*% .* \/ 512\.0 MiB {2}large/,
  );
  assertMatch(
    await onTerminal(
      `${app} bytes --size 67108864 | (head -c 1 && sleep 1 && head -c 9999999 && sleep 1 && cat) >/dev/null`,
    ),
    /░.*% .* \/ 64\.0 MiB/,
  );
});
