import { clientError } from "../stream/error.ts";
import { mediaTypeOf, quote } from "../util/words.ts";
import type { Entry, EntryInfo, EntryInput } from "./entry.ts";
import { escapeText } from "./escape.ts";
import { decodeExtended, parametersOf } from "./part_parameters.ts";
import { formatStat, parseStat, type PartStat } from "./part_stat.ts";

const DIRECTORY = "application/x-directory";
/** How older versions of Go mark a directory. */
const FORM = "multipart/form-data";
const SYMLINK = "application/symlink";

/** The header lines of an entry's part, with the blank line after them. */
export function formatPartHeaders(entry: EntryInput): string {
  const type = entry.kind === "directory"
    ? DIRECTORY
    : entry.kind === "symlink"
    ? SYMLINK
    : "application/octet-stream";
  return `Content-Disposition: form-data; name="${formatStat(entry)}"; filename="${
    escapeText(entry.path)
  }"\r\n` +
    sourceHeaders(entry.sourcePath) +
    `Content-Type: ${type}\r\n\r\n`;
}

/** Kubo before 0.23 reads only the raw header, which goes along wherever it is safe. */
function sourceHeaders(path: string | undefined): string {
  if (!path) return "";
  const raw = /^[ -~\u00a0-\uffff]+$/.test(path) ? `abspath: ${path}\r\n` : "";
  return `abspath-encoded: ${escapeText(path)}\r\n${raw}`;
}

/** Whether a boundary is of the kind that Go's `mime/multipart` makes. */
export function isGoBoundary(boundary: string): boolean {
  return /^[0-9a-f]{60}$/.test(boundary);
}

/** What a part's headers say of its entry. */
export type PartInfo = EntryInfo & PartStat & Pick<Entry, "kind">;

/** Reads a part's headers, whose names are in lower case. */
export function parsePartHeaders(
  headers: Readonly<Record<string, string | undefined>>,
  fromGo: boolean,
): PartInfo {
  const parameters = parametersOf(headers["content-disposition"] ?? "");
  const { name = "", filename, "filename*": extended } = parameters;
  const refuse = (why: string): Error =>
    clientError(`cannot take the part ${quote(filename ?? name)}: ${why}`);
  const coding = headers["content-transfer-encoding"];
  if (coding !== undefined && !/^(7bit|8bit|binary)$/i.test(coding)) {
    throw refuse(`the Content-Transfer-Encoding ${quote(coding)} is not supported`);
  }
  const contentType = headers["content-type"] ?? "";
  const type = mediaTypeOf(contentType);
  const named = (extended ?? filename) !== undefined;
  // A file may itself be a multipart document, but with no name it is a list of files.
  if (named ? type === FORM && /;\s*boundary/i.test(contentType) : type.startsWith("multipart/")) {
    throw refuse(`nested ${type} is not supported; send each file as a part of its own`);
  }
  if ("filename*0" in parameters || "filename*0*" in parameters) {
    throw refuse("a filename in pieces (filename*0) is not supported");
  }
  if (!named) throw clientError(`the part ${quote(name)} is not a file: it has no filename`);
  if (extended === undefined && /^=\?[^?]+\?[bq]\?.*\?=$/i.test(filename!)) {
    throw refuse("a filename as an encoded word (RFC 2047) is not supported; use UTF-8");
  }
  const entry: PartInfo = {
    kind: type === DIRECTORY || type === FORM ? "directory" : type === SYMLINK ? "symlink" : "file",
    path: extended === undefined ? unescapeName(filename!, fromGo) : decodeExtended(extended),
    ...parseStat(name),
  };
  const encodedSource = headers["abspath-encoded"];
  const source = encodedSource ? unescapeName(encodedSource, true) : headers.abspath;
  if (source) entry.sourcePath = source;
  return entry;
}

/**
 * Go and kubo-rpc-client escape the whole name, and only Go writes a space as
 * `+`. curl and `FormData` escape just quotes and line ends, so a name that no
 * escaper could have written is taken their way.
 */
function unescapeName(name: string, plusIsSpace: boolean): string {
  if (/^[!-~]*$/.test(name)) {
    try {
      return decodeURIComponent(plusIsSpace ? name.replaceAll("+", " ") : name);
    } catch {
      if (/^(?:[^%]|%[0-9a-f]{2})*$/i.test(name) && plusIsSpace) {
        throw clientError(`cannot take the name ${quote(name)}: it is not UTF-8`);
      }
    }
  }
  return name.replace(/%(22|0D|0A)/g, decodeURIComponent);
}
