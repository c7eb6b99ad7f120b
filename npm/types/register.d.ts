// Imported for its effect: afterwards, Node can import `.lath` and `.hql` files.
// oxlint-disable-next-line unicorn/require-module-specifiers
export {};
