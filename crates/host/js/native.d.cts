// The Rust functions that the files here call: the engine's, and those that the host adds.
// Any other file that is required from here but is not in this folder is the engine's too.

import engine = require("../../engine/js/native.cjs");

type Stream = 1 | 2;

declare const native: Omit<typeof engine, "write"> & {
  architecture: string;
  argv: string[];
  platform: string;
  processId: number;
  currentFolder(): string;
  environment(): Record<string, string>;
  exit(status: number): never;
  isTerminal(stream: Stream): boolean;
  /** Says whether the stream still has a reader. */
  write(stream: Stream, data: string | Uint8Array): boolean;
  /** Starts or stops listening for a signal, and says whether that can be done. */
  listenFor(signal: string, isHeard: boolean): boolean;

  disk(action: "stat" | "lstat", path: string, more: {}): Record<string, number>;
  disk(action: "read" | "readInput", path: string, more: {}): Uint8Array;
  disk(action: "list", path: string, more: {}): string[];
  disk(action: "realpath", path: string, more: {}): string;
  disk(action: "access" | "rmdir" | "rmdirAll" | "unlink", path: string, more: {}): void;
  disk(action: "copy" | "copyNew" | "rename", path: string, more: { to: string }): void;
  /** `mkdirAll` gives the outermost folder that it has made. */
  disk(action: "mkdir" | "mkdirAll", path: string, more: { mode: number }): string | undefined;
  disk(
    action: "write" | "append" | "create",
    path: string,
    more: { data: string | Uint8Array; mode: number; flush?: boolean },
  ): void;
};

export = native;
