/**
 * Describes a command tree: as a manifest, as reference documents and as shell
 * completion.
 *
 * @module
 */
export {
  type ArgumentManifest,
  type CommandManifest,
  type JsonSchema,
  type Manifest,
  manifestOf,
  type OptionManifest,
  type OutputManifest,
} from "./lib/describe/manifest.ts";
