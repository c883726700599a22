import { ROOT } from "../../support/process.ts";
import { tempDir } from "../../support/temp.ts";
import { largeClient } from "../apps/large_tree.ts";
import { timeProcess } from "../harness/processes.ts";
import { round, type Setting, type Workload } from "../harness/workload.ts";

async function checking(size: number, { stack }: Setting) {
  const { path } = stack.use(await tempDir());
  const check = (commands: number) => {
    // Deno remembers a check by the file's name and by its text, so both are new each time.
    const nonce = crypto.randomUUID();
    const file = `${path}/${nonce}.ts`;
    Deno.writeTextFileSync(file, `// ${nonce}\n${largeClient(commands)}`);
    const { seconds, stderr } = timeProcess(
      [Deno.execPath(), "check", "--config", `${ROOT}/deno.json`, file],
    );
    if (!stderr.includes(nonce)) throw new Error(`deno check passed over ${file}:\n${stderr}`);
    return seconds;
  };
  check(25);
  return () => Promise.resolve(check(size));
}

export default {
  title: "Type check of a tree and its client, by number of commands",
  unit: "s",
  repeats: 3,
  contenders: Object.fromEntries(
    [125, 250, 500, 1000].map((size) => [`cmdstream-${size}`, (it: Setting) => checking(size, it)]),
  ),
  goals: [{
    text: "500 commands under 5 s",
    of: ["cmdstream-500"],
    judge: ([seconds]) => ({ figure: `${round(seconds!)} s`, met: seconds! < 5 }),
  }, {
    // Slopes leave out the fixed cost of the library. Quadratic growth would give 2.4×.
    text: "linear: a command past 500 costs at most 1.5× one before",
    of: ["cmdstream-125", "cmdstream-500", "cmdstream-1000"],
    judge([small, middle, large]) {
      const [before, past] = [(middle! - small!) / 375, (large! - middle!) / 500];
      return { figure: `${round(past / before)}×`, met: past <= 1.5 * before };
    },
  }],
} satisfies Workload;
