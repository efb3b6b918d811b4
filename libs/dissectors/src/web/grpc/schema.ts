/** What `.proto` files say of messages and services. */

export interface FieldSchema {
  readonly name: string;
  /** The name of a scalar type, or `enum`, `message` or `group`. */
  readonly type: string;
  readonly isRepeated: boolean;
  /** For a message or a group. */
  readonly message?: MessageSchema;
  /** For an enum. */
  readonly labels?: ReadonlyMap<number, string>;
}

export interface MessageSchema {
  /** With its package. */
  readonly name: string;
  readonly fields: Map<number, FieldSchema>;
}

export interface Method {
  readonly request: MessageSchema | undefined;
  readonly response: MessageSchema | undefined;
}

export interface Schema {
  /** By their full names. */
  readonly messages: Map<string, MessageSchema>;
  /** By their paths: `/package.Service/Method`. */
  readonly methods: Map<string, Method>;
}
