import { runCli } from "../../cli.ts";
import { command, option } from "../../mod.ts";
import probe from "../fixtures/probe.ts";

const greet = command({
  options: { name: option.string({ env: "GREET_NAME", default: "nobody" }) },
  run: ({ options }) => `hello, ${options.name}`,
  encoders: { text: (line) => line },
});

await runCli(command({ commands: { ...probe.commands, greet } }), { name: "app", version: "1.0" });
