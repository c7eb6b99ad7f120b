// The Rust functions that the files here call. Each phase lacks those listed for the other.

type Stream = 1 | 2;

declare const native: {
  isMacroTime: boolean;
  /** The message for using something that this phase does not have. */
  unavailable(name: string): string;
  printLine(stream: Stream, line: string): void;

  className(value: object): string;
  namedKeys(value: object): (string | symbol)[];
  promiseState(promise: Promise<unknown>): {
    state: "pending" | "fulfilled" | "rejected";
    value: unknown;
  };
  proxyTarget(value: object): object | undefined;

  emptyModule: string;
  folderOf(file: string): string;
  resolveRequire(specifier: string, from: string): string;
  readModule(name: string): string;
  /** Gives nothing for an ES module. */
  compileCommonJs(name: string): Function | undefined;

  encodeUtf8(text: string): Uint8Array;
  decodeUtf8(bytes: Uint8Array, isStrict: boolean): string | undefined;
  parseUrl(input: string, base: string | undefined): Record<string, string> | undefined;
  changeUrl(href: string, part: string, value: string): string;
  parseQuery(query: string): [string, string][];
  encodeQueryPart(text: string): string;

  // Macro time
  EngineDate: DateConstructor;
  now(): number;

  // Run time
  hasColors?(stream: Stream): boolean;
  /** The exports of a `node:` module, if the host has it. */
  loadBuiltIn?(specifier: string): object | undefined;
  write?(stream: Stream, data: string | Uint8Array): void;
};

export = native;
