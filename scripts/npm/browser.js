/**
 * Keeps both halves of lib/host out of a browser's bundle, and the client's code for bare sockets.
 * The main entry point reaches those on first use, so the `browser` field swaps them for stand-ins.
 */

import { FOR_PAGES } from "./page.js";

const NATIVE = /^lib\/(host\/(deno|node)\/|client\/(http1\/send|socket\/web_socket)\.js)/;
const STAND_IN = "lib/host/browser.js";
const REFUSAL = "cmdstream was bundled for a browser: bundle it for Node to use the system";

/** A Rollup plugin for the output that has one file for each module. */
export const browserField = {
  name: "browser-field",
  generateBundle(_, files) {
    const reached = new Set(["mod.js", `${FOR_PAGES}.js`]);
    for (const name of reached) {
      const { imports = [], dynamicImports = [] } = files[name] ?? {};
      for (const next of [...imports, ...dynamicImports]) reached.add(next);
    }
    const swapped = [...reached].filter((name) => NATIVE.test(name));
    const names = new Set(swapped.flatMap((name) => files[name].exports));
    const source = `function refuse() {
  throw new Error(${JSON.stringify(REFUSAL)});
}
const absent = /* @__PURE__ */ new Proxy(refuse, { get: refuse });
export { ${Array.from(names, (name) => `absent as ${name}`).join(", ")} };\n`;
    this.emitFile({ type: "asset", fileName: STAND_IN, source });

    const browser = Object.fromEntries(
      swapped.map((name) => [`./${name}`, `./${STAND_IN}`]),
    );
    const manifest = JSON.stringify(
      { type: "module", sideEffects: false, browser },
      null,
      2,
    );
    this.emitFile({
      type: "asset",
      fileName: "package.json",
      source: `${manifest}\n`,
    });
  },
};
