/** The limit's client: fetch, and a plain loop over each chunk. */
import { runClient } from "./jobs.ts";

async function eachLine<T>(response: Response, take: (value: T) => void): Promise<void> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const chunk of response.body!) {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split("\n");
    rest = lines.pop()!;
    for (const line of lines) take(JSON.parse(line));
  }
}

await runClient((url) => {
  const post = (target: string, body?: BodyInit) =>
    fetch(`${url}/api/v0/${target}`, { method: "POST", body });
  return {
    values: async (count, take) => eachLine(await post(`count?n=${count}`), take),
    ticks: async (count, take) => eachLine(await post(`ticks?n=${count}`), take),
    async download(size, take) {
      for await (const chunk of (await post(`bytes?n=${size}`)).body!) take(chunk);
    },
    upload: async (body, { hash }) => (await post(`put?hash=${hash}`, body)).json(),
  };
});
