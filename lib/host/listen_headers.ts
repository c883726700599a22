/** Headers by lower-case name. */
type Fields = Record<string, string | string[] | undefined>;

/** Headers as they came: in any case, and perhaps with a name several times. */
export type HeaderList = [name: string, value: string][];

/**
 * The headers of a request. A call only looks up a few, so a real `Headers` is built
 * when something asks for more than that.
 */
abstract class LazyHeaders implements Headers {
  #built: Headers | undefined;

  protected abstract find(name: string): string | null;
  protected abstract list(): HeaderList;

  get(name: string): string | null {
    return this.#built ? this.#built.get(name) : this.find(name);
  }

  has(name: string): boolean {
    return this.get(name) !== null;
  }

  get #all(): Headers {
    return this.#built ??= new Headers(this.list());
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

/** Headers that are at hand by their lower-case names. */
export class NamedHeaders extends LazyHeaders {
  #fields: Fields;

  constructor(fields: Fields) {
    super();
    this.#fields = fields;
  }

  protected find(name: string): string | null {
    const value = this.#fields[name.toLowerCase()];
    return typeof value === "string" ? value : Array.isArray(value) ? value.join(", ") : null;
  }

  protected list(): HeaderList {
    return Object.entries(this.#fields).flatMap(([name, values = []]) =>
      [values].flat().map((value): [string, string] => [name, value])
    );
  }
}

/** Headers that are at hand as they came. */
export class ListedHeaders extends LazyHeaders {
  #list: HeaderList;

  constructor(list: HeaderList) {
    super();
    this.#list = list;
  }

  protected find(name: string): string | null {
    let found: string | null = null;
    for (const { 0: each, 1: value } of this.#list) {
      if (each.length !== name.length || each.toLowerCase() !== name.toLowerCase()) continue;
      found = found === null ? value : `${found}, ${value}`;
    }
    return found;
  }

  protected list(): HeaderList {
    return this.#list;
  }
}
