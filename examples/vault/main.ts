#!/usr/bin/env -S deno run -RWNE
import { runCli } from "@cmdstream/cmdstream/cli";
import vault, { env, findDaemon, name, version } from "./mod.ts";

await runCli(vault, { name, version, env, api: findDaemon });
