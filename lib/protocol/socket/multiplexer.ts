import { type CommandError, protocolError } from "../../stream/error.ts";
import type { Limits } from "../../stream/limits.ts";
import { type Chunk, sizeOf } from "../../util/bytes.ts";
import { after, atMost, deferred, ignore } from "../../util/turn.ts";
import { type Frame, FrameDecoder, getUint32 } from "../frames/envelope.ts";
import { FIRST_OPTIONAL_TYPE } from "../frames/protocol.ts";
import { damaged } from "../proof/unsealer.ts";
import { type Carrier, carrierOf, isCarrier, type Medium } from "./carrier.ts";
import { ENDED_THERE, Lane, MESSAGE } from "./lane.ts";
import { decodeOpening, encodeOpening, type Opening } from "./opening.ts";
import { Outbox } from "./outbox.ts";

/** Past this much unsent output, a server stops taking in more. */
const BACKLOG = 4 * 1024 * 1024;
/** How long a close waits for a side that has stopped reading. */
const FLUSH_MS = 1000;
/** A message that stays unfinished for this long may have lost some of its bytes. */
const UNFINISHED_MS = 1000;
/** So many ended calls may keep their place. */
const BLANKS = 256;
const KNOWN = new Set<number>(Object.values(MESSAGE));

function checkType(type: number): void {
  if (KNOWN.has(type) || type >= FIRST_OPTIONAL_TYPE) return;
  throw protocolError("the other side does not speak the cmdstream socket protocol");
}

/** Large data is written by itself, and so on a WebSocket comes in a buffer of its own. */
function apart(pieces: Uint8Array[], { type, payload }: Frame): boolean {
  return type === MESSAGE.data && payload.length === payload.buffer.byteLength &&
    sizeOf(pieces) === 4;
}

/** Takes a call, or the reason why its opening cannot be read. */
type OnOpen = (lane: Lane, opening: Opening | CommandError) => void;

/** Carries many calls on one connection. */
export class Multiplexer {
  /** Resolves when the connection has ended, in whatever way. */
  readonly closed: Promise<void>;
  /** Resolves when a first write has gone out, or none ever will. */
  readonly opened: Promise<void>;
  /** Why it ended, once it has. */
  error: unknown;
  #opening = deferred<void>();
  #carrier: Carrier;
  /** An ended call is blanked, and swept out later: a `Map` that keeps shrinking is slow. */
  #lanes = new Map<number, Lane | undefined>();
  #calls = 0;
  #outbox: Outbox;
  #written = 0;
  #writing: Promise<void> | undefined;
  #onOpen: OnOpen | undefined;
  #limits: Limits;
  #decoder: FrameDecoder;
  /** The number that the next call must have, if its client numbers them in order. */
  #nextId = 0;
  #stopWatching: (() => void) | undefined;

