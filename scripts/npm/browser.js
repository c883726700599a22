/**
 * Keeps both halves of lib/host out of a browser's bundle. The main entry point reaches a few of
 * their modules on first use, so the `browser` field swaps those for stand-ins.
 */

import { FOR_PAGES } from "./page.js";

const HALF = /^lib\/host\/(deno|node)\//;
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
    const halves = [...reached].filter((name) => HALF.test(name));
    const names = new Set(halves.flatMap((name) => files[name].exports));
    const source = `const absent = /* @__PURE__ */ new Proxy({}, {
  get() {
    throw new Error(${JSON.stringify(REFUSAL)});
  },
});
export { ${Array.from(names, (name) => `absent as ${name}`).join(", ")} };\n`;
    this.emitFile({ type: "asset", fileName: STAND_IN, source });

    const browser = Object.fromEntries(
      halves.map((name) => [`./${name}`, `./${STAND_IN}`]),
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
