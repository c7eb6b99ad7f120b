// The data of the page, and the program as it is at any step. The scripts in this folder are
// joined into one, in the order timeline.js, drawing.js, page.js.

/**
 * A node is three times an index, plus `ATOM`, `GROUP` or `STEP`.
 * @typedef {number} NodeId
 *
 * @typedef {[text: string, style: string, maker: number | null, binding: number | null]} Atom
 * @typedef {{name: string, isBuiltIn: boolean, depth: number, line: number, column: number}} Call
 * @typedef {{file: string, line: number, column: number}} Place
 * @typedef {{kind: string, location: Place | null, maker: number | null}} Binding
 *
 * @typedef {object} TimelineData
 * @property {[kind: number, ...items: NodeId[]][]} groups
 * @property {[call: number, before: NodeId, after: NodeId][]} steps Outermost first.
 * @property {[step: number, asker: number][]} asides The steps that macros asked for.
 * @property {NodeId[]} forms
 * @property {boolean} isCut
 *
 * @typedef {object} PageData
 * @property {string} file
 * @property {string[]} errors
 * @property {Atom[]} atoms
 * @property {Call[]} calls
 * @property {Binding[]} bindings
 * @property {TimelineData} all
 * @property {TimelineData | null} own Without the steps of built-in macros.
 */

const ATOM = 0;
const GROUP = 1;
const STEP = 2;
const NO_NODE = -1;

/** @param {NodeId} node */
function indexOf(node) {
  return Math.floor(node / 3);
}

/** The steps of a module, and the ways from each to the others. */
// oxlint-disable-next-line no-unused-vars -- page.js uses it.
class Timeline {
  /** @param {TimelineData} data */
  constructor({ groups, steps, asides, forms, isCut }) {
    this.groups = groups;
    this.steps = steps;
    this.forms = forms;
    this.isCut = isCut;
    this.askers = new Map(asides);
    this.stepOfCall = new Map(steps.map(([call], step) => [call, step]));

    this.parents = new Int32Array(3 * Math.max(groups.length, steps.length)).fill(NO_NODE);
    groups.forEach((group, index) => {
      for (let at = 1; at < group.length; at++) this.adopt(group[at], 3 * index + GROUP);
    });
    steps.forEach(([, , after], index) => this.adopt(after, 3 * index + STEP));

    /** For each step, the one whose result it is in or that asked for it, or -1. */
    this.outer = new Int32Array(steps.length);
    /** For each step, how many are around it. */
    this.levels = new Int32Array(steps.length);
    /** For each step, the top-level form that it is in. */
    this.roots = new Int32Array(steps.length);
    for (let step = 0; step < steps.length; step++) this.locate(step);
  }

  /**
   * @param {NodeId} child
   * @param {NodeId} parent
   */
  adopt(child, parent) {
    if (child % 3 !== ATOM) this.parents[child] = parent;
  }

  /** @param {number} step */
  locate(step) {
    let node = 3 * step + STEP;
    while (this.parents[node] % 3 === GROUP) node = this.parents[node];
    const parent = this.parents[node];
    const outer = parent === NO_NODE ? (this.askers.get(step) ?? -1) : indexOf(parent);
    this.outer[step] = outer;
    this.levels[step] = outer < 0 ? 0 : this.levels[outer] + 1;
    this.roots[step] = outer < 0 ? node : this.roots[outer];
  }

  /**
   * The first later step that is no part of this one's expansion, if there is one.
   * @param {number} step
   */
  over(step) {
    return this.levels.findIndex((level, other) => other > step && level <= this.levels[step]);
  }

  /**
   * The first step of the next top-level form that has any, if there is one.
   * @param {number} step
   */
  nextForm(step) {
    return this.roots.findIndex((root, other) => other > step && root !== this.roots[step]);
  }

  /**
   * The first step of the top-level form that the step before this one is in.
   * @param {number} step
   */
  previousForm(step) {
    return this.roots.indexOf(this.roots[step - 1]);
  }

  /**
   * The nodes from a step outward, as far as `groups` groups or its top-level form.
   * @param {number} step
   * @param {number} groups
   */
  pathFrom(step, groups) {
    const path = [3 * step + STEP];
    let parent = this.parents[path[0]];
    while (parent !== NO_NODE && (parent % 3 === STEP || groups-- > 0)) {
      path.push(parent);
      parent = this.parents[parent];
    }
    return { path, isWhole: parent === NO_NODE };
  }

  /**
   * The atom or group that stands at a node once the first `taken` steps are taken.
   * @param {NodeId} node
   * @param {number} taken
   */
  resolve(node, taken) {
    while (node % 3 === STEP) {
      const [, before, after] = this.steps[indexOf(node)];
      node = indexOf(node) < taken ? after : before;
    }
    return node;
  }
}
