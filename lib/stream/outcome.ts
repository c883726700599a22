import { CommandError, quoting } from "./error.ts";
import type { End } from "./events.ts";

/** How many non-fatal errors a summary spells out. */
const SHOWN = 10;

/** Tallies the non-fatal errors of a call, to work out how it ended. */
export class Outcome {
  #first: CommandError[] = [];
  #count = 0;

  /** Counts a non-fatal error. */
  add(error: CommandError): void {
    if (this.#count++ < SHOWN) this.#first.push(error);
  }

  /** The code that a process should exit with. */
  exitCode({ error, exitCode }: End): number {
    if (!error) return exitCode ?? (this.#count > 0 ? 1 : 0);
    return exitCode || (error.kind === "client" ? 2 : 1);
  }

  /**
   * The one error for a consumer that has no place for non-fatal errors and exit
   * codes, which must not take them for success.
   */
  summary(end: End): CommandError | undefined {
    const { error } = end;
    if (this.#count === 0 && (error || !end.exitCode)) return error;
    const messages = this.#first.map((each) => each.message);
    if (this.#count > SHOWN) messages.push(`and ${this.#count - SHOWN} more`);
    const list = (this.#count > 1 ? `${this.#count} errors: ` : "") +
      messages.join("; ");
    if (error) {
      const { kind, code, details } = error;
      const options = { kind, code, details, cause: error };
      const message = `${error.message} (after ${list})`;
      return quoting([error, ...this.#first], new CommandError(message, options));
    }
    const exitCode = this.exitCode(end);
    const errors = this.#first.map(({ message, kind, code, details }) => (
      { message, kind, code, details }
    ));
    const options = { code: "ERR_REPORTED", details: { exitCode, count: this.#count, errors } };
    const message = list || `the command exited with code ${exitCode}`;
    return quoting(this.#first, new CommandError(message, options));
  }
}
