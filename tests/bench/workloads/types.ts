import { ROOT } from "../../support/process.ts";
import { tempDir } from "../../support/temp.ts";
import { largeClient } from "../apps/large_tree.ts";
import { importingPackage, npmProject } from "../harness/installed.ts";
import { timeProcess } from "../harness/processes.ts";
import { round, type Setting, type Workload } from "../harness/workload.ts";

/** From the checkout, Deno checks the library's source too. From `npm`, it reads declarations. */
async function checking(size: number, { npm, ...setting }: Setting & { npm?: boolean }) {
  const path = npm ? await npmProject(setting) : setting.stack.use(await tempDir()).path;
  const config = npm ? [] : ["--config", `${ROOT}/deno.json`];
  const check = (commands: number) => {
    // Deno remembers a check by the file's name and by its text, so both are new each time.
    const nonce = crypto.randomUUID();
    const file = `${path}/${nonce}.ts`;
    const source = `// ${nonce}\n${largeClient(commands)}`;
    Deno.writeTextFileSync(file, npm ? importingPackage(source) : source);
    const { seconds, stderr } = timeProcess([Deno.execPath(), "check", ...config, file], path);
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
  contenders: {
    ...Object.fromEntries(
      [125, 250, 500, 1000].map((
        size,
      ) => [`cmdstream-${size}`, (it: Setting) => checking(size, it)]),
    ),
    "cmdstream-500-npm": (it: Setting) => checking(500, { ...it, npm: true }),
  },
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
