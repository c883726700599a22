import { pull } from "../util/iterate.ts";
import { messageOf } from "../util/words.ts";
import type { Destination } from "./connect_options.ts";
import { noAnswer, type Send, type WireResponse } from "./wire.ts";

/**
 * A `fetch`, or anything else that answers a request: a handler will do.
 *
 * @internal
 */
export type Fetch = (request: Request) => Response | Promise<Response>;

/** Why a fetch failed. A message may hold the URL, and so secrets and any word at all. */
function reasonOf(error: unknown): string {
  const { code, cause } = Object(error) as { code?: unknown; cause?: unknown };
  if (cause !== undefined) return reasonOf(cause);
  const words = messageOf(error).replace(/ ?(for url )?\(?https?:\/\/\S*/g, "");
  return typeof code === "string" && !words.includes(code) ? `${code}: ${words}` : words;
}

/** Sends with `fetch`, which cannot read trailers. */
export async function sendWithFetch(
  { url: { origin }, prefix }: Destination,
  fetcher?: Fetch,
): Promise<Send> {
  const inBrowser = globalThis.navigator?.userAgent?.startsWith("Mozilla") ?? false;
  // A browser cannot stream a request over HTTP/1.1, and does not say why one failed.
  const runtimes = inBrowser && !fetcher ? undefined : await import("./fetch_runtimes.ts");
  return async (request) => {
    const { prelude, entries } = request.body ?? {};
    let touched = false;
    const cancel = new AbortController();
    request.signal.addEventListener("abort", () => cancel.abort());
    // A browser may resend the request, and the id lets the server refuse the second copy.
    const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
    const init = {
      method: "POST",
      headers: { ...request.headers, "x-call-id": id },
      body: !inBrowser
        ? await runtimes!.streamedBody(request, () => touched = Boolean(entries))
        : entries
        ? await (await import("./wire_body.ts")).bodyBlob(request)
        : prelude,
      duplex: "half",
      redirect: "manual",
      signal: cancel.signal,
    } as const;
    let response;
    try {
      response = await (fetcher ?? fetch)(new Request(origin + prefix + request.target, init));
    } catch (error) {
      const cause = new Error(reasonOf(error));
      throw runtimes?.failureOf(cause, { origin, touched }) ?? noAnswer(cause);
    }
    const { status, type, headers, url } = response;
    const body = pull(response.body ?? []);
    // A handler that stands in for `fetch` hears of a cancel only through its body.
    if (request.signal.aborted) body.release();
    else request.signal.addEventListener("abort", () => body.release());
    const answer: WireResponse = {
      status: type === "opaqueredirect" ? 302 : status,
      header: (name) => headers.get(name) ?? undefined,
      body,
    };
    if (!headers.has("content-encoding")) return answer;
    const { fetched, unpacked } = await import("./unpack.ts");
    // Only an answer that came from the network has a URL.
    return url ? fetched(answer, { inBrowser }) : unpacked(answer);
  };
}
