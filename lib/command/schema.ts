/**
 * A validator that follows [Standard Schema](https://standardschema.dev), as
 * those of Zod, Valibot and ArkType do.
 */
export interface Schema<Input = unknown, Output = Input> {
  /** The standard's entry point. */
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (
      value: unknown,
    ) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output };
  };
}

/**
 * What a {@linkcode Schema} says of a value.
 *
 * @internal
 */
export type SchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | {
    readonly issues: readonly {
      readonly message: string;
      readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
    }[];
  };

/** Whether a value is a Standard Schema. */
export function isSchema(value: unknown): value is Schema {
  return typeof (value as Schema | null)?.["~standard"]?.validate === "function";
}

/**
 * The value that a schema makes of its input. It is a promise only if the schema
 * is asynchronous. `refuse` gets the issues, in words.
 */
export function applySchema(
  schema: Schema,
  { value, refuse }: { value: unknown; refuse(issues: string): Error },
): unknown {
  const unwrap = (result: SchemaResult<unknown>): unknown => {
    if (!result.issues) return result.value;
    throw refuse(
      result.issues.map(({ message, path = [] }) => {
        const keys = Array.from(path, (key) => String(typeof key === "object" ? key.key : key));
        return keys.length > 0 ? `${keys.join(".")}: ${message}` : message;
      }).join("; "),
    );
  };
  const result = schema["~standard"].validate(value);
  return result instanceof Promise ? result.then(unwrap) : unwrap(result);
}
