// Imported for its effect: afterwards, Node can import modules in Lather and in its other languages.
// oxlint-disable-next-line unicorn/require-module-specifiers
export {};
