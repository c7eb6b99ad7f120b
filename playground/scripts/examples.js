// The playground's examples, taken from the tour so that the two cannot disagree.

/** @typedef {{title: string, source: string, output: string}} Example */

/** A program, and the output that the tour shows for it. */
const PROGRAM = /^```lather\n((?:(?!```).*\n)*)```\s+```output\n((?:(?!```).*\n)*)```/gm;

/** An import of anything but a built-in package, which the playground has no files for. */
const IMPORT_OF_FILE = /\(import\b[^"]*"(?!@hlvm\/)/;

/**
 * Each program that prints something and stands alone, titled by its section.
 * @param {string} tour The Markdown of the tour.
 * @returns {Example[]}
 */
export function examplesOf(tour) {
  const sections = tour.replaceAll("\r\n", "\n").split(/^## /m).slice(1);
  return sections.flatMap((section) => {
    const heading = section.slice(0, section.indexOf("\n")).replaceAll("`", "");
    const programs = [...section.matchAll(PROGRAM)].filter((it) => !IMPORT_OF_FILE.test(it[1]));
    return programs.map(([, source, output], index) => ({
      title: programs.length > 1 ? `${heading} ${index + 1}` : heading,
      source,
      output,
    }));
  });
}
