// The two CodeMirror editors: the program, and the JavaScript that it compiles to.

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { javascript } from "@codemirror/lang-javascript";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { PATH } from "./compiler.js";
import { lather } from "./language.js";

/** @import { Diagnostic } from "../../npm/types/index.js" */

const COMMON = [
  lineNumbers(),
  bracketMatching(),
  syntaxHighlighting(classHighlighter),
  EditorView.theme({
    "&": { height: "100%" },
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { font: "var(--code)" },
    ".cm-content": { padding: "0.6rem 0", caretColor: "var(--ink)" },
    ".cm-gutters": { border: "none", background: "var(--paper)", color: "var(--faint)" },
    ".cm-lineNumbers .cm-gutterElement": { minWidth: "2.8rem", paddingRight: "0.6rem" },
    ".cm-tooltip": { border: "1px solid var(--line)", background: "var(--ground)" },
  }),
];

export class SourceEditor {
  #view;

  /**
   * @param {HTMLElement} parent
   * @param {{onEdit: () => void, onRun: () => void}} handlers
   */
  constructor(parent, { onEdit, onRun }) {
    const run = () => {
      onRun();
      return true;
    };
    const keys = [...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap];
    const extensions = [
      COMMON,
      lather,
      history(),
      closeBrackets(),
      lintGutter(),
      keymap.of([{ key: "Mod-Enter", run }, ...keys]),
      EditorView.contentAttributes.of({ "aria-label": "Lather program" }),
      EditorView.updateListener.of((update) => {
        if (update.transactions.some((it) => it.docChanged && !it.isUserEvent("load"))) onEdit();
      }),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /**
   * Replaces the program. That can be undone, and does not count as an edit.
   * @param {string} text
   */
  load(text) {
    const changes = { from: 0, to: this.#view.state.doc.length, insert: text };
    const selection = { anchor: 0 };
    this.#view.dispatch({ changes, selection, scrollIntoView: true, userEvent: "load" });
  }

  /**
   * Underlines each diagnostic, in place of those before.
   * @param {Diagnostic[]} diagnostics
   */
  mark(diagnostics) {
    const marks = diagnostics.flatMap((diagnostic) => {
      const { severity, hint } = diagnostic;
      const message = hint ? `${diagnostic.message}\nhint: ${hint}` : diagnostic.message;
      const range = this.#rangeOf(diagnostic);
      return range ? [{ ...range, severity, message }] : [];
    });
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  /** @param {Diagnostic} diagnostic */
  select(diagnostic) {
    const range = this.#rangeOf(diagnostic);
    if (!range) return;
    const selection = { anchor: range.from, head: range.to };
    this.#view.dispatch({ selection, scrollIntoView: true });
    this.#view.focus();
  }

  /**
   * The place in the program of a diagnostic, or else of its first note that has one.
   * @param {Diagnostic} diagnostic
   */
  #rangeOf(diagnostic) {
    const places = [diagnostic, ...diagnostic.notes].map(({ location }) => location);
    const at = places.find((place) => place?.file === PATH);
    if (!at) return undefined;
    return { from: this.#offset(at.line, at.column), to: this.#offset(at.endLine, at.endColumn) };
  }

  /**
   * The compiler counts characters, and the editor UTF-16 code units.
   * @param {number} line
   * @param {number} column
   */
  #offset(line, column) {
    const { doc } = this.#view.state;
    if (line > doc.lines) return doc.length;
    const { from, text } = doc.line(line);
    const before = Array.from(text).slice(0, column - 1);
    return from + before.join("").length;
  }
}

export class JavaScriptView {
  #view;
  #parent;

  /** @param {HTMLElement} parent */
  constructor(parent) {
    const extensions = [
      COMMON,
      javascript(),
      EditorState.readOnly.of(true),
      EditorView.contentAttributes.of({ "aria-label": "Compiled JavaScript" }),
    ];
    this.#parent = parent;
    this.#view = new EditorView({ parent, extensions });
  }

  /**
   * @param {string} code
   * @param {number} line The line to scroll to, from 1.
   */
  show(code, line) {
    this.#parent.classList.remove("stale");
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert: code } });
    const { doc } = this.#view.state;
    const { from } = doc.line(Math.min(line, doc.lines));
    this.#view.dispatch({ effects: EditorView.scrollIntoView(from, { y: "start", yMargin: 12 }) });
  }

  /** Dims the code, which is that of an earlier program. */
  fade() {
    this.#parent.classList.add("stale");
  }
}