  /** Only a side with `onOpen` takes calls. */
  constructor(medium: Medium, { limits, onOpen }: { limits: Limits; onOpen?: OnOpen }) {
    this.#carrier = isCarrier(medium) ? medium : carrierOf(medium);
    this.#outbox = new Outbox({ lends: isCarrier(medium) });
    this.#onOpen = onOpen;
    this.#limits = limits;
    this.opened = this.#opening.promise;
    this.#decoder = new FrameDecoder({ limits, checkType, apart });
    this.closed = this.#carrier.read((chunk) => this.#take(chunk)).then(
      () => this.close(new Error("the other side closed it")),
      (error) => this.close(error),
    );
  }

  /** Announces a call, and returns its lane. */
  open(request: Omit<Opening, "version">): Lane {
    const id = this.#nextId++ >>> 0;
    const lane = this.#lane(id);
    this.#post(MESSAGE.open, { id, payload: encodeOpening(request, id) });
    return lane;
  }

  /** Ends every call and the connection, after what is already on its way out. */
  close(error: unknown): void {
    if (this.error !== undefined) return;
    this.error = error;
    this.#stopWatching?.();
    for (const lane of this.#lanes.values()) lane?.break(error);
    this.#opening.resolve();
    const flushed = Promise.resolve(this.#writing).then(() => this.#carrier.close()).catch(ignore);
    atMost(FLUSH_MS, flushed).then(() => this.#carrier.release());
  }

  #lane(id: number): Lane {
    const lane = new Lane(
      (type, payload) => this.#post(type, { id, payload }),
      () => this.#forget(id),
    );
    this.#lanes.set(id, lane);
    this.#calls++;
    if (this.error !== undefined) lane.break(this.error);
    return lane;
  }

  #forget(id: number): void {
    this.#lanes.set(id, undefined);
    if (this.#lanes.size > --this.#calls * 2 + BLANKS) {
      const live = new Map<number, Lane>();
      this.#lanes.forEach((lane, id) => lane && live.set(id, lane));
      this.#lanes = live;
    }
    if (this.#calls > 0 || this.#decoder.missing > 0) return;
    // The timer would keep an idle process alive.
    this.#stopWatching?.();
    this.#stopWatching = undefined;
  }

  get #backlog(): number {
    return this.#outbox.added - this.#written;
  }

  #take(chunk: Uint8Array): Promise<void> | undefined {
    if (this.error !== undefined) return;
    try {
      this.#decoder.add(chunk);
      for (let frame; (frame = this.#decoder.next());) this.#dispatch(frame);
    } catch (error) {
      // At once, since a carrier may hand over its next chunk in the same turn.
      this.close(error);
    }
    this.#watch();
    // A client always reads, so the two sides cannot wait for each other.
    if (this.#onOpen && this.#backlog > BACKLOG) return this.#writing;
  }

  /**
   * Bytes that are lost leave a message waiting for its end. The other side is asked for as much
   * padding: behind a slow network that is passed over, and in a gap it shows the damage.
   */
  #watch(): void {
    const decoder = this.#decoder;
    if (this.#stopWatching || decoder.missing === 0 || this.error !== undefined) return;
    const { taken } = decoder;
    this.#stopWatching = after(UNFINISHED_MS, () => {
      this.#stopWatching = undefined;
      if (decoder.taken !== taken) this.#watch();
      else this.#post(MESSAGE.missing, { id: decoder.missing });
    });
  }

  #dispatch({ type, payload, tail }: Frame): void {
    if (type === MESSAGE.missing && payload.length === 4) {
      const size = Math.min(getUint32(payload, 0), this.#limits.frameSize - 4);
      if (this.#backlog < BACKLOG) {
        this.#post(MESSAGE.padding, { id: 0, payload: new Uint8Array(size) });
      }
    }
    if (type >= FIRST_OPTIONAL_TYPE || this.error !== undefined) return;
    if (payload.length < (type === MESSAGE.credit ? 8 : 4)) {
      throw protocolError("the other side sent a message that is too short");
    }
    const id = getUint32(payload, 0);
    const rest = payload.subarray(4);
    const lane = this.#lanes.get(id);
    if (type === MESSAGE.open) {
      if (lane || !this.#onOpen) {
        throw protocolError("the other side opened a call that it may not");
      }
      const { opening, checked } = decodeOpening(rest, id);
      // An opening that came twice would run its command twice.
      if (checked && id !== this.#nextId++ >>> 0) throw damaged("the connection");
      this.#onOpen(this.#lane(id), opening);
    } else if (type === MESSAGE.data) {
      // A view of the connection's buffer would keep other calls' data alive, and share its fate.
      lane?.receive(tail ?? rest.slice());
    } else if (type === MESSAGE.finish) lane?.finish();
    else if (type === MESSAGE.credit) lane?.grant(getUint32(rest, 0));
    else lane?.break(ENDED_THERE);
  }

  #post(type: number, { id, payload }: { id: number; payload?: Chunk }): void {
    if (this.error !== undefined) return;
    this.#outbox.add({ type, id, payload });
    this.#writing ??= this.#write();
  }

  async #write(): Promise<void> {
    try {
      // Calls that began together post within the same round of microtasks, and share a write.
      await undefined;
      for (let chunk; (chunk = this.#outbox.take());) {
        const { length } = chunk;
        const writing = this.#carrier.write(chunk);
        if (writing) await writing;
        if (this.#written === 0) this.#opening.resolve();
        this.#written += length;
      }
    } catch (error) {
      this.close(error);
    }
    this.#writing = undefined;
  }
}
