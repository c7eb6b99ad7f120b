import "./inner.cjs";
import "./cyclic.mjs";
order.push("outer");
