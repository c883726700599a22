import { runOk } from "../../support/process.ts";
import { tempDir } from "../../support/temp.ts";
import { CHUNK, expect, repeat } from "../contenders/data.ts";
import { clientSampler, CURL, each, serverOf } from "../harness/processes.ts";
import type { Contender, Placement } from "../harness/programs.ts";
import { atLeast, goalsBeside, type Workload } from "../harness/workload.ts";

type Direction = "download" | "upload";

const SHARE = { download: 0.95, upload: 0.9 };
const MIB = 2 ** 20;

type Entrant = Contender | "limit-plain";

/** The limit reads an upload into one buffer. Its plain twin gets a new one for each chunk. */
const LIMITS: Record<Direction, Entrant[]> = {
  download: ["limit"],
  upload: ["limit", "limit-plain"],
};

const contenderOf = (name: Entrant): Contender => name === "limit-plain" ? "limit" : name;

const goalsOf = (job: Direction) => LIMITS[job].map((limit) => atLeast(SHARE[job], [limit]));

/** From memory to memory, between a contender's own client and server. */
export function transfer(job: Direction, runtime?: Placement["runtime"]): Workload {
  const others: Entrant[] = runtime ? ["limit", "oRPC"] : [...LIMITS[job], "Go"];
  return {
    title: `${job === "upload" ? "Upload" : "Download"}, typed client${
      runtime ? `, ${runtime}` : ""
    }`,
    unit: "MiB/s",
    repeats: runtime && 3,
    contenders: each(["cmdstream", ...others], (name, setting) => {
      const size = setting.scaled((name === "Go" || name === "oRPC" ? 256 : 1024) * MIB);
      const figure = ({ seconds }: { seconds: number }) => size / MIB / seconds;
      return clientSampler(contenderOf(name), {
        ...setting,
        plain: name === "limit-plain",
        runtime,
        job,
        size,
        figure,
      });
    }),
    goals: runtime ? goalsBeside() : goalsOf(job),
  };
}

/** The server alone, with curl as the client of both. */
export function curlTransfer(job: Direction): Workload {
  return {
    title: job === "upload" ? "Upload from curl" : "Download to curl",
    unit: "MiB/s",
    contenders: each(["cmdstream", ...LIMITS[job]], async (name, setting) => {
      const size = setting.scaled(512 * MIB);
      const placement = { ...setting, plain: name === "limit-plain", pinned: true };
      const url = `${await serverOf(contenderOf(name), placement)}/api/v0`;
      let flags = ["--output", "/dev/null", "--request", "POST", `${url}/bytes?size=${size}`];
      if (job === "upload") {
        const file = `${setting.stack.use(await tempDir()).path}/large`;
        await Deno.writeFile(file, repeat(crypto.getRandomValues(new Uint8Array(CHUNK)), size));
        flags = ["--form", `file=@${file}`, `${url}/put`];
      }
      const sample = async () => {
        const printed = await runOk([
          ...CURL,
          ...flags,
          "--write-out",
          "\n%{size_download} %{time_total}",
        ]);
        const [got, seconds] = printed.split("\n").at(-1)!.split(" ").map(Number);
        // The limit counts the few bytes of the multipart framing too.
        const extra = (job === "upload" ? JSON.parse(printed.split("\n")[0]!).Size : got) - size;
        expect("count of bytes", { got: extra >= 0 && extra < 1000, want: true });
        return size / MIB / seconds!;
      };
      await sample();
      return sample;
    }),
    goals: goalsOf(job),
  };
}
