import "./first.mjs";
import "./outer.mjs";
import "./last.cjs";
order.push("main");
