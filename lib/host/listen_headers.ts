/** Headers by lower-case name. */
type Fields = Record<string, string | string[] | undefined>;

/**
 * The headers of a request. A call only looks up a few, so a real `Headers` is built
 * when something asks for more than that.
 */
export class LazyHeaders implements Headers {
  #fields: Fields;
  #built: Headers | undefined;

  constructor(fields: Fields) {
    this.#fields = fields;
  }

  get(name: string): string | null {
    if (this.#built) return this.#built.get(name);
    const value = this.#fields[name.toLowerCase()];
    return typeof value === "string" ? value : Array.isArray(value) ? value.join(", ") : null;
  }

  has(name: string): boolean {
    return this.get(name) !== null;
  }

  get #all(): Headers {
    return this.#built ??= new Headers(
      Object.entries(this.#fields).flatMap(([name, values = []]) =>
        [values].flat().map((value): [string, string] => [name, value])
      ),
    );
  }

  append(name: string, value: string): void {
    this.#all.append(name, value);
  }

  set(name: string, value: string): void {
    this.#all.set(name, value);
  }

  delete(name: string): void {
    this.#all.delete(name);
  }

  getSetCookie(): string[] {
    return this.#all.getSetCookie();
  }

  forEach(visit: (value: string, name: string, parent: this) => void, self?: unknown): void {
    for (const [name, value] of this) visit.call(self, value, name, this);
  }

  keys(): ReturnType<Headers["keys"]> {
    return this.#all.keys();
  }

  values(): ReturnType<Headers["values"]> {
    return this.#all.values();
  }

  entries(): ReturnType<Headers["entries"]> {
    return this.#all.entries();
  }

  [Symbol.iterator](): ReturnType<Headers["entries"]> {
    return this.entries();
  }
}
