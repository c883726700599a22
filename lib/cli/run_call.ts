import type { Bound } from "../command/bind.ts";
import { encoderFor } from "../command/encoder.ts";
import type { RouteNode } from "../command/route.ts";
import { startDeadline } from "../execute/deadline.ts";
import type { Executor } from "../execute/executor.ts";
import { prepare } from "../execute/prepare.ts";
import { Channel } from "../stream/channel.ts";
import { CommandError } from "../stream/error.ts";
import type { End } from "../stream/events.ts";
import { Outcome } from "../stream/outcome.ts";
import { closeAfter } from "../stream/pipes.ts";
import { atMost } from "../stream/turn.ts";
import { type InputScope, readInputs } from "./inputs.ts";
import { CLEANUP_MS, EXIT } from "./io.ts";
import { render } from "./render.ts";
import { BROKEN_PIPE } from "./screen.ts";

/** A parsed line, ready to run. */
export interface LineCall extends InputScope {
  executor: Executor;
  /** Whether the command runs in this process. */
  local: boolean;
  /** Whether the encoders are on the server, and the tree here has stand-ins. */
  serverEncodes: boolean;
}

/** Runs a command and shows what it says. Returns the exit code. */
export async function runCall(route: RouteNode, call: LineCall): Promise<number> {
  const { screen } = call;
  const shown = new Channel();
  const graceful = call.local && Boolean(route.command.graceful);
  let signalled: number | undefined;
  const interrupted = new CommandError("interrupted", { kind: "canceled" });
  let running = shown;
  screen.io.onInterrupt({
    graceful,
    stop(exitCode): void {
      signalled = exitCode;
      if (graceful) running.stopper.fire(interrupted);
      else shown.stop(interrupted);
    },
  });
  const done = closeAfter(
    shown,
    start(route, { call, shown, onChannel: (channel) => running = channel }),
  );

  const outcome = new Outcome();
  let end: End;
  try {
    end = await render(shown, { screen, outcome });
  } catch (thrown) {
    end = { type: "end", error: CommandError.from(thrown) };
    shown.stop(end.error!);
  }
  const { error } = end;
  const silent = error?.code === BROKEN_PIPE ||
    (signalled !== undefined && error?.kind === "canceled");
  if (error && !silent) await screen.error(error);
  // A command that was stopped may still be removing its temporary files.
  await (shown.stopper.reason && !graceful ? atMost(CLEANUP_MS, done) : done);

  if (silent) return error?.code === BROKEN_PIPE ? EXIT.brokenPipe : signalled!;
  // A daemon that stops on SIGTERM has done its job. Ctrl-C must still stop a script.
  return outcome.exitCode(end) || (graceful && signalled === EXIT.interrupted ? signalled : 0);
}

async function start(
  route: RouteNode,
  { call, shown, onChannel }: { call: LineCall; shown: Channel; onChannel(channel: Channel): void },
): Promise<void> {
  const { builtIn } = call.line;
  const { display: hook, partial } = route.command;
  const encoding = builtIn.encoding as string | undefined ??
    (hook || encoderFor(route, "text").custom ? "text" : "json");
  const onServer = call.serverEncodes && encoding !== "json";
  const { encode } = encoderFor(route, onServer ? "json" : encoding);
  const hooked = hook !== undefined && (encoding === "text" || encoding === "textnl");
  const channel = hooked ? new Channel() : shown;
  const timeout = builtIn.timeout as number | undefined;
  onChannel(channel);
  // Until the command runs, the deadline must end the wait for its input too.
  startDeadline(shown, { timeout, partial });

  const { request, bound } = await prepare(route, {
    ...await readInputs(route, call),
    path: route.path,
    timeout,
    encoding: onServer ? encoding : undefined,
  }, { channel: shown, limits: call.limits });
  if (!shown.open) return;
  if (!hooked) {
    shown.capture = (value) => encode(value, bound);
    return await call.executor.execute(request, shown);
  }
  const { display } = await import("./display.ts");
  const executed = closeAfter(channel, call.executor.execute(request, channel));
  const show = hook as (response: unknown, out: Channel, call: Bound) => unknown;
  try {
    await display((response) => show(response, shown, bound), { from: channel, to: shown });
  } finally {
    await (channel.stopper.reason ? atMost(CLEANUP_MS, executed) : executed);
  }
}
