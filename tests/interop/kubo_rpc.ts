/** npm's kubo-rpc-client, run on Node. */
import { existsSync } from "node:fs";
import { ROOT, run, runOk } from "../support/process.ts";

const FOLDER = `${ROOT}/tests/interop/kubo_rpc`;

/** Calls one of the client's methods. */
export async function kuboRpc(url: string, [method, ...parameters]: [string, ...unknown[]]) {
  if (!existsSync(`${FOLDER}/node_modules/.package-lock.json`)) {
    await runOk(["npm", "ci", "--ignore-scripts"], { cwd: FOLDER, timeout: 600_000 });
  }
  return await run(["node", `${FOLDER}/client.js`, url, method, JSON.stringify(parameters)]);
}
