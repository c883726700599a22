export function documentOf(
  _t: unknown,
  _o: { name: string; format: "markdown" | "man" | "openapi"; version?: string },
): string {
  throw new Error("todo");
}
