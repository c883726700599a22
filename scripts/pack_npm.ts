/**
 * Builds the npm tarball and prints its path: `deno task pack [folder]`, into dist/ by default.
 *
 * `deno pack` makes the JavaScript and the declarations. It leaves the import map's
 * aliases as they are, and loosens pinned versions, so this mends both.
 */
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import config from "../deno.json" with { type: "json" };

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const NPM_SPECIFIER = /^npm:(?<name>@?[^@]+)@(?<range>[^/]+)(?<subpath>.*)$/;
/** A specifier in an import or an export, on a line that is not part of a comment. */
const IMPORT = /(?<!^\s*(?:\/?\*(?!.*\*\/)|\/\/).*)(\bfrom |\bimport ?\(?)"([^."][^"]*)"/gm;

async function run(command: string, args: string[]): Promise<void> {
  const { success, stderr } = await new Deno.Command(command, { args, cwd: ROOT }).output();
  if (!success) throw new Error(`${command} failed:\n${new TextDecoder().decode(stderr)}`);
}

function* filesIn(folder: string): Generator<string> {
  for (const { name, isDirectory } of Deno.readDirSync(folder)) {
    yield* isDirectory ? filesIn(`${folder}/${name}`) : [`${folder}/${name}`];
  }
}

/** Has every module import npm packages by their own names. Returns their version ranges. */
function resolveAliases(folder: string): Record<string, string> {
  const dependencies: Record<string, string> = {};
  const unalias = (specifier: string): string => {
    if (specifier.startsWith("node:")) return specifier;
    const [alias = "", target = ""] =
      Object.entries(config.imports).find(([key]) => `${specifier}/`.startsWith(`${key}/`)) ?? [];
    const { name, range, subpath } = NPM_SPECIFIER.exec(target)?.groups ?? {};
    if (!name) throw new Error(`Cannot pack "${specifier}": deno.json maps it to no npm package`);
    dependencies[name] = range!;
    return name + subpath + specifier.slice(alias.length);
  };
  for (const path of [...filesIn(folder)].filter((path) => /\.(js|d\.ts)$/.test(path))) {
    const code = Deno.readTextFileSync(path);
    Deno.writeTextFileSync(
      path,
      code.replace(IMPORT, (_, lead, from) => `${lead}"${unalias(from)}"`),
    );
  }
  return Object.fromEntries(Object.entries(dependencies).sort());
}

const destination = resolve(Deno.args[0] ?? `${ROOT}/dist`);
const tarball = `${destination}/${config.name.slice(1).replace("/", "-")}-${config.version}.tgz`;
const work = await Deno.makeTempDir({ prefix: "cmdstream-pack-" });
try {
  const raw = `${work}/raw.tgz`;
  await run(Deno.execPath(), ["pack", "--allow-dirty", "--no-source-maps", "--output", raw]);
  await run("tar", ["-xzf", raw, "-C", work]);
  const manifest = `${work}/package/package.json`;
  const fields = {
    ...JSON.parse(await Deno.readTextFile(manifest)),
    description: "Define a command once: run it in-process, from a terminal or over HTTP",
    sideEffects: ["./cli.js"],
    engines: { node: ">=20.16" },
    dependencies: resolveAliases(`${work}/package`),
  };
  await Deno.writeTextFile(manifest, `${JSON.stringify(fields, null, 2)}\n`);
  await Deno.mkdir(destination, { recursive: true });
  await run("tar", ["-czf", tarball, "-C", work, "package"]);
} finally {
  await Deno.remove(work, { recursive: true });
}
console.log(tarball);
