/** A tree that uses all that a description can say. */
import { z } from "zod";
import { arg, byteStream, command, CommandError, option, tagged, typed } from "../../mod.ts";

export const name = "shop";
export const version = "1.2.3";

const Shelf = z.object({
  label: z.string(),
  get shelves() {
    return z.array(Shelf);
  },
});
const Price = z.object({ cents: z.int() }).meta({ id: "Price" });

export default command({
  summary: "Run a shop",
  description: "Stock comes in\nand goes out.\n\n- one item\n- another\n\n    kept   as it is",
  meta: { note: "META-TEXT" },
  options: {
    verbose: option.boolean({ alias: "v", description: "Say more" }),
    region: option.choice(["north", "south"], { alias: "R", description: "Where to look" }),
    token: option.string({
      secret: true,
      default: "SECRET-DEFAULT",
      env: "SHOP_TOKEN",
      schema: z.string().default("SECRET-IN-SCHEMA"),
    }),
  },
  commands: {
    stock: command({
      summary: "Keep the stock",
      options: { "log-file": option.string({ description: "Write a log" }) },
      commands: {
        list: command({
          summary: "List the items",
          examples: [{ command: "stock list -n 1", description: "Show the first" }],
          args: { sort: arg.string({ optional: true, schema: z.enum(["name", "price"]) }) },
          options: {
            limit: option.uint({ alias: "n", default: 2, schema: z.number().max(9) }),
            label: option.string({ alias: "l", description: "Only with this label" }),
            tags: option.list({ delimiter: ",", schema: z.array(z.string()).min(2) }),
            age: option.duration({ default: "1h", schema: z.number() }),
            serial: option.uint64({ default: 2n ** 64n - 1n }),
          },
          output: z.object({ name: z.string(), buy: Price, sell: Price }),
          *run({ options }) {
            for (let i = 0; i < options.limit; i++) {
              yield { name: `item ${i}`, buy: { cents: 1 }, sell: { cents: 2 } };
            }
          },
          encodings: { csv: { contentType: "text/plain; charset=utf-8" } },
          encoders: { text: (item) => item.name, csv: (item) => `${item.name},${item.buy.cents}` },
        }),
        load: command({
          summary: "Load deliveries",
          status: "experimental",
          args: {
            from: arg.string({ description: "The supplier" }),
            notes: arg.file({ variadic: true, recursive: true, description: "Delivery notes" }),
          },
          async *run({ args }) {
            for await (const entry of args.notes) yield `${args.from}: ${entry.path}`;
          },
        }),
      },
    }),
    survey: command({
      summary: "Walk the shelves",
      output: tagged("type", {
        shelf: Shelf,
        price: Price,
        either: z.union([z.object({ a: z.int() }), z.object({ b: z.int() })]),
        done: typed<{ ok: boolean }>(),
      }),
      async run(_, out) {
        await out.emit({ type: "shelf", label: "top", shelves: [{ label: "in", shelves: [] }] });
        await out.emit({ type: "price", cents: 5 });
        await out.emit({ type: "either", b: 1 });
        await out.emit({ type: "done", ok: true });
      },
    }),
    plan: command({
      output: Shelf,
      run: () => ({ label: "top", shelves: [{ label: "in", shelves: [] }] }),
    }),
    export: command({
      summary: "Write a table",
      status: "deprecated",
      help: { usage: "shop export > table.csv" },
      output: byteStream({ contentType: "text/csv" }),
      run: () => new Blob(["a,b\n"]).stream(),
    }),
    fail: command({
      options: {
        kind: option.choice(["normal", "client", "forbidden", "rate-limited"], { required: true }),
      },
      run({ options }) {
        throw new CommandError("no", { kind: options.kind });
      },
    }),
    exec: command({
      external: true,
      args: { words: arg.string({ optional: true, variadic: true }) },
      run: ({ args }) => args.words.length,
    }),
    sell: command({ summary: "Use the till", status: "removed" }),
    keys: command({ localOnly: true, commands: { cut: command({ run: () => "cut" }) } }),
  },
});
