/** The probe, with a command that says what its server holds. */
import { command } from "../../../mod.ts";
import probe from "../../fixtures/probe.ts";
import { held } from "../soak/memory.ts";

export default { ...probe, commands: { ...probe.commands, held: command({ run: held }) } };
