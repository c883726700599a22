import { createHandler, serveConnection, webSocketConnection } from "../../../mod.ts";
import probe from "../../fixtures/probe.ts";

// workerd sees a disconnect only when it next writes.
const handler = createHandler(probe, { heartbeat: 100 });

export default {
  fetch(request, env, context) {
    if (request.headers.get("upgrade") !== "websocket") return handler(request, env, context);
    const refusal = handler.guard(request);
    if (refusal) return refusal;
    const [client, server] = Object.values(new WebSocketPair());
    server.accept();
    context.waitUntil(serveConnection(handler, webSocketConnection(server)));
    return new Response(null, { status: 101, webSocket: client });
  },
};
