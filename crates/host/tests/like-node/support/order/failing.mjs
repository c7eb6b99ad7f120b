import "./throwing.mjs";
import "./unreached.cjs";
