// The Rust functions that the files here call: the engine's, and those that the host adds.
// Any other file that is required from here but is not in this folder is the engine's too.

import engine = require("../../engine/js/native.cjs");

type Stream = 1 | 2;

interface FileFacts {
  kind: "file" | "folder" | "link" | "other";
  size: number;
  modified: number;
}

declare const native: Omit<typeof engine, "write"> & {
  architecture: string;
  argv: string[];
  platform: string;
  processId: number;
  currentFolder(): string;
  environment(): Record<string, string>;
  exit(status: number): never;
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
