import { command, createHandler } from "../../../mod.ts";

const pause = () => new Promise((resolve) => setTimeout(resolve, 50));
let cleaned = false;

const tree = command({
  commands: {
    tick: command({
      async run(_, out) {
        try {
          for (;; await pause()) await out.emit("tick");
        } finally {
          await pause();
          cleaned = true;
        }
      },
    }),
    cleaned: command({ run: () => cleaned }),
  },
});

export type Tree = typeof tree;
export default { fetch: createHandler(tree) };
