import { command, option } from "@cmdstream/cmdstream";

export default command({
  summary: "Count to a number",
  options: { to: option.uint({ default: 3, description: "Where to stop" }) },
  *run({ options }) {
    for (let n = 1; n <= options.to; n++) yield { n, square: n * n };
  },
  encoders: { text: ({ n, square }) => `${n}² = ${square}` },
});
