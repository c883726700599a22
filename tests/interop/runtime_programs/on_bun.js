import { createHandler, serveConnection } from "../../../mod.ts";
import probe from "../../fixtures/probe.ts";

const handler = createHandler(probe);

const server = Bun.serve({
  hostname: "127.0.0.1",
  port: 0,
  // Bun drops a connection that is quiet for 10 s, which is sooner than a heartbeat.
  idleTimeout: 0,
  fetch(request) {
    if (request.headers.get("upgrade") !== "websocket") return handler(request);
    return handler.guard(request) ?? void server.upgrade(request, { data: {} });
  },
  // Bun's server-side socket is not a standard WebSocket.
  websocket: {
    open(socket) {
      serveConnection(handler, {
        readable: new ReadableStream({
          start: (controller) => void (socket.data.incoming = controller),
          cancel: () => void (socket.data.incoming = undefined),
        }),
        writable: new WritableStream({
          write: (chunk) => void socket.send(chunk),
          close: () => socket.close(),
          abort: () => socket.close(),
        }),
      });
    },
    message: (socket, message) => socket.data.incoming?.enqueue(message),
    close: (socket) => socket.data.incoming?.close(),
  },
});
console.log(server.url.origin);
