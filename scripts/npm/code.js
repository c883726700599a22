/**
 * The JavaScript of the npm package, in two forms, each with source maps. A runtime gets a few
 * chunks, which load fast. A bundler gets a file for most modules of the source, because it
 * must keep the whole of any file that is imported on first use.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { isAbsolute, join, relative } from "node:path";
import { transform } from "esbuild";
import { rollup } from "rollup";
import { browserField } from "./browser.js";
import { chunker } from "./chunks.js";
import { FOR_PAGES, pageChunker, pageImports } from "./page.js";

/** Builds `@std/*` in, since it is not on npm under that name. Other packages stay imports. */
function standardLibrary(imports) {
  const { resolve } = createRequire(import.meta.url);
  return {
    name: "standard-library",
    resolveId(specifier) {
      if (specifier.startsWith(".") || isAbsolute(specifier)) return;
      if (!specifier.startsWith("@std/")) {
        return { id: specifier, external: true };
      }
      return resolve(imports[specifier].replace(/^npm:|@[\d.]+/g, ""));
    },
  };
}

/** Marks the copy of cli.ts that is the program. */
const AS_MAIN = "?main.ts";

const typescript = {
  name: "typescript",
  resolveId: (id) => id.endsWith(AS_MAIN) ? id : undefined,
  load: (id) => id.endsWith(AS_MAIN) ? readFileSync(id.replace(AS_MAIN, ""), "utf8") : undefined,
  transform: (code, id) =>
    transform(code.replace(/^#!/, "//"), {
      loader: id.endsWith(".ts") ? "ts" : "js",
      target: "node20.16",
      sourcemap: true,
      sourcefile: id,
      // In an application's bundle it would be true, and would start the program.
      define: { "import.meta.main": String(id.endsWith(AS_MAIN)) },
    }),
};

function writeNotice({ root, out }) {
  const license = readFileSync(join(root, "LICENSE"), "utf8")
    .replace(/^Copyright.*/m, "Copyright 2018-2026 the Deno authors");
  const notice = `These files include parts of the Deno standard library.\n\n${license}`;
  writeFileSync(join(out, "NOTICE"), notice);
}

/** One such letter, even in a regular expression, makes V8 hold a whole file as UTF-16. */
function escaped(letter) {
  return `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** esbuild renames nothing that a direct `eval` could see, so this one pins the top level. */
const PIN = 'function pin$(){eval("")}';

const compact = {
  name: "compact",
  // Functions and classes keep their names, and lines stay short, for the stack traces of those
  // who use no source maps.
  async renderChunk(text) {
    const { code, map } = await transform(`${text.replace(/[^ -~\s]/g, escaped)}\n${PIN}`, {
      target: "node20.16",
      minify: true,
      lineLimit: 160,
      sourcemap: true,
    });
    return { code: code.slice(0, code.lastIndexOf("function pin$")), map };
  },
};

export async function buildCode(entries, { root, out, imports }) {
  const pathOf = (id) =>
    relative(root, id).replaceAll("\\", "/").replace(
      /.*\/deno-std\/([\d.]+\/)?/,
      "std/",
    );
  const build = async ({ extra, plugins = [] }, output) => {
    const bundle = await rollup({
      input: {
        ...Object.fromEntries(
          entries.map((entry) => [entry, join(root, `${entry}.ts`)]),
        ),
        ...extra,
      },
      plugins: [...plugins, standardLibrary(imports), typescript],
      onwarn(warning) {
        if (warning.code !== "EMPTY_BUNDLE") throw new Error(warning.message);
      },
    });
    await bundle.write({
      generatedCode: "es2015",
      hoistTransitiveImports: false,
      onlyExplicitManualChunks: true,
      sourcemap: true,
      sourcemapPathTransform: (source, map) => pathOf(join(map, "..", source)),
      ...output,
    });
    await bundle.close();
  };
  await build({ extra: { bin: join(root, "cli.ts") + AS_MAIN } }, {
    dir: out,
    chunkFileNames: "chunks/[name].js",
    manualChunks: chunker(pathOf),
    plugins: [compact],
  });
  await build({ extra: { [FOR_PAGES]: join(root, `${FOR_PAGES}.ts`) }, plugins: [pageImports] }, {
    dir: join(out, "modules"),
    chunkFileNames: "[name].js",
    manualChunks: pageChunker(pathOf),
    minifyInternalExports: false,
    plugins: [browserField],
  });
  writeNotice({ root, out });
}
