// The inspector's typography: quotes, widths, and where the entries of a value break into lines.
// The numbers here are those that make the output the same as Node's.

// oxlint-disable no-control-regex
const COLOR = /\x1b\[[\d;]*m/g;
const UNPRINTABLE = /[\x00-\x1f\x7f-\x9f\\'\ud800-\udfff]/gu;

/** @type {Record<string, string>} */
const ESCAPES = { "\b": "\\b", "\t": "\\t", "\n": "\\n", "\f": "\\f", "\r": "\\r", "\\": "\\\\" };

/**
 * Quotes with the first mark that the text does not contain.
 * @param {string} text
 */
function quote(text) {
  let mark = "'";
  if (text.includes("'")) {
    if (!text.includes('"')) mark = '"';
    else if (!text.includes("`") && !text.includes("${")) mark = "`";
  }
  return mark + escape(text, mark) + mark;
}

/** @param {string} text @param {string} mark */
function escape(text, mark) {
  return text.replace(UNPRINTABLE, (letter) => {
    if (letter === "'") return mark === "'" ? "\\'" : letter;
    const code = letter.charCodeAt(0).toString(16);
    return (
      ESCAPES[letter] ??
      (code.length > 2 ? `\\u${code}` : `\\x${code.toUpperCase().padStart(2, "0")}`)
    );
  });
}

/** @param {string} text */
function withoutColors(text) {
  return text.includes("\x1b") ? text.replace(COLOR, "") : text;
}

/** @type {{ wide: RegExp, invisible: RegExp } | undefined} */
let letterClasses;

/**
 * The number of terminal cells that the text takes.
 * @param {string} text
 */
function displayWidth(text) {
  const visible = withoutColors(text);
  if (/^[ -~]*$/.test(visible)) return visible.length;
  // Built on first need: compiling Unicode classes costs more than parsing this file.
  letterClasses ??= {
    invisible: RegExp("[\\p{Cc}\\p{Cf}\\p{Me}\\p{Mn}]", "u"),
    wide: RegExp(
      "[\\p{Emoji_Presentation}\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\uac00-\ud7a3\uf900-\ufaff" +
        "\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]",
      "u",
    ),
  };
  let width = 0;
  for (const letter of visible.normalize("NFC")) {
    if (!letterClasses.invisible.test(letter)) width += letterClasses.wide.test(letter) ? 2 : 1;
  }
  return width;
}

/**
 * @typedef {object} Room
 * @property {number} indent The column at which this value's lines start.
 * @property {number} breakLength
 * @property {number | boolean} compact How many inner levels may share a line.
 */

/**
 * Packs many short items into rows of aligned columns, or gives them back as they are.
 * @param {string[]} entries
 * @param {number} count How many of the entries take part; a last "more items" does not.
 * @param {boolean} isNumeric Numbers line up on the right.
 * @param {Room} room
 */
function intoRows(entries, count, isNumeric, room) {
  const GAP = 2;
  const widths = entries.slice(0, count).map(displayWidth);
  const total = widths.reduce((sum, width) => sum + width + GAP, 0);
  const widest = widths.reduce((most, width) => Math.max(most, width), 0) + GAP;
  const fitsThree = widest * 3 + room.indent < room.breakLength;
  const isEven = total / widest > 5 || widest <= 6 + GAP;
  if (!fitsThree || !isEven) return entries;

  // Aim for a square block, given that a letter is 2.5 times as high as it is wide.
  const typical = Math.max(widest - 3 - Math.sqrt(widest - total / entries.length), 1);
  const columns = Math.min(
    Math.round(Math.sqrt(2.5 * typical * count) / typical),
    Math.floor((room.breakLength - room.indent) / widest),
    Number(room.compact) * 4,
    15,
  );
  if (columns <= 1) return entries;

  const columnWidths = Array.from({ length: columns }, () => 0);
  widths.forEach((width, index) => {
    columnWidths[index % columns] = Math.max(columnWidths[index % columns], width);
  });
  const rows = [];
  for (let start = 0; start < count; start += columns) {
    const end = Math.min(start + columns, count);
    let row = "";
    for (let index = start; index < end; index++) {
      const padding = " ".repeat(columnWidths[index - start] - widths[index]);
      const isLast = index === end - 1;
      const item = isLast ? entries[index] : `${entries[index]}, `;
      row += isNumeric ? padding + item : isLast ? item : item + padding;
    }
    rows.push(row);
  }
  return rows.concat(entries.slice(count));
}

/**
 * Puts entries between their brackets, on one line if that is allowed and they fit.
 * @param {string} open All that comes before the entries.
 * @param {string[]} entries
 * @param {string} close
 * @param {boolean} mayShareLine
 * @param {Room} room
 * @param {number} openWidth How much of `open` counts towards the line.
 */
function enclose(open, entries, close, mayShareLine, room, openWidth) {
  if (mayShareLine) {
    let width = room.indent + openWidth + 10;
    for (const entry of entries) width += withoutColors(entry).length + 2;
    if (width <= room.breakLength) {
      const line = `${open} ${entries.join(", ")} ${close}`;
      if (!line.includes("\n")) return line;
    }
  }
  const newline = `\n${" ".repeat(room.indent)}`;
  return `${open}${newline}  ${entries.join(`,${newline}  `)}${newline}${close}`;
}

module.exports = { displayWidth, enclose, escape, intoRows, quote };
