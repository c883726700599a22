/** The smallest application. */
import { command } from "../../../mod.ts";
import { runCli } from "../../../cli.ts";

const ping = command({ run: () => ({ Index: 1, Name: "pong" }) });

await runCli(command({ commands: { ping } }), { name: "app" });
