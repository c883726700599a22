/** The script of a page that calls the probe, of which it has the type alone. */
import { createRemoteClient } from "../../../mod.ts";
import type probe from "../../fixtures/probe.ts";
import { BROWSER_CASES } from "./cases.ts";
import { report } from "./report.ts";
import { connect, type Wire } from "./wires.ts";

const page = {
  runCases(wire: Wire, url: string) {
    const link = connect(wire, url);
    return report(BROWSER_CASES[wire], createRemoteClient<typeof probe>(link.executor), link);
  },
  /** Calls `ping`, and gives its answer or the kind of its error. */
  ping(wire: Wire, url: string) {
    const client = createRemoteClient<typeof probe>(connect(wire, url).executor);
    return client.ping().one().then(({ Name }) => Name, (error) => error.kind);
  },
};

Object.assign(globalThis, page);
