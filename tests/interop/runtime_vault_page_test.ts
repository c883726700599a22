/** The vault's page, used in Chromium as a person would. */
import { assertEquals } from "@std/assert";
import { createHash } from "node:crypto";
import { ROOT, startServer } from "../support/process.ts";
import { tempDir } from "../support/temp.ts";
import { openPage } from "./runtime_browser.ts";

const FILES = { "notes + more.txt": "some notes\n", "<b>名前.html": "<script>1</script>" };

async function openVault(flags: string[] = []) {
  await using stack = new AsyncDisposableStack();
  const { path } = stack.use(await tempDir(FILES));
  const vault = [Deno.execPath(), "run", "-A", `${ROOT}/examples/vault/main.ts`];
  const daemon = stack.use(
    await startServer([...vault, "daemon", "--listen", "127.0.0.1:0", ...flags], {
      env: { VAULT_DIR: `${path}/vault` },
    }),
  );
  const { page, errors } = stack.use(await openPage(daemon.url));
  const shows = (status: RegExp) => page.getByRole("status").filter({ hasText: status }).waitFor();
  const owned = stack.move();
  return { page, errors, path, shows, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}

Deno.test("the vault's page adds, lists, saves and removes files", async () => {
  await using vault = await openVault();
  const { page, path, shows } = vault;
  await shows(/^0 files$/);
  await page.getByLabel("Add files").setInputFiles(
    Object.keys(FILES).map((name) => `${path}/${name}`),
  );
  await shows(/^2 files$/);
  for (const [name, content] of Object.entries(FILES)) {
    const cells = await page.getByRole("row").filter({ hasText: name }).getByRole("cell")
      .allTextContents();
    const key = createHash("sha256").update(content).digest("hex").slice(0, 12);
    assertEquals(cells.slice(0, 3), [key, String(content.length), name]);
  }

  const notes = page.getByRole("row").filter({ hasText: "notes" });
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    notes.getByText("Save").click(),
  ]);
  assertEquals(download.suggestedFilename(), "notes + more.txt");
  assertEquals(await Deno.readTextFile(await download.path()), "some notes\n");

  await notes.getByText("Remove").click();
  await shows(/^1 file$/);
  assertEquals(await notes.count(), 0);
  assertEquals(vault.errors, []);
});

Deno.test("the vault's page asks for the token that its daemon wants", async () => {
  await using vault = await openVault(["--token", "sesame"]);
  await vault.shows(/^Error: /);
  await vault.page.getByLabel("Token").fill("sesame");
  await vault.page.keyboard.press("Enter");
  await vault.shows(/^0 files$/);
  assertEquals(vault.errors, []);
});
