import { createHandler, serveConnection, webSocketConnection } from "../../../mod.ts";
import probe from "../../fixtures/probe.ts";

const handler = createHandler(probe);

export default {
  fetch(request) {
    if (request.headers.get("upgrade") !== "websocket") return handler(request);
    const refusal = handler.guard(request);
    if (refusal) return refusal;
    const { socket, response } = Deno.upgradeWebSocket(request);
    serveConnection(handler, webSocketConnection(socket));
    return response;
  },
} satisfies Deno.ServeDefaultExport;
