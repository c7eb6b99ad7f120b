// Starts the playground: connects its controls, and opens a link, a draft or the first example.

import { savedDraft } from "./draft.js";
import { holdsProgram, programIn } from "./link.js";
import { page, showNotice } from "./page.js";
import { Playground, forgetLink } from "./playground.js";

const playground = new Playground();

page.run.onclick = () => playground.run();
page.stop.onclick = () => playground.stop();
page.share.onclick = () => playground.share();
page.javascriptTab.onclick = () => playground.showTab(false);
page.stepsTab.onclick = () => playground.showTab(true);

page.examples.append(...EXAMPLES.map(({ title }, index) => new Option(title, String(index))));
page.examples.onchange = () => {
  void openExample(Number(page.examples.value));
  // So that the same one can be chosen again.
  page.examples.value = "";
};

addEventListener("hashchange", () => holdsProgram(location.hash) && openLink());

const draft = savedDraft();
if (holdsProgram(location.hash)) {
  await openLink();
} else if (draft) {
  playground.open(draft);
  await playground.compile();
} else {
  await openExample(0);
}

/** @param {number} index */
async function openExample(index) {
  forgetLink();
  playground.open({ source: EXAMPLES[index].source, isHeld: false });
  await playground.run();
}

async function openLink() {
  const source = await programIn(location.hash);
  if (source !== undefined) return playground.open({ source, isHeld: true });
  playground.open(savedDraft() ?? { source: "", isHeld: false });
  showNotice("This link holds no program that can be read. It may have been cut short.");
}
