// The Rust functions that the files here call. Those under "Run time" are absent at macro time.

type Stream = 1 | 2;

interface FileFacts {
  kind: "file" | "folder" | "link" | "other";
  size: number;
  modified: number;
}

declare const native: {
  isMacroTime: boolean;
  /** The message for using something that this phase does not have. */
  unavailable(name: string): string;
  printLine(stream: Stream, line: string): void;

  className(value: object): string;
  /** A finished iterator has no collection. */
  iteratorSource(iterator: object): {
    collection?: Map<unknown, unknown> | Set<unknown>;
    method: "keys" | "values" | "entries";
    hasStarted: boolean;
  };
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
  architecture: string;
  argv: string[];
  platform: string;
  processId: number;
  currentFolder(): string;
  environment(): Record<string, string>;
  exit(status: number): never;
  hasColors?(stream: Stream): boolean;
  isTerminal(stream: Stream): boolean;
  write(stream: Stream, data: string | Uint8Array): void;
  disk(action: "stat" | "lstat", path: string, extra: null): FileFacts;
  disk(action: "read" | "readInput", path: string, extra: null): Uint8Array;
  disk(action: "list", path: string, extra: null): string[];
  disk(action: "realpath", path: string, extra: null): string;
  disk(
    action: "mkdir" | "mkdirAll" | "rmdir" | "rmdirAll" | "unlink",
    path: string,
    extra: null,
  ): void;
  disk(
    action: "write" | "append" | "create" | "rename",
    path: string,
    extra: string | Uint8Array,
  ): void;
};

export = native;
