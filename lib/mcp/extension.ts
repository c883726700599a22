import type { Command } from "../command/command.ts";
import type { Endpoint, EndpointHost, Extension } from "../execute/extension.ts";
import { messageOf } from "../util/words.ts";
import { checkOffer } from "./offer.ts";
import { boundsOf, MCP_OPTIONS, type McpOptions, stdioOptions } from "./options.ts";

/**
 * The extension that offers a tree's commands as MCP tools. A command line gets the command `mcp`,
 * which serves them on stdio. A server gets a Streamable HTTP endpoint, behind its own guards,
 * credentials, scopes and limits. The MCP library is loaded when either is first used.
 *
 * @example Usage
 * ```ts
 * import { command, createHandler } from "@cmdstream/cmdstream";
 * import { mcp } from "@cmdstream/cmdstream/mcp";
 *
 * const app = command({
 *   commands: { ping: command({ run: () => "pong" }), reset: command({ run: () => "done" }) },
 * });
 * const handler = createHandler(app, { extensions: [mcp({ exclude: ["reset"] })] });
 * ```
 */
export function mcp(options: McpOptions = {}): Extension {
  boundsOf(options);
  const extension: Extension = {
    endpoint: (host) => endpointOf(host, options),
    commands: (program): Record<string, Command> => ({
      mcp: {
        summary: "Serve the commands as MCP tools, on stdio",
        localOnly: true,
        graceful: true,
        options: stdioOptions(),
        async run({ options: flags, signal }): Promise<void> {
          const { serveProgram } = await import("./program.ts");
          await serveProgram(program, { options, flags, signal });
        },
      },
    }),
  };
  return Object.assign(extension, { [MCP_OPTIONS]: options });
}

function endpointOf(host: EndpointHost, options: McpOptions): Endpoint {
  let opened: Promise<Endpoint["fetch"]> | undefined;
  const open = async (): Promise<Endpoint["fetch"]> => {
    try {
      return await (await import("./endpoint.ts")).openEndpoint(host, options);
    } catch (thrown) {
      console.error(`Error: ${messageOf(thrown)}`);
      const error = {
        code: -32603,
        message: "the MCP endpoint cannot start: see the server's log",
      };
      return () => Response.json({ jsonrpc: "2.0", id: null, error }, { status: 500 });
    }
  };
  return {
    path: options.path ?? "/mcp",
    check: () => checkOffer(host.tree, options),
    fetch: async (request, caller) => await (await (opened ??= open()))(request, caller),
  };
}
