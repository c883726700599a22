/**
 * Shapes the output for bundlers so that a page's first call needs one shared file. esbuild and Bun
 * make a chunk of each file that has importers of its own, and small chunks pack badly.
 */

/** The file of all that these modules import statically. No `import()` may lead to it. */
const SHARED = "lib/page";
const ROOTS =
  /^lib\/(client\/(launch|wire_call|send_fetch)|command\/input|protocol\/(address|credential)|host\/connect)\.ts$/;
/** A runtime loads these with the first call. A page would only wait for them. */
const LOADED_AT_ONCE = /\bimport\("\.\/(wire_call|send_fetch)\.ts"\)/g;

/** The module that mod.ts passes on with a star. It must be an input. */
export const FOR_PAGES = "lib/client/for_pages";

/** A Rollup plugin, to go before the one for TypeScript. */
export const pageImports = {
  name: "page-imports",
  // Rollup would spell the star out, unless it is for a file that it does not know.
  resolveId: (specifier) =>
    specifier === `./${FOR_PAGES}.ts` ? { id: `./${FOR_PAGES}.js`, external: true } : undefined,
  transform(source) {
    const names = new Set(Array.from(source.matchAll(LOADED_AT_ONCE), ([, name]) => name));
    const imports = Array.from(names, (name) => `import * as ${name} from "./${name}.ts";\n`);
    const code = source.replace(LOADED_AT_ONCE, "Promise.resolve($1)") + imports.join("");
    return { code, map: null };
  },
};

/** Rollup's `manualChunks`: a file for each module, but for those of a page. */
export function pageChunker(pathOf) {
  let shared;
  return (id, { getModuleIds, getModuleInfo }) => {
    if (!shared) {
      shared = new Set([...getModuleIds()].filter((each) => ROOTS.test(pathOf(each))));
      for (const each of shared) getModuleInfo(each).importedIds.forEach((it) => shared.add(it));
    }
    const { isEntry, dynamicImporters } = getModuleInfo(id);
    if (!shared.has(id)) return isEntry ? undefined : pathOf(id).replace(/\.[jt]s$/, "");
    if (dynamicImporters.length === 0) return SHARED;
    throw new Error(`Cannot import ${pathOf(id)} on first use: a page would keep all its exports`);
  };
}
