/**
 * Describes a command tree: as a manifest, as reference documents and as shell
 * completion.
 *
 * @module
 */
export { completionOf, type CompletionOptions } from "./lib/describe/completion.ts";
export { documentOf, type DocumentOptions } from "./lib/describe/document.ts";
export type { JsonSchema } from "./lib/describe/json_schema.ts";
export {
  type ArgumentManifest,
  type CommandManifest,
  type Manifest,
  manifestOf,
  type OptionManifest,
  type OutputManifest,
} from "./lib/describe/manifest.ts";
