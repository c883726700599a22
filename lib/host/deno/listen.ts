import { ignore } from "../../util/turn.ts";
import { messageOf } from "../../util/words.ts";
import { type HeaderList, ListedHeaders } from "../listen_headers.ts";
import type { Listener, ListenHost, Place, Site } from "../listen_types.ts";
import { waitFor } from "../listen_wait.ts";
import { isReply, isStreamed, toResponse, WebRequest } from "../listen_web.ts";

/** The key under which Deno keeps what a served request stands on. Null if there is none. */
let innerKey: symbol | null | undefined;

type Inner = Record<symbol, { headerList?: HeaderList } | undefined>;

/**
 * The headers of a request, from the list that `request.headers` is itself made from. That class
 * checks each name that it is asked for, which takes a tenth of a short call. The list is not
 * documented, so it is used only if it has the shape that we know, and the `Host` in it.
 */
function listedHeaders(request: Request): Headers | undefined {
  const inner = request as unknown as Inner;
  if (innerKey === undefined) {
    innerKey = Object.getOwnPropertySymbols(request).find((key) => inner[key]?.headerList) ?? null;
  }
  const list = innerKey && inner[innerKey]?.headerList;
  if (!Array.isArray(list) || !Array.isArray(list[0]) || typeof list[0][0] !== "string") return;
  const headers = new ListedHeaders(list);
  return typeof headers.get("host") === "string" ? headers : undefined;
}

/** A request straight from `Deno.serve`, whose body is slow to touch even if it is empty. */
class ServedRequest extends WebRequest {
  constructor(request: Request, info: Deno.ServeHandlerInfo) {
    super(request, { info, headers: listedHeaders(request) });
  }

  override get fault(): undefined {
    return undefined;
  }

  /**
   * In HTTP/1.1 a body has a length or chunks. In HTTP/2 it needs neither. Deno does not tell the
   * version, but HTTP/2 comes with TLS, or else without a `Host` header.
   */
  override get body(): ReadableStream<Uint8Array> | null {
    const { headers } = this;
    const none = headers.get("content-length") === null &&
      headers.get("transfer-encoding") === null && headers.get("content-type") === null &&
      headers.get("host") !== null && !this.toWeb().url.startsWith("https:");
    return none ? null : super.body;
  }
}

function listen(place: Place, site: Site): Listener {
  const streaming = new Set<Promise<void>>();
  const route = (web: Request, info: Deno.ServeHandlerInfo): Promise<Response> => {
    const request = new ServedRequest(web, info);
    const upgrades = request.method === "GET" && site.hasSocketAt(request.target) &&
      request.headers.get("upgrade")?.toLowerCase() === "websocket";
    if (upgrades) return upgrade(site, request);
    return site.answer(request).then((answer) => {
      if (!isReply(answer) || isStreamed(answer.body)) {
        const sent: Promise<void> = info.completed.catch(ignore).finally(() =>
          streaming.delete(sent)
        );
        streaming.add(sent);
      }
      return toResponse(answer);
    });
  };
  const drop = new AbortController();
  const common = { onListen: ignore, signal: drop.signal };
  const server = "path" in place
    ? Deno.serve({ ...common, path: place.path }, route)
    : Deno.serve({ ...common, ...place.tls, hostname: place.hostname, port: place.port }, route);
  let closing = false;
  return {
    port: (server.addr as Deno.NetAddr).port,
    // Once its shutdown has begun, Deno cannot drop a client that has stopped reading.
    async close(): Promise<void> {
      await Promise.all(streaming);
      closing = true;
      if (!drop.signal.aborted) await server.shutdown();
    },
    abandon: () => closing ? server.unref() : drop.abort(),
  };
}

async function upgrade(site: Site, request: WebRequest): Promise<Response> {
  const verdict = await site.admitSocket(request);
  if (typeof verdict !== "function") return toResponse(verdict);
  try {
    const { socket, response } = Deno.upgradeWebSocket(request.toWeb());
    verdict(socket);
    return response;
  } catch (error) {
    return new Response(messageOf(error), { status: 400 });
  }
}

function catchUncaught(report: (thrown: unknown) => void): () => void {
  const listener = (event: Event): void => {
    event.preventDefault();
    report("reason" in event ? event.reason : (event as ErrorEvent).error);
  };
  const types = ["error", "unhandledrejection"];
  for (const type of types) addEventListener(type, listener);
  return () => types.forEach((type) => removeEventListener(type, listener));
}

function connectError(path: string): string | undefined {
  return waitFor((source, memory) => {
    const script = `${source}
      onmessage = ({ data: { memory, path } }) =>
        (async () => (await Deno.connect({ transport: "unix", path })).close())().then(
          () => report(memory, ""),
          (error) => report(memory, error.code ?? error.name),
        );`;
    const url = `data:text/javascript,${encodeURIComponent(script)}`;
    const worker = new Worker(url, { type: "module" });
    worker.postMessage({ memory, path });
    return () => worker.terminate();
  }) || undefined;
}

/** Listening on Deno. */
export const listenHost: ListenHost = {
  listen,
  catchUncaught,
  connectError,
  umask(mask): number | undefined {
    const query = { name: "sys", kind: "umask" } as unknown as Deno.PermissionDescriptor;
    return Deno.permissions.querySync(query).state === "granted" ? Deno.umask(mask) : undefined;
  },
};
