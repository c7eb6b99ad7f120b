// The parts of the page that only show things. A program's text only ever becomes a text node.

/** @import { Diagnostic } from "../../npm/types/index.js" */
/** @import { Message } from "./compiler.js" */

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${kind.name} called ${id}`);
  return element;
}

export const page = {
  examples: byId("examples", HTMLSelectElement),
  run: byId("run", HTMLButtonElement),
  stop: byId("stop", HTMLButtonElement),
  share: byId("share", HTMLButtonElement),
  shared: byId("shared", HTMLOutputElement),
  status: byId("status", HTMLOutputElement),
  notice: byId("notice", HTMLElement),
  editor: byId("editor", HTMLElement),
  problems: byId("problems", HTMLElement),
  javascriptTab: byId("javascript-tab", HTMLButtonElement),
  javascript: byId("javascript", HTMLElement),
  stepsTab: byId("steps-tab", HTMLButtonElement),
  steps: byId("steps", HTMLIFrameElement),
  printed: byId("printed", HTMLElement),
  output: byId("output", HTMLElement),
};

/**
 * Shows a line above the editor. An empty one hides it.
 * @param {string} text
 */
export function showNotice(text) {
  page.notice.textContent = text;
  page.notice.hidden = !text;
}

/**
 * Lists errors and warnings as the command prints them.
 * @param {Message[]} messages
 * @param {(diagnostic: Diagnostic) => void} onChoose
 */
export function showProblems(messages, onChoose) {
  const entries = messages.map(({ diagnostic, text }) => {
    const entry = textElement("pre", text, diagnostic.severity);
    entry.onclick = () => getSelection()?.toString() || onChoose(diagnostic);
    return entry;
  });
  page.problems.replaceChildren(...entries);
  if (entries.length > 0) page.problems.parentElement?.scrollTo(0, 0);
}

let isScrollPending = false;

/**
 * Adds a line to the program's output, and keeps the end in view.
 * @param {string} line
 * @param {boolean} isError
 */
export function addOutput(line, isError) {
  page.output.append(isError ? textElement("span", `${line}\n`, "error") : `${line}\n`);
  if (isScrollPending) return;
  isScrollPending = true;
  requestAnimationFrame(() => {
    isScrollPending = false;
    page.output.parentElement?.scrollTo(0, page.output.parentElement.scrollHeight);
  });
}

/** @param {boolean} isSteps Whether to show the stepper, or else the JavaScript. */
export function chooseTab(isSteps) {
  page.stepsTab.setAttribute("aria-selected", String(isSteps));
  page.javascriptTab.setAttribute("aria-selected", String(!isSteps));
  page.steps.hidden = !isSteps;
  page.javascript.hidden = isSteps;
}

/**
 * @param {string} tag
 * @param {string} textContent
 * @param {string} className
 */
function textElement(tag, textContent, className) {
  return Object.assign(document.createElement(tag), { textContent, className });
}
