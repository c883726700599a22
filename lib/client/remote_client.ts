import type { Command } from "../command/command.ts";
import { readInput, type Texts, withoutSourcePaths } from "../command/input.ts";
import type { CommandRequest } from "../command/request.ts";
import type { Executor, ExecutorInto } from "../execute/executor.ts";
import type { EntryInput, Upload } from "../files/entry.ts";
import type { UploadOwner } from "../files/upload.ts";
import { clientError } from "../stream/error.ts";
import type { CommandResponse } from "../stream/response.ts";
import { quote } from "../util/words.ts";
import { readBlindInput } from "./blind_input.ts";
import { clientByPath } from "./by_path.ts";
import type { Client } from "./client_types.ts";
import { remoteAt } from "./http_executor.ts";
import { Inbox } from "./inbox.ts";
import { type CallOptions, type Common, launch } from "./launch.ts";
import { isAddress, onFirstCall, remotes } from "./remote.ts";

/** Where calls go: the address of a server, or an executor. */
export type Target = string | URL | Executor;

/** Starts a call whose command is not at hand. It is given how to build the request. */
type Start = (
  options: CallOptions | undefined,
  build: (common: Common, inbox: Inbox) => CommandRequest | Promise<CommandRequest>,
) => CommandResponse;

function starterFor(target: Target): Start {
  const usual: ExecutorInto<Inbox> = isAddress(target)
    ? remoteAt(target)
    : onFirstCall(async () => (await import("../execute/foreign_emitter.ts")).withChannels(target));
  return (options, build) => {
    const inbox = new Inbox();
    return launch(inbox, {
      options,
      partial: true,
      async run(common): Promise<void> {
        const request = await build(common, inbox);
        const remote = remotes.get((target as Executor).execute) ?? usual;
        if (inbox.open) await remote.execute(request, inbox);
      },
    });
  };
}

/**
 * Makes a typed client from the type of a tree alone, so that a browser bundles
 * none of the server's code. The server checks the input, no pre-run hook runs,
 * and it must be a cmdstream server.
 *
 * @example Usage
 * ```ts
 * import { type Command, createRemoteClient } from "@cmdstream/cmdstream";
 *
 * // In an application: import type app from "./app.ts", then typeof app.
 * type App = Command<{ commands: { ping: Command<{ output: string }> } }>;
 * const client = createRemoteClient<App>("http://127.0.0.1:5001");
 * const ping = () => client.ping().one();
 * ```
 */
export function createRemoteClient<Tree extends Command>(target: Target): Client<Tree> {
  const start = starterFor(target);
  return clientByPath((path) => {
    const takesFiles = new Map<string, boolean>();
    const byName = { path, args: [], byName: true };
    return (input, options) =>
      start(options, async (common, owner) => {
        const ask = (texts: Texts): CommandResponse =>
          start(
            { signal: owner.stopper.signal, headers: common.headers },
            (asked) => ({ ...asked, ...byName, options: texts }),
          );
        const { texts, upload } = await readBlindInput(input, { owner, takesFiles, ask });
        return { ...common, ...byName, options: texts, upload: sent(upload?.entries, options) };
      });
  }) as Client<Tree>;
}

/** What an {@linkcode UntypedClient} sends. */
export interface UntypedInput {
  /** The string arguments, in order. */
  args?: readonly string[];
  /** The options, which are sent as they are. A text `encoding` gives bytes. */
  options?: Readonly<
    Record<string, string | number | bigint | boolean | readonly string[] | undefined>
  >;
  /** The files. */
  files?: Upload;
}

/** Calls the command at a path such as `"pin/ls"`. Its values are taken to be `T`. */
export type UntypedClient = <T = unknown>(
  path: string | readonly string[],
  input?: UntypedInput,
  options?: CallOptions,
) => CommandResponse<T>;

/**
 * Makes a client for a server whose tree is not at hand, such as Kubo.
 *
 * @example Usage
 * ```ts
 * import { createUntypedClient } from "@cmdstream/cmdstream";
 *
 * const kubo = createUntypedClient("/ip4/127.0.0.1/tcp/5001");
 * const cat = (cid: string) => kubo("cat", { args: [cid] }).bytes();
 * ```
 */
export function createUntypedClient(target: Target): UntypedClient {
  const start = starterFor(target);
  return (path, { args = [], options, files } = {}, callOptions) =>
    start(callOptions, (common, inbox) => {
      const { texts, upload: stray } = readInput(options);
      if (stray) {
        throw clientError(`the option ${quote(stray.name)} is an object; files go in "files"`);
      }
      const { enc = [], encoding = [], ...own } = texts;
      const asked = [...enc, ...encoding];
      if (asked.length > 1) {
        throw clientError(`option --encoding takes one name, once, got ${asked.length} values`);
      }
      return {
        ...common,
        path: typeof path === "string" ? path.split(/[/ ]/).filter(Boolean) : path,
        args,
        options: own,
        encoding: asked[0],
        upload: files === undefined ? files : sent(entriesOf(files, inbox), callOptions),
      };
    }) as CommandResponse<never>;
}

async function* entriesOf(files: Upload, owner: UploadOwner): AsyncGenerator<EntryInput> {
  yield* (await import("../files/upload.ts")).toEntries(files, owner);
}

/** An upload as a client with no tree sends it. */
function sent(
  entries: AsyncIterable<EntryInput> | undefined,
  options: CallOptions | undefined,
): AsyncIterable<EntryInput> | undefined {
  return entries && (options?.sourcePaths ? entries : withoutSourcePaths(entries));
}
