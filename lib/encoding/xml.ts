const NAME = /^[A-Za-z_][\w.-]*$/;
// deno-lint-ignore no-control-regex
const SPECIAL = /[&<>"'\t\n\r]|[\0-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF]/gu;
const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&#34;",
  "'": "&#39;",
  "\t": "&#x9;",
  "\n": "&#xA;",
  "\r": "&#xD;",
};

/** As in Go, a character that XML cannot hold becomes U+FFFD. */
function escape(text: string): string {
  return text.replace(SPECIAL, (special) => ENTITIES[special] ?? "\uFFFD");
}

/**
 * A value as one `<Value>` element on one line, in the shape that Go's
 * `encoding/xml` reads into a struct: a field is an element, repeated for a list.
 * A key that is no XML name becomes `<Field name="...">`.
 */
export function stringifyXml(value: unknown): string {
  return element("Value", value);
}

function element(key: string, given: unknown): string {
  const value = (given as { toJSON?(): unknown } | null)?.toJSON?.() ?? given;
  const plain = NAME.test(key) && !/^xml/i.test(key);
  const open = plain ? key : `Field name="${escape(key)}"`;
  if (value === null || value === undefined) return `<${open}/>`;
  return `<${open}>${content(value)}</${plain ? key : "Field"}>`;
}

function content(value: NonNullable<unknown>): string {
  if (typeof value !== "object") return escape(String(value));
  const fields = Array.isArray(value) ? [["Item", value]] as const : Object.entries(value);
  return fields.map(([key, field]) => {
    if (field === undefined) return "";
    const items: unknown[] = Array.isArray(field) ? field : [field];
    return items.map((item) => element(key, item)).join("");
  }).join("");
}
