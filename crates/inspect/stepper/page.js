// The controls of the stepper. Its whole state is which timeline is shown, and which step of it.

const ROW_HEIGHT = 26;
const MOST_INDENTS = 8;
const MOST_IN_LEGEND = 10;

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @type {PageData} */
const data = JSON.parse(element("data").textContent);
const slider = /** @type {HTMLInputElement} */ (element("slider"));
const hide = /** @type {HTMLInputElement} */ (element("hide"));
const allSteps = new Timeline(data.all);
const ownSteps = data.own ? new Timeline(data.own) : allSteps;

let timeline = allSteps;
let current = 0;
/** @type {HTMLElement | null} */
let inspected = null;

/** @param {number} step */
function go(step) {
  const count = timeline.steps.length;
  current = Math.max(0, Math.min(step, count - 1));
  inspect(null);
  drawControls(count);
  drawSummary();
  drawPane(element("before"), current);
  drawPane(element("after"), current + 1);
  drawLegend();
  revealRow();
  drawRows();
}

/**
 * Goes to a step, unless a search found none.
 * @param {number} step
 */
function jump(step) {
  if (step >= 0) go(step);
}

/** Shows the timeline that the box asks for, at this step or the nearest that it has. */
function chooseTimeline() {
  const next = hide.checked ? ownSteps : allSteps;
  const shared = timeline.steps.slice(current).find(([call]) => next.stepOfCall.has(call));
  const last = timeline.steps.length > 0 ? next.steps.length : 0;
  timeline = next;
  go(shared ? (next.stepOfCall.get(shared[0]) ?? 0) : last);
}

/** @param {number} count */
function drawControls(count) {
  slider.max = String(count);
  slider.value = String(current + 1);
  element("counter").textContent = count > 0 ? `Step ${current + 1} of ${count}` : "No steps";
  element("cut").hidden = !timeline.isCut;
  element("rows").style.height = `${count * ROW_HEIGHT}px`;
  // A button that is really disabled would lose the keyboard's focus.
  for (const id of ["first", "back"]) element(id).ariaDisabled = String(current === 0);
  for (const id of ["forward", "last"]) element(id).ariaDisabled = String(current >= count - 1);
}

function drawSummary() {
  const [id] = timeline.steps[current] ?? [];
  const call = data.calls[id];
  element("macro").replaceChildren(call ? span(hue(id), call.name) : "No macro call is expanded");
  element("place").textContent = call
    ? `${call.isBuiltIn ? "built-in macro" : "macro"} · ${placeOf(call)} · depth ${call.depth}`
    : "";
}

/** @param {{file?: string, line: number, column: number}} place */
function placeOf({ file = data.file, line, column }) {
  return `${file}:${line}:${column}`;
}

/**
 * @param {HTMLElement} pane
 * @param {number} taken
 */
function drawPane(pane, taken) {
  const excerpt = new Excerpt(data.atoms, timeline, taken);
  const shape = timeline.steps.length > 0 ? excerpt.around(current) : excerpt.program();
  const drawing = document.createDocumentFragment();
  new Pen(data.atoms, columnsOf(pane)).draw(drawing, shape);
  pane.replaceChildren(drawing);
  const top = pane.querySelector("mark")?.offsetTop ?? 0;
  pane.scrollTop = top > pane.clientHeight * 0.7 ? top - pane.clientHeight / 3 : 0;
}

/** @param {HTMLElement} pane */
function columnsOf(pane) {
  const { fontSize, paddingLeft } = getComputedStyle(pane);
  // The characters of a monospaced font are about three fifths of its size wide.
  const columns = (pane.clientWidth - 2 * parseFloat(paddingLeft)) / (parseFloat(fontSize) * 0.61);
  return Math.max(24, Math.min(Math.floor(columns), 100));
}

/**
 * The names that are drawn.
 * @param {string} [within] A selector.
 */
function names(within = "#panes") {
  const found = document.querySelectorAll(`${within} [data-atom]`);
  return /** @type {HTMLElement[]} */ ([...found]);
}

/** @param {HTMLElement} name */
function atomOf(name) {
  return data.atoms[Number(name.dataset.atom)];
}

/** @param {number} call */
function callTitle(call) {
  const step = timeline.stepOfCall.get(call);
  return data.calls[call].name + (step === undefined ? "" : ` (step ${step + 1})`);
}

function drawLegend() {
  const makers = new Set(names("#after").flatMap((name) => atomOf(name)[2] ?? []));
  const latest = [...makers].toSorted((a, b) => a - b).slice(-MOST_IN_LEGEND);
  const entries = latest.map((call) => span(hue(call), callTitle(call)));
  const caption = "A name has the colour of the call that introduced it";
  element("legend").replaceChildren(caption + (entries.length > 0 ? ":" : "."), ...entries);
}

function revealRow() {
  const list = element("list");
  const top = current * ROW_HEIGHT;
  list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW_HEIGHT - list.clientHeight));
}

