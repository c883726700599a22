import { transfer } from "../harness/transfer.ts";
import { atLeast, type Workload } from "../harness/workload.ts";

export default {
  ...transfer("download"),
  goals: [atLeast(0.85, ["limit"]), atLeast(4, ["Go"])],
} satisfies Workload;
