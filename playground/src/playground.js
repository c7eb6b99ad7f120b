// What the playground does: it compiles as the user types, and runs the program when asked.
//
// A program from a link is *held*: it is not even compiled, which would run its macros, until the
// user presses Run.

import { Compiler } from "./compiler.js";
import { saveDraft } from "./draft.js";
import { JavaScriptView, SourceEditor } from "./editors.js";
import { fragmentOf } from "./link.js";
import { addOutput, chooseTab, page, showNotice, showProblems } from "./page.js";
import { firstOwnLine, withOwnFrames } from "./positions.js";
import { runInSandbox } from "./sandbox/frame.js";

/** @import { Message, Module } from "./compiler.js" */
/** @import { Draft } from "./draft.js" */

/** How long typing must pause before the program is compiled, in milliseconds. */
const PAUSE = 250;

const HELD =
  "This program came from a link. Nothing of it runs, not even a macro, until you press Run.";

const ENDINGS = {
  finished: "Finished",
  failed: "Failed",
  flooded: "Stopped, since it printed too much",
};

export class Playground {
  #compiler = new Compiler();
  #javascript = new JavaScriptView(page.javascript);
  #editor = new SourceEditor(page.editor, {
    onEdit: () => this.#edited(),
    onRun: () => this.run(),
  });
  #isHeld = false;

  /** Cancels the compiling of the editor's text. */
  #compilation = new AbortController();

  /** Stops the program that was last run. */
  #execution = new AbortController();

  #isCompiling = false;
  #isRunning = false;

  /** How the latest work ended, which is shown while there is no other. */
  #outcome = "";

  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #pause;

  /**
   * Puts another program in the editor, and clears all that came of the last.
   * @param {Draft} draft
   */
  open({ source, isHeld }) {
    this.stop();
    this.#editor.load(source);
    this.#hold(isHeld);
    this.#showMessages([]);
    this.#javascript.show("", 1);
    page.steps.srcdoc = "";
    page.printed.replaceChildren();
    page.output.replaceChildren();
    this.#showStatus("");
  }

  /** Brings the diagnostics, the JavaScript and the stepper up to date. */
  async compile() {
    if (!this.#isHeld) await this.#withCompiler();
  }

  async run() {
    this.stop();
    this.#hold(false);
    page.output.replaceChildren();
    await this.#withCompiler(async (source, signal) => {
      // Unlike the code that is shown, this has the built-in packages inside it.
      const { product } = await this.#compiler.ask("transpile", source, signal);
      if (product) this.#execute(product);
    });
  }

  /** Ends the program, and any macro that is running. */
  stop() {
    clearTimeout(this.#pause);
    this.#compilation.abort();
    this.#execution.abort();
    this.#isCompiling = this.#isRunning = false;
    this.#showStatus("Stopped");
  }

  /** @param {boolean} isSteps */
  showTab(isSteps) {
    chooseTab(isSteps);
    // A compilation that is under way will fill the stepper, and may be about to run the program.
    if (isSteps && !this.#isCompiling) void this.compile();
  }

  /** Puts the program in the page's address, and that on the clipboard. */
  async share() {
    try {
      history.replaceState(null, "", await fragmentOf(this.#editor.text));
    } catch (error) {
      page.shared.value = `Error: ${/** @type {Error} */ (error).message}`;
      return;
    }
    try {
      await navigator.clipboard.writeText(location.href);
      page.shared.value = "The link is on the clipboard";
    } catch {
      page.shared.value = "The link is in the address bar";
    }
  }

  #edited() {
    forgetLink();
    this.#hold(this.#isHeld);
    this.#compilation.abort();
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => this.compile(), PAUSE);
  }

  /** @param {boolean} isHeld */
  #hold(isHeld) {
    this.#isHeld = isHeld;
    showNotice(isHeld ? HELD : "");
    saveDraft({ source: this.#editor.text, isHeld });
  }

  /**
   * Compiles the editor's text, in place of any compilation under way, and shows the results.
   * @param {(source: string, signal: AbortSignal) => Promise<void>} [ifValid] What to do then.
   */
  async #withCompiler(ifValid) {
    this.#compilation.abort();
    this.#compilation = new AbortController();
    const [source, { signal }] = [this.#editor.text, this.#compilation];
    this.#isCompiling = true;
    this.#showStatus("");
    let outcome = "";
    try {
      if (await this.#showCompiled(source, signal)) await ifValid?.(source, signal);
      else outcome = "The program has errors";
      if (!page.steps.hidden) await this.#showSteps(source, signal);
    } catch (error) {
      if (signal.aborted) return;
      outcome = `Error: ${/** @type {Error} */ (error).message}`;
      this.#javascript.fade();
    }
    this.#isCompiling = false;
    this.#showStatus(outcome || undefined);
  }

  /**
   * Returns whether the program is free of errors.
   * @param {string} source
   * @param {AbortSignal} signal
   */
  async #showCompiled(source, signal) {
    const { product, messages, printed } = await this.#compiler.ask("load", source, signal);
    this.#showMessages(messages);
    page.printed.textContent = printed.join("\n");
    if (product) this.#javascript.show(product.code, firstOwnLine(product));
    else this.#javascript.fade();
    return product !== null;
  }

  /**
   * @param {string} source
   * @param {AbortSignal} signal
   */
  async #showSteps(source, signal) {
    const { product } = await this.#compiler.ask("stepper", source, signal);
    if (page.steps.srcdoc !== product) page.steps.srcdoc = product ?? "";
  }

  /** @param {Message[]} messages */
  #showMessages(messages) {
    this.#editor.mark(messages.map((message) => message.diagnostic));
    showProblems(messages, (diagnostic) => this.#editor.select(diagnostic));
  }

  /** @param {Module} module */
  #execute(module) {
    const execution = (this.#execution = new AbortController());
    this.#isRunning = true;
    runInSandbox(module.code, execution.signal, (report) => {
      if (report.kind === "line") {
        addOutput(withOwnFrames(String(report.text), module), report.isError);
        return;
      }
      // One that has finished may still wait for something other than a timer, so it is left be.
      if (report.kind !== "finished") execution.abort();
      this.#isRunning = false;
      this.#showStatus(ENDINGS[report.kind]);
    });
  }

  #showStatus(outcome = this.#outcome) {
    this.#outcome = outcome;
    page.status.value = this.#isRunning ? "Running…" : this.#isCompiling ? "Compiling…" : outcome;
    page.stop.disabled = !this.#isRunning && !this.#isCompiling;
  }
}

/** Takes the link out of the address, once it no longer holds the program in the editor. */
export function forgetLink() {
  page.shared.value = "";
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}
