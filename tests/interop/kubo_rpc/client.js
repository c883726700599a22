// Makes one call with kubo-rpc-client, on Node: client.js <url> <method> <arguments as JSON>.
// Prints each result as a line of JSON, or bytes as they are. An error exits 1.
import process from "node:process";
import { create } from "kubo-rpc-client";

const [url, method, parameters] = process.argv.slice(2);
try {
  const result = await create({ url })[method](...JSON.parse(parameters));
  for await (const item of result[Symbol.asyncIterator] ? result : [result]) {
    process.stdout.write(item instanceof Uint8Array ? item : `${JSON.stringify(item)}\n`);
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
