/** A temporary folder, filled with files. A path that ends in `/` is a folder. */
export async function tempDir(files: Record<string, string | Uint8Array> = {}) {
  const path = await Deno.realPath(await Deno.makeTempDir({ prefix: "cmdstream-" }));
  for (const [name, content] of Object.entries(files)) {
    const file = `${path}/${name}`;
    Deno.mkdirSync(file.slice(0, file.lastIndexOf("/")), { recursive: true });
    if (name.endsWith("/")) continue;
    Deno.writeFileSync(
      file,
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
  }
  return { path, [Symbol.asyncDispose]: () => Deno.remove(path, { recursive: true }) };
}

/** The files in a folder and below it, as sorted paths from `root`. */
export function filesUnder(root: string, folder: string): string[] {
  return [...Deno.readDirSync(`${root}/${folder}`)].flatMap(({ name, isDirectory }) =>
    isDirectory ? filesUnder(root, `${folder}/${name}`) : [`${folder}/${name}`]
  ).sort();
}
