/**
 * Tests a command tree with no socket and no process.
 *
 * @module
 */
export {
  type CallRecord,
  type CliRecord,
  recordCall,
  recordCli,
  type RecordCliSettings,
} from "./lib/cli/record.ts";
