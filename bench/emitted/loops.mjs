function collatzSteps(start) {
  let steps = 0;
  for (let n = start; n !== 1; steps++) n = n % 2 === 0 ? n / 2 : 3 * n + 1;
  return steps;
}

function primesBelow(limit) {
  const composite = new Uint8Array(limit);
  let found = 0;
  for (let n = 2; n < limit; n++) {
    if (composite[n]) continue;
    found++;
    for (let multiple = n * n; multiple < limit; multiple += n) composite[multiple] = 1;
  }
  return found;
}

function total(items, times) {
  let sum = 0;
  for (let pass = 0; pass < times; pass++) {
    for (const item of items) sum = (sum + item + pass) % 1000003;
  }
  return sum;
}

let longest = 0;
for (let start = 1; start < 200000; start++) longest = Math.max(longest, collatzSteps(start));
const items = Array.from({ length: 1000 }, (_, index) => index);
console.log(longest, primesBelow(20000000), total(items, 30000));