/** Only the rows in sight exist. */
function drawRows() {
  const { scrollTop, clientHeight } = element("list");
  const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - 5);
  const steps = timeline.steps.slice(first, first + clientHeight / ROW_HEIGHT + 11);
  element("rows").replaceChildren(...steps.map(([call], index) => row(first + index, call)));
}

/**
 * @param {number} step
 * @param {number} id Its call.
 */
function row(step, id) {
  const { name, isBuiltIn, line, column } = data.calls[id];
  const title = span(`title ${hue(id)}${isBuiltIn ? " built-in" : ""}`, name);
  title.style.paddingLeft = `${Math.min(timeline.levels[step], MOST_INDENTS)}ch`;
  const whole = span("row", "");
  whole.append(span("number", String(step + 1)), title, span("place", `${line}:${column}`));
  whole.role = "option";
  whole.ariaSelected = String(step === current);
  whole.style.top = `${step * ROW_HEIGHT}px`;
  whole.addEventListener("click", () => go(step));
  return whole;
}

/** @param {Atom} atom */
function describe([text, style, maker, id]) {
  const origin = maker === null ? "Written in the source" : `Introduced by ${callTitle(maker)}`;
  if (id === null) return `${text}: ${style === "unbound" ? "unbound" : "no variable"}\n${origin}`;
  const { kind, location, maker: binder } = data.bindings[id];
  const place = location ? `, bound at ${placeOf(location)}` : "";
  return `${text}: ${kind}${place}${binder === null ? "" : ` by ${callTitle(binder)}`}\n${origin}`;
}

/**
 * Tells about a name, and lights up its binder and its other uses.
 * @param {HTMLElement | null} name
 */
function inspect(name) {
  inspected = name;
  const tip = element("tip");
  tip.hidden = !name;
  const binding = name && atomOf(name)[3];
  for (const other of names()) {
    const isSame = other === name || (binding !== null && atomOf(other)[3] === binding);
    other.classList.toggle("same", isSame);
  }
  if (!name) return;
  tip.textContent = describe(atomOf(name));
  tip.style.left = "0";
  const { left, top, bottom } = name.getBoundingClientRect();
  const fitsBelow = bottom + tip.offsetHeight + 12 < innerHeight;
  tip.style.left = `${Math.max(0, Math.min(left, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${fitsBelow ? bottom + 6 : top - tip.offsetHeight - 6}px`;
}

/**
 * Inspects the next or the previous name of the step's result.
 * @param {1 | -1} direction
 */
function inspectNext(direction) {
  const all = names("#after mark");
  const at = inspected ? all.indexOf(inspected) : -1;
  const name = all.at(at < 0 ? Math.min(direction, 0) : (at + direction) % all.length) ?? null;
  name?.scrollIntoView({ block: "nearest", inline: "nearest" });
  inspect(name);
}

/** @type {Record<string, (() => void) | undefined>} */
const keys = {
  ArrowRight: () => go(current + 1),
  ArrowDown: () => go(current + 1),
  j: () => go(current + 1),
  ArrowLeft: () => go(current - 1),
  ArrowUp: () => go(current - 1),
  k: () => go(current - 1),
  PageDown: () => go(current + 100),
  PageUp: () => go(current - 100),
  Home: () => go(0),
  End: () => go(Infinity),
  o: () => jump(timeline.over(current)),
  u: () => jump(timeline.outer[current]),
  n: () => jump(timeline.nextForm(current)),
  p: () => jump(timeline.previousForm(current)),
  h: () => hide.click(),
  ".": () => inspectNext(1),
  ",": () => inspectNext(-1),
  Escape: () => inspect(null),
};

addEventListener("keydown", (event) => {
  const action = keys[event.key];
  // A pane that has the focus scrolls with the keys that move up and down.
  const scrolls = event.target instanceof HTMLPreElement && /Up|Down/.test(event.key);
  if (!action || scrolls || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
addEventListener("resize", () => go(current));
element("first").addEventListener("click", () => go(0));
element("back").addEventListener("click", () => go(current - 1));
element("forward").addEventListener("click", () => go(current + 1));
element("last").addEventListener("click", () => go(Infinity));
element("list").addEventListener("scroll", drawRows);
element("panes").addEventListener("pointerleave", () => inspect(null));
element("panes").addEventListener("pointerover", ({ target }) => {
  inspect(target instanceof HTMLElement && target.dataset.atom ? target : null);
});
slider.addEventListener("input", () => go(slider.valueAsNumber - 1));
hide.addEventListener("change", chooseTimeline);

document.title = `${data.file} · Lather macro stepper`;
element("file").textContent = data.file;
element("errors").textContent = data.errors.join("\n\n");
element("errors").hidden = data.errors.length === 0;
// A browser may restore the box when the page is loaded again.
timeline = hide.checked ? ownSteps : allSteps;
go(0);
