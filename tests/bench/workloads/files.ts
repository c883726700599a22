import { clientSampler, each } from "../harness/processes.ts";
import { smallFiles } from "../harness/small_files.ts";
import { atLeast, type Workload } from "../harness/workload.ts";

export default {
  title: "20,000 files of 1 KiB, disk to server",
  unit: "files/s",
  contenders: each(["cmdstream", "Go"], async (name, setting) => {
    const size = setting.scaled(20_000);
    const folder = await smallFiles(size, setting.stack);
    return clientSampler(name, { ...setting, job: "files", size, folder });
  }),
  goals: [atLeast(1, ["Go"])],
} satisfies Workload;
