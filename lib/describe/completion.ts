export function completionOf(
  _t: unknown,
  _o: { name: string; shell: "bash" | "zsh" | "fish" },
): string {
  throw new Error("todo");
}
