import type { Column } from "../command/command.ts";
import type { Io } from "../host/process_types.ts";
import { type Batch, type BatchSource, type CallEvent, endOf } from "../stream/events.ts";
import { after, deferred } from "../util/turn.ts";
import { painter } from "./paint.ts";
import type { Cell } from "./table.ts";
import { clip, loadWidths, widthOf } from "./wrap.ts";

/** The first rows are held for this long, or up to this many batches, to measure the columns. */
const GATHER_MS = 300;
const GATHER_BATCHES = 16;
const GAP = 2;
/** A column of text is cut to no less than this. */
const NARROWEST = 6;

function headerOf({ field, header }: Column): string {
  return header ?? field.replace(/([a-z\d])([A-Z])/g, "$1 $2").replace(/[_-]/g, " ").toUpperCase();
}

/** Lays rows out in columns that fit a terminal. */
class Layout {
  #columns: readonly Column[];
  #io: Io;
  /** For each column, its widest cell so far, and whether all its cells are numbers. */
  #seen: { width: number; numbers: boolean }[] = [];
  #widths: number[] = [];
  /** How many columns the last heading was for. */
  #headed = 0;

  constructor(columns: readonly Column[], io: Io) {
    this.#columns = columns;
    this.#io = io;
  }

  measure(rows: readonly Cell[][]): void {
    for (const row of rows) {
      for (const [i, column] of this.#columns.entries()) {
        const seen = this.#seen[i] ??= { width: widthOf(headerOf(column)), numbers: true };
        if (!row[i]?.text) continue;
        seen.width = Math.max(seen.width, widthOf(row[i].text));
        seen.numbers &&= row[i].number;
      }
    }
    // A number that is cut would read as another, so only text gives way: the widest first.
    const room = this.#io.columns() ?? 80;
    const fit = (most: number, count: number): number[] =>
      this.#seen.slice(0, count).map((each) => Math.min(each.width, each.numbers ? room : most));
    const total = (widths: number[]): number => widths.reduce((sum, w) => sum + w + GAP, -GAP);
    let count = this.#seen.length;
    while (count > 1 && total(fit(NARROWEST, count)) > room) count--;
    let most = room;
    while (most > 1 && total(fit(most, count)) > room) most--;
    this.#widths = fit(most, count);
  }

  /** The lines of some rows that have been measured, after a heading if one is due. */
  lines(rows: readonly Cell[][]): string[] {
    const lines = rows.map((row) => this.#line(row.map(({ text }) => text)));
    if (this.#headed === this.#seen.length || rows.length === 0) return lines;
    this.#headed = this.#seen.length;
    return [painter(this.#io.color)("bold", this.#line(this.#columns.map(headerOf))), ...lines];
  }

  /** What the user is not shown. */
  get omitted(): string[] {
    return this.#columns.slice(this.#widths.length, this.#seen.length).map(headerOf);
  }

  #line(texts: readonly string[]): string {
    return this.#widths.map((width, i) => {
      const text = clip(texts[i] ?? "", width);
      const padding = " ".repeat(Math.max(width - widthOf(text), 0));
      const align = this.#columns[i]!.align ?? (this.#seen[i]!.numbers ? "right" : "left");
      return align === "right" ? padding + text : text + padding;
    }).join(" ".repeat(GAP)).trimEnd();
  }
}

/** Turns a call whose values are rows, each as JSON, into one whose values are a table's lines. */
export function laidOut(
  source: BatchSource,
  { columns, io }: { columns: readonly Column[]; io: Io },
): BatchSource {
  const layout = new Layout(columns, io);
  let reading: Promise<Batch> | undefined;
  let begun = false;

  async function gather(events: Batch): Promise<Batch> {
    const due = deferred<undefined>();
    const cancel = after(GATHER_MS, () => due.resolve(undefined));
    for (let i = 0; i < GATHER_BATCHES && !endOf(events); i++) {
      const batch = await Promise.race([reading = source.read(), due.promise]);
      if (!batch) break;
      [events, reading] = [events.concat(batch), undefined];
    }
    cancel();
    return events;
  }

  return {
    stop: (reason) => source.stop(reason),
    async read(): Promise<Batch> {
      let events = await (reading ?? source.read());
      reading = undefined;
      if (!begun && events.some(({ type }) => type === "values")) {
        begun = true;
        if (!endOf(events)) events = await gather(events);
      }
      const rows = events.map((event) =>
        event.type === "values"
          ? event.values.flatMap((json): Cell[][] => JSON.parse(json as string))
          : []
      );
      await loadWidths(columns.map(headerOf).concat(rows.flat(2).map(({ text }) => text)).join(""));
      layout.measure(rows.flat());
      return events.flatMap((event, i): CallEvent[] => {
        if (event.type === "values") return [{ ...event, values: layout.lines(rows[i]!) }];
        if (event.type !== "end" || layout.omitted.length === 0) return [event];
        const text = `No room for ${layout.omitted.join(", ")}; --encoding json shows all.`;
        return [{ type: "note", text }, event];
      });
    },
  };
}
