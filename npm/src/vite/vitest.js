// Vitest finds `*.test.lath`, and runs Lather's own `(test ...)` forms as it does its own tests.

/**
 * The part of Vitest's `TestProject` that is used here.
 * @typedef {object} Project
 * @property {{include: string[]}} config
 * @property {(path: string) => boolean} matchesTestGlob
 */

const TEST_FILES = "**/*.{test,spec}.{lath,hql}";

const REGISTER = "lather:vitest";

/** A `(test ...)` form pushes itself onto this register. */
const REGISTER_CODE = `
import { test } from "vitest";
globalThis[Symbol.for("lather.tests")] = { push: ({ name, run }) => test(String(name), run) };
`;

export class Vitest {
  /** @type {Project[]} */
  #projects = [];

  #namesItsTests = false;

  /** @param {object} config The user's settings for Vite. */
  noteSettings(config) {
    this.#namesItsTests = Reflect.get(config, "test")?.include !== undefined;
  }

  /** @param {{project: Project}} context */
  configure({ project }) {
    this.#projects.push(project);
    if (!this.#namesItsTests) project.config.include = [...project.config.include, TEST_FILES];
  }

  get isRunning() {
    return this.#projects.length > 0;
  }

  /**
   * Whether Vitest runs that file as a test.
   * @param {string} path
   */
  runs(path) {
    return this.#projects.some((project) => project.matchesTestGlob(path));
  }

  /**
   * A test file's code, with the register in place before it runs.
   * @param {string} code
   */
  adopt(code) {
    return `${code}\nimport "${REGISTER}";\n`;
  }

  /** @param {string} specifier */
  resolveId(specifier) {
    return specifier === REGISTER ? `\0${REGISTER}` : undefined;
  }

  /** @param {string} id */
  load(id) {
    return id === `\0${REGISTER}` ? REGISTER_CODE : undefined;
  }
}
