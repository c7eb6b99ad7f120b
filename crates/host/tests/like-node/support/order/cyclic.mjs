import "./outer.mjs";
order.push("cyclic");
