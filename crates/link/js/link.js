/**
 * Loads modules for a session, and makes globals of their exports.
 * @param {[specifier: string, globals: [global: string, exported: string | null][]][]} requests
 */
// oxlint-disable-next-line no-unused-vars -- The script that holds this file calls it.
async function link(requests) {
  for (const [specifier, globals] of requests) {
    const namespace = await import(specifier);
    for (const [global, exported] of globals) {
      if (exported !== null && !(exported in namespace)) {
        throw new SyntaxError(`\`${specifier}\` has no export named \`${exported}\``);
      }
      const get = () => (exported === null ? namespace : namespace[exported]);
      Object.defineProperty(globalThis, global, { get, configurable: true });
    }
  }
}
