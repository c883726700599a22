#!/usr/bin/env -S deno run -RWNE --allow-run
import { runCli } from "@cmdstream/cmdstream/cli";
import { mcp } from "@cmdstream/cmdstream/mcp";
import vault, { daemon, env, findDaemon, name, version } from "./mod.ts";

const extensions = [mcp()];
// Only a run that has somewhere to send its traces pays for loading OpenTelemetry.
if (["OTEL_DENO", "OTEL_EXPORTER_OTLP_ENDPOINT"].some((variable) => Deno.env.get(variable))) {
  extensions.push((await import("@cmdstream/cmdstream/otel")).tracing());
}

await runCli(vault, { name, version, env, daemon, api: findDaemon, extensions });
