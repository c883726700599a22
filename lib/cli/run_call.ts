import type { Bound } from "../command/bind.ts";
import type { Texts } from "../command/input.ts";
import type { CommandRequest } from "../command/request.ts";
import type { RouteNode } from "../command/route.ts";
import { startDeadline } from "../execute/deadline.ts";
import { emitterFor } from "../execute/foreign_emitter.ts";
import { prepare } from "../execute/prepare.ts";
import { CLEANUP_MS, EXIT } from "../host/process.ts";
import { Channel } from "../stream/channel.ts";
import { CommandError } from "../stream/error.ts";
import type { End } from "../stream/events.ts";
import { resolveLimits } from "../stream/limits.ts";
import { Outcome } from "../stream/outcome.ts";
import { closeAfter } from "../stream/pipes.ts";
import { atMost } from "../util/turn.ts";
import type { Bookmark } from "./cursor.ts";
import { destinationOf } from "./destination.ts";
import { type Form, formOf } from "./form.ts";
import { presetsFor, readArguments, readObjects } from "./inputs.ts";
import { render } from "./render.ts";
import { BROKEN_PIPE } from "./screen.ts";
import type { Session } from "./settings.ts";

/** Runs a command and shows what it says. Returns the exit code. */
export async function runCall(route: RouteNode, session: Session): Promise<number> {
  const { line } = session;
  const options = await presetsFor(route, { session, flags: line.options });
  const form = await formOf(route, session);
  const bookmark = route.command.resumable
    ? new (await import("./cursor.ts")).Bookmark(route, line.builtIn)
    : undefined;
  return await new LineCall(route, { session, form, bookmark }).run(options);
}

interface Plan {
  session: Session;
  form: Form;
  bookmark: Bookmark | undefined;
}

/** One call, from its prompts to its exit code. */
class LineCall {
  readonly #route: RouteNode;
  readonly #plan: Plan;
  /** What goes to the screen. */
  readonly #shown: Channel;
  /** What the command runs on, which is another channel if there is a display hook. */
  #running: Channel;
  #input: Bound | undefined;
  #local = false;
  #graceful = false;
  /** The exit code of the signal that came, if one did. */
  #signalled: number | undefined;

  constructor(route: RouteNode, plan: Plan) {
    const { encode, display } = plan.form;
    this.#route = route;
    this.#plan = plan;
    this.#shown = new Channel(display ? undefined : (value) => encode(value, this.#input!));
    this.#running = this.#shown;
  }

  async run(options: Texts): Promise<number> {
    const { session: { screen }, form, bookmark } = this.#plan;
    const shown = this.#shown;
    const done = closeAfter(shown, this.#start(options));
    const outcome = new Outcome();
    let end: End;
    try {
      const source = form.arrange?.(shown) ?? shown;
      end = await render(source, { screen, outcome, onCursor: (at) => bookmark?.advance(at) });
    } catch (thrown) {
      end = { type: "end", error: CommandError.from(thrown) };
      shown.stop(end.error!);
    }
    screen.setRaw(false);
    const { error } = end;
    const unread = error?.code === BROKEN_PIPE;
    const interrupted = this.#signalled !== undefined && error?.kind === "canceled";
    if (error && !unread && !interrupted) await screen.error(error);
    const hint = error && !unread && bookmark?.hintAfter(error);
    if (hint) await screen.note(hint);
    try {
      bookmark?.save();
    } finally {
      // A command that was stopped may still be removing its temporary files.
      await (shown.stopper.reason && !this.#graceful ? atMost(CLEANUP_MS, done) : done);
    }

    const signalled = this.#signalled ?? 0;
    if (interrupted || (signalled && !this.#graceful)) return signalled;
    if (unread) return EXIT.brokenPipe;
    // A daemon that stops on SIGTERM has done its job. Ctrl-C must still stop a script.
    return outcome.exitCode(end) || (signalled === EXIT.interrupted ? signalled : 0);
  }

  /** Has a signal stop the call. Until then there is nothing to clean up, and one ends it all. */
  #listen(): () => void {
    return this.#plan.session.settings.io.onInterrupt({
      graceful: this.#graceful,
      waits: () => this.#running.stopper.watched,
      mayExit: () => this.#mayExit(),
      stop: (exitCode) => {
        this.#signalled = exitCode;
        const reason = new CommandError("interrupted", { kind: "canceled" });
        if (this.#graceful) this.#running.stopper.fire(reason);
        else this.#shown.stop(reason);
      },
    });
  }

  /** A command in this process may end by `exit(0)`, and a display hook when the call has ended. */
  #mayExit(): boolean {
    const { display, arrange } = this.#plan.form;
    const { ending, started } = this.#running;
    // A hook or a table may be holding values back.
    const done = ending ? !ending.end.error : this.#local && !(started && (display || arrange));
    return done && this.#shown.drained;
  }

  async #start(options: Texts): Promise<void> {
    const [route, shown] = [this.#route, this.#shown];
    const { session, form, bookmark } = this.#plan;
    const { line, screen, filed, settings } = session;
    const limits = resolveLimits(settings.limits);
    const timeout = (line.builtIn.timeout ?? filed.timeout) as number | undefined;
    // Until the command runs, the deadline must end the wait for its input too.
    startDeadline(shown, { timeout, partial: route.command.partial });

    let given: CommandRequest = {
      ...await readArguments(route, { session, scope: { line, screen, limits } }),
      path: route.path,
      options: await readObjects(route, { session, texts: options }),
      timeout,
      encoding: form.onServer,
      cursor: bookmark?.start,
    };
    const confirms = route.command.confirm !== undefined && !line.builtIn.yes;
    const secrets = route.optionList
      .filter(([name, { secret, required }]) => secret && required && !options[name]);
    if (confirms || secrets.length > 0) {
      const { ask } = await import("./prompts.ts");
      const asking = { io: settings.io, stopper: shown.stopper, listen: () => this.#listen() };
      given = await ask(route, { ...asking, request: given, secrets, confirms });
    }
    const { request, bound } = await prepare(route, given, { channel: shown, limits });
    this.#input = bound;
    if (shown.stopper.reason) throw shown.stopper.reason;
    const { executor, local } = await destinationOf(route, session);
    this.#local = local;
    this.#graceful = local && Boolean(route.command.graceful);
    this.#listen();
    if (shown.stopper.reason) throw shown.stopper.reason;
    if (route.command.rawTerminal) screen.setRaw(true);
    const execute = (channel: Channel): Promise<void> =>
      executor.execute(request, emitterFor(channel));
    await (form.display ? this.#display(execute) : execute(shown));
  }

  async #display(execute: (channel: Channel) => Promise<void>): Promise<void> {
    const channel = this.#running = new Channel();
    const { display } = await import("./display.ts");
    const executed = closeAfter(channel, execute(channel));
    const show = this.#plan.form.display!;
    try {
      const cursor = await display((response, out) => show(response as never, out, this.#input!), {
        from: channel,
        to: this.#shown,
      });
      if (cursor !== undefined) this.#plan.bookmark?.advance(cursor);
    } finally {
      await (channel.stopper.reason ? atMost(CLEANUP_MS, executed) : executed);
    }
  }
}
