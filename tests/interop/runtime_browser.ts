/** Headless Chromium, driven by Playwright. */
import { createRequire } from "node:module";
import { onPath, peer } from "./runtime_peers.ts";

/** Keeps Chromium off the network. Playwright adds `--no-sandbox` unless told otherwise. */
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** Opens a URL in a new browser. `errors` collects what the page leaves uncaught. */
export async function openPage(url: string) {
  const { chromium } = createRequire(import.meta.url)(await peer("playwright-core"));
  const browser = await chromium.launch({
    executablePath: onPath("chromium", "chromium-browser"),
    chromiumSandbox: Deno.uid() !== 0,
    args: FLAGS,
  });
  try {
    const page = await browser.newPage();
    const errors: string[] = [];
    page.on("pageerror", (error: Error) => errors.push(String(error)));
    await page.goto(url);
    return { page, errors, [Symbol.asyncDispose]: (): Promise<void> => browser.close() };
  } catch (error) {
    await browser.close();
    throw error;
  }
}
