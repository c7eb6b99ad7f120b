// The program in the editor, kept for this tab so that reloading loses nothing.

/** @typedef {{source: string, isHeld: boolean}} Draft */

const KEY = "lather-playground-draft";

/** @param {Draft} draft */
export function saveDraft(draft) {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(draft));
  } catch {
    // Storage may be full or turned off, and the page works without it.
  }
}

/** @returns {Draft | null} */
export function savedDraft() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? "null");
  } catch {
    return null;
  }
}
