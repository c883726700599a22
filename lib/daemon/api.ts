import { loadTree } from "../command/tree.ts";
import type { Extension } from "../execute/extension.ts";
import { disk, lstatIfAny } from "../host/disk.ts";
import { serve, type ServeSettings } from "../server/serve.ts";
import type { CommandError } from "../stream/error.ts";
import { utf8 } from "../util/bytes.ts";
import { discard, draft, type Prepared, randomName } from "./folder.ts";
import { isPipe, socketIn } from "./place.ts";
import type { Managed } from "./settings.ts";

/** The server on which a daemon takes calls. */
export interface Api {
  readonly address: string;
  /** Resolves when it has shut down. */
  readonly finished: Promise<void>;
  /** Whether its socket is still where clients look for it. */
  isIntact(): boolean;
  shutdown(): Promise<void>;
}

interface ApiOptions {
  place: Prepared;
  env: unknown;
  /** The application's own settings for the server. */
  own: ServeSettings;
  watcher: Extension;
}

/** Puts a file in place of whatever is there. Returns a test of whether it is there still. */
function publish(from: string, to: string): () => boolean {
  const { id } = disk.lstat(from);
  disk.rename(from, to);
  return () => lstatIfAny(to)?.id === id;
}

/** A client gets only the message of a bug, so its stack is printed here. */
function logFault(error: CommandError): void {
  const thrown = error.code === "ERR_UNEXPECTED" ? error.cause ?? error : error;
  console.error(`${new Date().toISOString()} unexpected error:`, thrown);
}

/** Serves a program's commands, and leaves the address in its folder. */
export async function serveApi({ program }: Managed, options: ApiOptions): Promise<Api> {
  const { place, env, own, watcher } = options;
  const { middleware = [], extensions = [], limits } = program.settings;
  // What is wrong with a lazy command then fails the start, of which the client hears.
  await loadTree(program.tree);
  // The address stays the same, so that a stream can resume across a restart. The server listens
  // under another name first, since it removes that name as it ends, whoever has it by then.
  const stable = socketIn(place.sockets, "api");
  const first = isPipe(stable) ? stable : socketIn(place.sockets, randomName());
  const server = serve(program.tree, {
    ...own,
    env: env as NonNullable<unknown>,
    listen: own.listen ?? `unix:${first}`,
    surviveUncaught: own.surviveUncaught ?? true,
    onUnexpectedError: own.onUnexpectedError ?? logFault,
    limits: { ...limits, ...own.limits },
    middleware: [...middleware, ...own.middleware ?? []],
    extensions: [watcher, ...extensions, ...own.extensions ?? []],
  });
  const published = new Map<string, () => boolean>();
  const shutdown = async (): Promise<void> => {
    await server.shutdown();
    for (const [path, isOurs] of published) if (isOurs()) discard(path);
  };
  try {
    const moved = own.listen === undefined && first !== stable;
    if (moved) published.set(stable, publish(first, stable));
    const address = moved ? `unix:${stable}` : server.url;
    const text = draft(place, utf8(address));
    published.set(place.addressFile, publish(text, place.addressFile));
    const isIntact = published.get(stable) ?? (() => true);
    return { address, finished: server.finished, isIntact, shutdown };
  } catch (error) {
    await shutdown();
    throw error;
  }
}
