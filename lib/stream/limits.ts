import { CommandError, type ErrorKind } from "./error.ts";

/** Bounds on what the other side can make this one hold. Sizes are in bytes. */
export interface Limits {
  /** One frame, and so one value. 32 MiB by default, and at least 256 KiB. */
  frameSize: number;
  /** One line of JSON, one XML value or one argument on stdin. 32 MiB. */
  lineSize: number;
  /** The headers of one uploaded part, or a symlink's target. 64 KiB. */
  partHeaderSize: number;
  /** The nesting of an uploaded path or of XML elements. 2,048. */
  depth: number;
  /** The arguments and option values of a call, not counting stdin. 1,000,000. */
  argumentCount: number;
  /** The escaped arguments and options of a call, together. 32 MiB. */
  querySize: number;
  /** The calls that a server has in flight. 10,000. */
  calls: number;
  /** The whole upload of one call. No limit by default. */
  uploadSize: number;
}

const MIB = 1024 * 1024;

/** The limits where none are given. */
export const DEFAULT_LIMITS: Limits = {
  frameSize: 32 * MIB,
  lineSize: 32 * MIB,
  partHeaderSize: 64 * 1024,
  depth: 2048,
  argumentCount: 1_000_000,
  querySize: 32 * MIB,
  calls: 10_000,
  uploadSize: Infinity,
};

/** Fills in the defaults, and refuses a limit that cannot work. */
export function resolveLimits(given?: Partial<Limits>): Limits {
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(given ?? {})) {
    if (value === undefined) continue;
    if (!Object.hasOwn(limits, name)) {
      throw new TypeError(`Cannot set limits.${name}: there is no such limit`);
    }
    // A frame must be able to hold a whole batch of small values.
    const least = name === "frameSize" ? MIB / 4 : 1;
    if (!(value >= least)) {
      throw new RangeError(`Cannot set limits.${name} to ${value}: want at least ${least}`);
    }
    limits[name as keyof Limits] = value;
  }
  return limits;
}

const EXCESS: Record<keyof Limits, [what: string, kind: ErrorKind]> = {
  frameSize: ["a frame is too large", "normal"],
  lineSize: ["a line is too long", "normal"],
  partHeaderSize: ["the headers of a part are too large", "client"],
  depth: ["the nesting is too deep", "client"],
  argumentCount: ["there are too many arguments", "client"],
  querySize: ["the arguments are too long", "client"],
  calls: ["there are too many calls in flight", "rate-limited"],
  uploadSize: ["the upload is too large", "client"],
};

/** The refusal for going past a limit. It names the setting. */
export function overLimit(limits: Limits, name: keyof Limits): CommandError {
  const [what, kind] = EXCESS[name];
  return new CommandError(`${what}: limits.${name} is ${limits[name]}`, {
    kind,
    code: "ERR_LIMIT",
    details: { limit: name, value: limits[name] },
  });
}
