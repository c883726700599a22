import { readInputFor } from "../command/request.ts";
import type { RouteNode } from "../command/route.ts";
import { startDeadline } from "../execute/deadline.ts";
import type { Executor } from "../execute/executor.ts";
import { ChannelSink, emitterFor } from "../execute/foreign_emitter.ts";
import { prepare } from "../execute/prepare.ts";
import { Channel } from "../stream/channel.ts";
import type { CommandResponse } from "../stream/response.ts";
import { clientByPath } from "./by_path.ts";
import { type CallOptions, launch } from "./launch.ts";
import { remotes } from "./remote.ts";

/** Starts a call to a command of a tree that is at hand. `below` leads on from a lazy route. */
export function callRoute(
  executor: Executor,
  call: { route: RouteNode; below?: readonly string[]; input: unknown; options?: CallOptions },
): CommandResponse {
  const { route: start, below, input, options } = call;
  const channel = new Channel();
  return launch(channel, {
    options,
    partial: below ? true : start.command.partial,
    tree: !below && (start.command.output as { tree?: boolean } | undefined)?.tree,
    async run(common): Promise<void> {
      const route = below ? await start.reach(below) : start;
      // Only now is it known that the deadline needs no grace.
      if (below && !route.command.partial) {
        startDeadline(channel, { timeout: common.timeout, partial: false });
      }
      const given = {
        ...common,
        path: route.path,
        ...readInputFor(route, { input, owner: channel }),
      };
      const { request } = await prepare(route, given, { channel });
      if (!channel.open) return;
      const remote = remotes.get(executor.execute);
      await (remote?.execute(request, new ChannelSink(channel)) ??
        executor.execute(request, emitterFor(channel)));
    },
  });
}

/** A typed client of a tree that is at hand. */
export function clientOf(route: RouteNode, executor: Executor): unknown {
  if (!route.loaded) {
    return clientByPath((below) => (input, options) =>
      callRoute(executor, { route, below, input, options })
    );
  }
  const caller = (input: unknown, options?: CallOptions): CommandResponse =>
    callRoute(executor, { route, input, options });
  for (const name of route.childNames) {
    let child: unknown;
    const get = (): unknown => child ??= clientOf(route.child(name)!, executor);
    Object.defineProperty(caller, name, { enumerable: true, get });
    for (const alias of route.command.commands![name]!.aliases ?? []) {
      Object.defineProperty(caller, alias, { get });
    }
  }
  return caller;
}
