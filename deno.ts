/**
 * What needs Deno: listening for calls, and reading uploads from disk.
 *
 * @module
 */
export { readPaths, type ReadPathsOptions } from "./lib/files/disk.ts";
export { serve, type ServeOptions, type Server, type ServeSettings } from "./lib/socket/listen.ts";
