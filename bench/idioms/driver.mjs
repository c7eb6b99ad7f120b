// Calls the `work` of the module at a path, and prints its result and the nanoseconds of one call.
import { pathToFileURL } from "node:url";

const { work } = await import(pathToFileURL(process.argv[2]).href);
const orders = Array.from({ length: 1000 }, (_, i) => ({
  item: `item${(i * i) % 37}`,
  quantity: i % 7,
  cents: 100 + i,
}));
let result;

function nanosecondsPerCall(milliseconds) {
  const end = performance.now() + milliseconds;
  let calls = 0;
  for (; performance.now() < end; calls++) result = work(orders);
  return (milliseconds * 1e6) / calls;
}

nanosecondsPerCall(150);
const nanoseconds = nanosecondsPerCall(300);
console.log(JSON.stringify({ result, nanoseconds }));
