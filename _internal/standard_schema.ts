/** One thing that a {@linkcode StandardSchema} found wrong. */
export interface SchemaIssue {
  /** What is wrong. */
  readonly message: string;
  /** Where it is, as keys from the top. */
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** What a {@linkcode StandardSchema} answers. */
export type SchemaResult<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };

/** A validator in the Standard Schema form, version 1, as zod, valibot and others make them. */
export interface StandardSchema<Output = unknown> {
  /** The part that the standard defines. */
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
  };
}
