export { DoneSignal } from "./wire.ts";
