// `console.table`: rows of values in, a box of text out.

const { inspect } = require("./inspect.cjs");
const { displayWidth } = require("./layout.cjs");

/** @param {unknown} value */
function cell(value) {
  const isObject = typeof value === "object" && value !== null;
  const isLarge = isObject && !Array.isArray(value) && Object.keys(value).length > 2;
  return inspect(value, { depth: isLarge ? -1 : 0, maxArrayLength: 3, breakLength: Infinity });
}

/**
 * @param {any} data
 * @param {string[]} [wanted]
 * @returns {string[][]} Columns, headings first.
 */
function columnsOf(data, wanted) {
  if (data instanceof Map || data instanceof Set) {
    const values = [...data.values()].map(cell);
    const keys = data instanceof Map ? [["Key", ...[...data.keys()].map(cell)]] : [];
    return [["(iteration index)", ...Object.keys(values)], ...keys, ["Values", ...values]];
  }
  const indexes = Object.keys(data);
  /** @type {Record<string, string[]>} */
  const named = Object.create(null);
  const primitives = ["Values"];
  indexes.forEach((index, row) => {
    const item = data[index];
    const isPrimitive = Object(item) !== item;
    if (isPrimitive && !wanted) {
      primitives[row + 1] = cell(item);
      return;
    }
    for (const key of wanted ?? Object.keys(item)) {
      named[key] ??= [key];
      if (!isPrimitive && Object.hasOwn(item, key)) named[key][row + 1] = cell(item[key]);
    }
  });
  const last = primitives.length > 1 ? [primitives] : [];
  return [["(index)", ...indexes], ...Object.values(named), ...last];
}

/** @param {object} data @param {string[]} [wanted] */
function table(data, wanted) {
  const columns = columnsOf(data, wanted);
  const widths = columns.map((column) =>
    column.reduce((most, text) => Math.max(most, displayWidth(text)), 0),
  );
  /** @type {(left: string, middle: string, right: string) => string} */
  const rule = (left, middle, right) =>
    left + widths.map((width) => "─".repeat(width + 2)).join(middle) + right;
  const [heading, ...rows] = columns[0].map((_, row) => {
    const cells = columns.map((column, index) => {
      const text = column[row] ?? "";
      return text + " ".repeat(widths[index] - displayWidth(text));
    });
    return `│ ${cells.join(" │ ")} │`;
  });
  return [rule("┌", "┬", "┐"), heading, rule("├", "┼", "┤"), ...rows, rule("└", "┴", "┘")].join(
    "\n",
  );
}

module.exports = { table };
