// A program as the fragment of a link: deflated, in base64url. A fragment never reaches a server.

const PREFIX = "#program=";

/** The longest program in a link, in characters. A short link can inflate to far more. */
const LONGEST = 1_000_000;

/** @param {string} source */
export async function fragmentOf(source) {
  if (source.length > LONGEST) throw new Error("this program is too long for a link");
  const deflated = new Blob([source]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} fragment */
export function holdsProgram(fragment) {
  return fragment.startsWith(PREFIX);
}

/**
 * The program in a fragment, unless the link is damaged or its program too long.
 * @param {string} fragment
 */
export async function programIn(fragment) {
  try {
    const base64 = fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const inflated = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const reader = inflated.pipeThrough(new TextDecoderStream()).getReader();
    let source = "";
    while (source.length <= LONGEST) {
      const { done, value } = await reader.read();
      if (done) return source;
      source += value;
    }
    await reader.cancel();
    return undefined;
  } catch {
    return undefined;
  }
}
