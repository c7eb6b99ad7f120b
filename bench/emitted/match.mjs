function evaluate(node) {
  if (Array.isArray(node)) {
    if (node.length === 3 && node[0] === "add") return (evaluate(node[1]) + evaluate(node[2])) % 1000003;
    if (node.length === 2 && node[0] === "negate") return -evaluate(node[1]);
  } else if (typeof node === "object" && node !== null) {
    if (node.kind === "constant" && "value" in node) return node.value;
  } else if (typeof node === "number") {
    return node;
  }
  throw new Error(`No matching pattern for value: ${node}`);
}

function tree(depth) {
  if (depth === 0) return { kind: "constant", value: 3 };
  if (depth === 1) return ["add", tree(0), 7];
  return ["add", tree(depth - 1), ["negate", tree(depth - 2)]];
}

const root = tree(22);
let sum = 0;
for (let pass = 0; pass < 500; pass++) sum += evaluate(["add", root, pass]);
console.log(sum);
