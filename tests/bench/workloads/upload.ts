import { transfer } from "../harness/transfer.ts";
import { atLeast, type Workload } from "../harness/workload.ts";

export default {
  ...transfer("upload"),
  goals: [atLeast(0.8, ["limit"]), atLeast(1, ["Go"])],
} satisfies Workload;
