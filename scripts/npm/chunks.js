/**
 * Which chunk each module goes in. A runtime pays for each file that it opens and for each byte
 * that it reads, so the chunks follow what the usual kinds of run need.
 */

/**
 * Each chunk has the modules that match, and all that they import statically, unless a chunk
 * above it has those. So a chunk imports only from those above it.
 */
const CHUNKS = {
  // A plain local run, with a few modules that are too small to be worth a file.
  core: /^(mod|cli)\.ts$|^lib\/(execute\/middleware|host\/\w+\/output|util\/(heap|slab))/,
  // These bring in another package, which must not load before it is needed.
  ignore: /^lib\/files\/ignore_rules/,
  xml: /^lib\/encoding\/xml/,
  flags: /^std\/cli\//,
  statuses: /^std\/http\//,
  config: /^std\//,
  otel: /^otel\.ts/,

  host: /^(host|deno)\.ts|^lib\/cli\/extended/,
  // What a plain call to a daemon needs: first the part that a server needs too.
  protocol: /^lib\/protocol\/(abilities|http1_|pump|query|frames\/decode)/,
  client: /^lib\/(client\/(wire_call|http1\/send)|cli\/target|host\/\w+\/connect)/,
  lookup: /^lib\/daemon\/target/,
  uploads: /^lib\/(files\/(?!tree_|multipart|part_|escape)|execute\/|cli\/(file_inputs|stdin))/,
  trees: /^lib\/files\/tree_/,
  multipart: /^lib\/files\//,
  manifest: /^lib\/describe\/(manifest|usage|outline)\./,
  help: /^lib\/cli\/(help|wrap|table_layout|progress_line)/,
  describe: /^lib\/describe\//,
  sockets: /^lib\/protocol\//,
  server: /^lib\/(server|host\/listener)\//,
  // What only some remote calls need: uploads, sockets, proxies, resuming and older servers.
  wires: /^lib\/client\//,
  spawn: /^lib\/host\/spawn/,
  daemon: /^lib\/daemon\//,
  terminal: /^lib\/(cli\/(?!program\/|record_daemon)|host\/(\w+\/)?terminal)/,
  tools: /^mcp\.ts/,
  program: /^cli\.ts.|^lib\/cli\/program\/(program|main)/,
  mcp: /^lib\/mcp\//,
  // `cmdstream call`, and whatever else there is.
  rest: /^lib\//,
};

function assign(pathOf, { getModuleIds, getModuleInfo }) {
  const chunks = new Map();
  for (const [name, pattern] of Object.entries(CHUNKS)) {
    const reached = new Set([...getModuleIds()].filter((id) => pattern.test(pathOf(id))));
    for (const id of reached) {
      const { isExternal, isEntry, importedIds } = getModuleInfo(id);
      if (isExternal || chunks.has(id)) continue;
      // An entry point stays a file of its own, which exports nothing else.
      chunks.set(id, isEntry ? undefined : name);
      for (const next of importedIds) reached.add(next);
    }
  }
  return chunks;
}

/** Rollup's `manualChunks`. `pathOf` gives a module's path in the repository. */
export function chunker(pathOf) {
  let chunks;
  return (id, graph) => (chunks ??= assign(pathOf, graph)).get(id);
}
