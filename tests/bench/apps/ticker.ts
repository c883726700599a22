/** The probe has no value that says when it was emitted, which a one-way latency needs. */
import { command, option } from "../../../mod.ts";
import { ticks } from "../contenders/data.ts";

export default command({
  commands: {
    ticks: command({
      options: { number: option.uint({ required: true }) },
      run: ({ options }) => ticks(options.number),
    }),
  },
});
