// The part of WebAssembly's API that is used here. TypeScript has it only among a browser's types.

declare namespace WebAssembly {
  class Module {
    constructor(bytes: Uint8Array);
    static imports(module: Module): { module: string; name: string }[];
  }

  class Instance {
    constructor(module: Module, imports: Record<string, Record<string, Function>>);
    readonly exports: object;
  }

  interface Memory {
    readonly buffer: ArrayBuffer;
  }
}
