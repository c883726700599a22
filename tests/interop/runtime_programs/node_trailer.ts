/** Prints each value of a call, and then how it ended. */
import { createUntypedClient } from "../../../mod.ts";

const [url, path] = globalThis.process.argv.slice(2);
const { values, error } = createUntypedClient(url!)(path!).split();
for await (const value of values) console.log(JSON.stringify(value));
console.log((await error)?.message ?? "ok");
