export interface Options {
  /**
   * The file that the source stands for, as a path or a file URL. Imports are relative to it, and
   * diagnostics name it. It need not exist. By default, `<input>` in `baseDir`.
   */
  currentFile?: string | URL | undefined;
  /** What `currentFile` and the paths in messages are relative to. By default, the working folder. */
  baseDir?: string | URL | undefined;
  /**
   * The edition of the source, unless its `#lang` line names one or it stands for a `.hql` file.
   * By default, that of the nearest `package.json`. The modules that it imports keep their own.
   */
  edition?: 1 | 2 | undefined;
  /** The longest chain of macro calls, each made by the one before. By default, 5000. */
  maxExpandDepth?: number | undefined;
}

export interface Transpiled {
  /** An ES module that needs nothing of Lather's. Its imports of your files name their sources. */
  code: string;
  /** A version 3 source map, as JSON. */
  sourceMap: string;
  /**
   * The absolute path of each other file that was read, sorted. A file that was reached through
   * symbolic links is also listed under each name that led to it.
   */
  dependencies: string[];
  warnings: Diagnostic[];
}

/**
 * Compiles one module.
 * @throws {CompileError}
 */
export function transpile(source: string, options?: Options): Transpiled;

/**
 * Runs a module on this Node, and gives the value of its last form, or its default export if it
 * has one. It loads `lather-lang/register`, so that the module can import others.
 */
export function run(source: string, options?: Options): Promise<unknown>;

/** The top-level forms, fully expanded, each on one line. Macro definitions are left out. */
export function macroexpand(source: string, options?: Options): Promise<string[]>;

/** The top-level forms after each outermost macro call has taken one step. */
export function macroexpand1(source: string, options?: Options): Promise<string[]>;

/** Another name for {@link macroexpand}. */
export function macroexpandAll(source: string, options?: Options): Promise<string[]>;

/** What {@link macroexpand} gives, with each step on the way. */
export function macroexpandTrace(source: string, options?: Options): Promise<Trace>;

export interface Trace {
  expanded: string[];
  trace: Step[];
}

export interface Step {
  /** One macro call, or all that happened to one top-level form. */
  stage: "macro-call" | "iteration";
  before: string;
  after: string;
  /** Absent for a whole form. */
  macroName?: string;
  /** 1 for a call in the source, one more for each call that a macro made, and 0 for a whole form. */
  depth: number;
  /** How many steps its top-level form has taken so far. */
  iteration: number;
  /** Which top-level form, from 0. */
  expressionIndex: number;
  /** The source's own text that led to it. The file is relative to the project's folder. */
  location: Pick<Location, "file" | "line" | "column">;
}

/** What is thrown, or rejected with, for a mistake in the source. Its message is the command's. */
export interface CompileError extends Error {
  diagnostics: Diagnostic[];
}

export interface Diagnostic {
  severity: "error" | "warning";
  /** A stable name for this kind of mistake, such as `unclosed-string`. */
  code: string;
  message: string;
  location: Location | null;
  /** Such as the macro calls that led here. */
  notes: Note[];
  hint: string | null;
}

export interface Note {
  message: string;
  location: Location | null;
}

/** Lines and columns count characters from 1, and the end is not included. */
export interface Location {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}
