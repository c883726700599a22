/** Runs every case against a server, on Node or Bun, and prints the report. */
import { createClient } from "../../../mod.ts";
import probe from "../../fixtures/probe.ts";
import { DUPLEX_CASES } from "./cases.ts";
import { report } from "./report.ts";
import { connect, type Wire } from "./wires.ts";

const [wire, url] = globalThis.process.argv.slice(2);
const link = connect(wire as Wire, url!);
console.log(JSON.stringify(await report(DUPLEX_CASES, createClient(probe, link.executor), link)));
await link.close();
