// From a timeline to indented text. Only the surroundings of one step are drawn, and only so much
// of them, so the work does not grow with the program.

/**
 * A form that is ready to be laid out: an atom with its `text`, or a group with its `items`.
 * @typedef {object} Shape
 * @property {string} text
 * @property {number} atom Its index, or -1.
 * @property {number} kind
 * @property {Shape[] | null} items
 * @property {number} width On one line.
 * @property {boolean} [isMarked]
 */

const [LIST, , , MAP, JOINED, FORMS] = [0, 1, 2, 3, 4, 5];
const OPENERS = ["(", "[", "#[", "{", "", ""];
const CLOSERS = [")", "]", "]", "}", "", ""];

const NODES_IN_STEP = 1500;
const NODES_PER_SIDE = 300;
const NODES_AROUND = 1200;
const GROUPS_AROUND = 14;
const DEEPEST = 60;
const HUES = 7;

/** @type {Shape} */
const GAP = { text: "…", atom: -1, kind: 0, items: null, width: 1 };

/**
 * @param {number} kind
 * @param {Shape[]} items
 * @returns {Shape}
 */
function groupShape(kind, items) {
  const blanks = kind === JOINED ? 0 : Math.max(items.length - 1, 0);
  const brackets = OPENERS[kind].length + CLOSERS[kind].length;
  const width = items.reduce((sum, item) => sum + item.width, blanks + brackets);
  return { text: "", atom: -1, kind, items, width: kind === FORMS ? Infinity : width };
}

/** Picks what to show of the program at one moment. */
// oxlint-disable-next-line no-unused-vars -- page.js uses it.
class Excerpt {
  /**
   * @param {Atom[]} atoms
   * @param {Timeline} timeline
   * @param {number} taken How many steps have been taken.
   */
  constructor(atoms, timeline, taken) {
    this.atoms = atoms;
    this.timeline = timeline;
    this.taken = taken;
    this.room = NODES_IN_STEP;
  }

  /** The top-level forms. */
  program() {
    return groupShape(FORMS, this.run(this.timeline.forms, 0, 1, 0));
  }

  /**
   * A step, marked, within the forms around it.
   * @param {number} step
   */
  around(step) {
    const { path, isWhole } = this.timeline.pathFrom(step, GROUPS_AROUND);
    /** @type {Shape} */
    let shape = { ...this.shape(path[0], 0), isMarked: true };
    let spare = NODES_AROUND;
    path.forEach((node, index) => {
      if (node % 3 !== GROUP) return;
      const [kind, ...items] = this.timeline.groups[indexOf(node)];
      const at = items.indexOf(path[index - 1]);
      const [left, right] = [-1, 1].map((direction) => {
        const allowed = Math.max(Math.min(spare, NODES_PER_SIDE), 3);
        this.room = allowed;
        const shapes = this.run(items, at + direction, direction, 0);
        spare -= allowed - this.room;
        return shapes;
      });
      if (left.at(-1) === GAP) {
        this.room = 3;
        left.push(this.shape(items[0], 0));
        if (left.length === at + 1) left.splice(-2, 1);
      }
      shape = groupShape(kind, [...left.toReversed(), shape, ...right]);
    });
    return isWhole ? shape : groupShape(FORMS, [GAP, shape, GAP]);
  }

  /**
   * The items from `start` in one direction, for as long as there is room.
   * @param {NodeId[]} items
   * @param {number} start
   * @param {number} direction
   * @param {number} depth
   */
  run(items, start, direction, depth) {
    const shapes = [];
    for (let at = start; at >= 0 && at < items.length; at += direction) {
      if (this.room <= 0) return [...shapes, GAP];
      shapes.push(this.shape(items[at], depth));
    }
    return shapes;
  }

