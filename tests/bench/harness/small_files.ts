import { tempDir } from "../../support/temp.ts";
import { FILE_SIZE } from "../contenders/data.ts";

const FILES_PER_FOLDER = 1000;

/** Writes files of random bytes that last as long as `stack`, and returns their folder. */
export async function smallFiles(count: number, stack: AsyncDisposableStack): Promise<string> {
  const root = `${stack.use(await tempDir()).path}/files`;
  const padded = (number: number) => String(number).padStart(8, "0");
  for (let i = 0; i < count; i++) {
    const folder = `${root}/${padded(Math.floor(i / FILES_PER_FOLDER))}`;
    if (i % FILES_PER_FOLDER === 0) Deno.mkdirSync(folder, { recursive: true });
    Deno.writeFileSync(`${folder}/${padded(i)}`, crypto.getRandomValues(new Uint8Array(FILE_SIZE)));
  }
  return root;
}
