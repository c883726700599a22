/** Words for anything that can be thrown. Never throws. */
export function messageOf(thrown: unknown): string {
  try {
    const message = (thrown as { message?: unknown } | null)?.message;
    if (typeof message === "string" && message !== "") return message;
    const plain = typeof thrown === "object" && !(thrown instanceof Error);
    return (plain ? JSON.stringify(thrown) : String(thrown)) || "unknown error";
  } catch {
    return "unknown error";
  }
}

/** Quotes users' text for a message, on one line and at a readable length. */
export function quote(text: string): string {
  if (text.length <= 300) return JSON.stringify(text);
  return JSON.stringify(`${text.slice(0, 150)}…${text.slice(-150)}`);
}

/** The media type in a `Content-Type`, in lower case and without its parameters. */
export function mediaTypeOf(contentType: string | null | undefined): string {
  return contentType?.split(";", 1)[0]?.trim().toLowerCase() ?? "";
}
