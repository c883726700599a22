import type { Command } from "../command/command.ts";
import type { EnvUnless, None, SignatureOf, Values } from "../command/infer.ts";
import type { Undeclared } from "../command/mistakes.ts";
import type { Option } from "../command/option.ts";
import type { EnvOf, LocalEnvOf, LocalEnvSetting, NeedsEnv } from "../execute/environment.ts";
import type { Extension, Program } from "../execute/extension.ts";
import type { ServeSettings } from "../server/serve.ts";
import type { Duration } from "../util/duration.ts";

/** A daemon as it starts. */
export interface DaemonStart<Options> {
  /** The application's folder, as an absolute path. It exists. */
  readonly folder: string;
  /** The values of the daemon's own options. */
  readonly options: Options;
  /** Fires when the daemon begins to stop. */
  readonly signal: AbortSignal;
}

/**
 * The settings of {@linkcode managedDaemon}.
 *
 * @typeParam Env What `open` builds.
 * @typeParam O The daemon's own options.
 */
export interface DaemonSettings<Env = unknown, O = None> {
  /**
   * The application's folder, or a function that gives it. There is one daemon for each folder.
   * By default it is the user's state folder for a program of this name.
   */
  folder?: string | (() => string | undefined);
  /**
   * Which commands start the daemon: `"all"` that are not local-only, by default. With
   * `"remoteOnly"` the others use a daemon that is running, and else run in their own process.
   */
  startFor?: "all" | "remoteOnly";
  /** The options of `daemon start`, `daemon restart` and `daemon run`. */
  options?: O;
  /**
   * Builds the environment that all calls share, once, in the daemon. It is disposed of when the
   * daemon stops. Without this, the daemon uses the `env` of `runCli`.
   */
  open?(start: DaemonStart<Values<O>>): Env | Promise<Env>;
  /** Settings for the daemon's server. Without `listen`, it is on a private socket. */
  serve?:
    | ServeSettings
    | ((start: DaemonStart<Values<O>> & { readonly env: NoInfer<Env> }) => ServeSettings);
  /** Stops the daemon after no call for this long: milliseconds, or text such as `"10m"`. */
  idleTimeout?: number | Duration;
  /** Says that the daemon has work of its own, and so is not idle. */
  isBusy?(env: NoInfer<Env>): boolean;
  /** How long a command waits for the daemon to start, in the same form. `"30s"` by default. */
  startTimeout?: number | Duration;
  /** How many bytes of log are kept. 3 MiB by default. */
  logSize?: number;
  /** The command line that runs this program, if it cannot be found out. `daemon run` is added. */
  command?: readonly string[];
  /** Makes `daemon` with no subcommand mean `daemon run`. */
  runByDefault?: boolean;
}

/**
 * The `daemon` setting of `runCli`. Make one with {@linkcode managedDaemon}.
 *
 * @typeParam Env The environment that it builds, or `undefined` if it builds none.
 */
export interface ManagedDaemon<Env = unknown> extends Extension {
  /** For inference only. It is never set. */
  readonly "~env"?: { readonly env: Env };
}

/**
 * A `daemon` setting whose daemon builds this environment.
 *
 * @internal
 */
export interface WithDaemon<Env> {
  /** A daemon that the program starts when it needs one. */
  daemon?: ManagedDaemon<Env>;
}

/**
 * The `env` and `daemon` settings of a command line. It needs no environment for its remote-only
 * commands, unless it has a daemon that builds none, and so uses this one.
 *
 * No settings fit the last member. An error drops it, and with it the name `CliOptions`, by which
 * it would print the whole tree.
 *
 * @internal
 */
export type EnvSetting<Tree extends Command, Served = EnvUnless<SignatureOf<Tree>, "localOnly">> =
  | ([LocalEnvOf<Tree>] extends [Served] ? LocalEnvSetting<Tree> & WithDaemon<Served | undefined>
    :
      & Undeclared<"give managedDaemon an open function, or pass env">
      & (
        | (LocalEnvSetting<Tree> & WithDaemon<Served>)
        | (NeedsEnv<EnvOf<Tree>> & WithDaemon<undefined>)
      ))
  | { name: null };

/** What `daemon status` emits. */
export interface DaemonStatus {
  /** Whether it takes calls. */
  state: "starting" | "running" | "stopping";
  /** The id of its process. */
  pid: number;
  /** The version of the application that it runs, if that has one. */
  version?: string;
  /** What to give to `--api` or to a client, once it listens. */
  address?: string;
  /** When it started, in ISO 8601. */
  startedAt: string;
  /** The path of its log, unless it runs in the foreground. */
  log?: string;
}

/** A program and the settings of its daemon. */
export interface Managed {
  readonly program: Program;
  /** The name of the command that the daemon adds. */
  readonly name: string;
  /** Its settings, with times in milliseconds. */
  readonly settings: DaemonSettings<unknown, Record<string, Option>> & {
    idleTimeout?: number;
    startTimeout?: number;
  };
}
