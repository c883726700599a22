import { type Executor, httpExecutor, socketExecutor, webSocketConnection } from "../../../mod.ts";

/** The ways to reach a server at a URL. */
export const WIRES = {
  "the framed dialect": (url) => httpExecutor(url),
  "the Kubo dialect": (url) => httpExecutor(url, { dialect: "kubo" }),
  "a WebSocket": (url) =>
    socketExecutor(webSocketConnection(new WebSocket(`${url.replace("http", "ws")}/api/v0`))),
} satisfies Record<string, (url: string) => Executor>;

export type Wire = keyof typeof WIRES;

export function connect(wire: Wire, url: string) {
  const executor: Executor & { close?(): Promise<void> } = WIRES[wire](url);
  return { executor, kubo: wire === "the Kubo dialect", close: () => executor.close?.() };
}