  /**
   * @param {NodeId} node
   * @param {number} depth
   * @returns {Shape}
   */
  shape(node, depth) {
    const shown = this.timeline.resolve(node, this.taken);
    this.room--;
    if (shown % 3 === ATOM) {
      const [text] = this.atoms[indexOf(shown)];
      return { text, atom: indexOf(shown), kind: 0, items: null, width: text.length };
    }
    const group = this.timeline.groups[indexOf(shown)];
    return depth > DEEPEST ? GAP : groupShape(group[0], this.run(group, 1, 1, depth + 1));
  }
}

/**
 * An element that holds this text, as text.
 * @param {string} className
 * @param {string} text
 */
function span(className, text) {
  return Object.assign(document.createElement("span"), { className, textContent: text });
}

/**
 * The class that colours what a call introduced.
 * @param {number} call
 */
function hue(call) {
  return `hue-${call % HUES}`;
}

/**
 * How many items of a list stay on its first line, if it is one whose body is indented.
 * @param {Shape[]} items
 */
function headerLength(items) {
  const head = items[0].text;
  if (/^(do|begin|try|finally|cond|default|else)$/.test(head)) return 1;
  if (/^(fn\*?|fx|defn|async|macro|constructor|getter|setter)$/.test(head)) {
    return items.findIndex((item) => item.items) + 1;
  }
  return items[0].items ? 1 : 2;
}

/** Writes shapes into an element, breaking the lines that are too long. */
// oxlint-disable-next-line no-unused-vars -- page.js uses it.
class Pen {
  /**
   * @param {Atom[]} atoms
   * @param {number} width In columns.
   */
  constructor(atoms, width) {
    this.atoms = atoms;
    this.width = width;
    this.column = 0;
  }

  /**
   * @param {ParentNode} parent
   * @param {Shape} shape
   * @param {number} [trailing] The closers that must fit after it.
   * @param {boolean} [isPairs] Whether its items are names and values in turn.
   */
  draw(parent, shape, trailing = 0, isPairs = false) {
    if (shape.isMarked) parent = parent.appendChild(document.createElement("mark"));
    const { kind, items } = shape;
    if (!items) return this.atom(parent, shape);

    const fits = this.column + shape.width + trailing <= this.width;
    const isFilled = kind !== FORMS && items.every((item) => !item.items);
    const header = kind === LIST && items.length > 0 && !isPairs ? headerLength(items) : 1;
    const hasBody = kind === LIST && !isPairs && !items[0]?.items;
    const binds = kind === LIST && items.length > 2 && /^(let|var|const|loop)$/.test(items[0].text);
    this.write(parent, OPENERS[kind]);
    const indent = Math.min(this.column + Number(hasBody), Math.floor(this.width * 0.6));
    items.forEach((item, index) => {
      if (index > 0 && kind !== JOINED) {
        const isWrapped = isFilled && this.column + item.width + 2 > this.width;
        const stays = isPairs ? index % 2 === 1 : index < header || (isFilled && !isWrapped);
        if (fits || (stays && kind !== MAP)) this.write(parent, " ");
        else this.breakLine(parent, indent);
      }
      const after = index + 1 === items.length ? trailing + CLOSERS[kind].length : 0;
      this.draw(parent, item, after, binds && index === 1);
    });
    this.write(parent, CLOSERS[kind]);
  }

  /**
   * @param {ParentNode} parent
   * @param {Shape} shape
   */
  atom(parent, { atom, text }) {
    const [, style, maker] = this.atoms[atom] ?? [text, "mark", null];
    if (style === "mark") return this.write(parent, text);
    const element = span(maker === null ? style : `${style} ${hue(maker)}`, text);
    if (style !== "literal") element.dataset.atom = String(atom);
    parent.append(element);
    this.column += text.length;
  }

  /**
   * @param {ParentNode} parent
   * @param {string} text
   */
  write(parent, text) {
    if (parent.lastChild instanceof Text) parent.lastChild.appendData(text);
    else parent.append(text);
    this.column += text.length;
  }

  /**
   * @param {ParentNode} parent
   * @param {number} indent
   */
  breakLine(parent, indent) {
    this.write(parent, `\n${" ".repeat(indent)}`);
    this.column = indent;
  }
}
