// Colours and indentation for Lather, as the user types. Only the compiler judges what is valid.

import { StreamLanguage } from "@codemirror/language";

/** @import { StringStream } from "@codemirror/language" */

/**
 * @typedef {object} State
 * @property {number[]} indents For each open bracket, the column at which its lines start.
 * @property {boolean} isAtHead Whether the last token opened a list.
 * @property {Span | undefined} span The string or comment that is not closed yet.
 */

/** @typedef {{opening: RegExp, rest: RegExp, style: string}} Span */

/**
 * The tokens that may run over several lines. A backtick before a bracket or an unquote is a
 * macro's template, and so is one before a name unless its partner follows.
 * @type {Span[]}
 */
const SPANS = [
  { opening: /^#?"/, rest: /^(?:\\.|[^"\\])*"/, style: "string" },
  { opening: /^\/\*/, rest: /^.*?\*\//, style: "comment" },
  {
    opening: /^`(?![([{~])(?=\s|\$\{|$|(?:\\.|[^`\\])*`(?:[\s)\]};.:,]|$))/,
    rest: /^(?:\\.|[^`\\])*`/,
    style: "string",
  },
];

const WORD = /^[^\s()[\]{}"'`;,]+/;

/**
 * @param {StringStream} stream
 * @param {State} state
 */
function token(stream, state) {
  if (!state.span && stream.eatSpace()) return null;
  const { isAtHead } = state;
  state.isAtHead = false;

  const span = state.span ?? SPANS.find(({ opening }) => stream.match(opening));
  if (span) {
    state.span = stream.match(span.rest) ? undefined : span;
    if (state.span) stream.skipToEnd();
    return span.style;
  }
  if (stream.match(/^(;|\/\/).*/)) return "comment";
  if (stream.match(/^(#lang .*|~@|[~`']|\.\.\.)/)) return "meta";
  if (stream.match(/^#?[([{]/)) {
    state.isAtHead = stream.current() === "(";
    state.indents.push(stream.column() + stream.current().length + Number(state.isAtHead));
    return "punctuation";
  }
  if (stream.match(WORD)) return styleOf(stream.current(), isAtHead);
  if (stream.next() !== ",") state.indents.pop();
  return "punctuation";
}

/**
 * Anything may be a macro, so the head of every list has the colour of a keyword.
 * @param {string} word
 * @param {boolean} isAtHead
 */
function styleOf(word, isAtHead) {
  if (/^[-+]?\.?\d/.test(word)) return "number";
  if (/^(true|false|nil|null|undefined)$/.test(word)) return "atom";
  if (/^\??\.\w|.:$/.test(word)) return "propertyName";
  return isAtHead ? "keyword" : null;
}

export const lather = StreamLanguage.define({
  name: "lather",
  /** @returns {State} */
  startState: () => ({ indents: [], isAtHead: false, span: undefined }),
  token,
  indent: (state) => (state.span ? null : (state.indents.at(-1) ?? 0)),
  languageData: {
    commentTokens: { line: ";" },
    closeBrackets: { brackets: ["(", "[", "{", '"'] },
  },
});
