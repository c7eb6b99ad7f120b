const adder = (amount) => (n) => n + amount;
const compose = (outer, inner) => (n) => outer(inner(n));

function run(times) {
  const numbers = Array.from({ length: 100 }, (_, index) => index);
  let sum = 0;
  for (let pass = 0; pass < times; pass++) {
    const shift = compose(adder(pass), adder(1));
    sum = numbers
      .map(shift)
      .filter((n) => n % 3 === 0)
      .reduce((total, n) => (total + n) % 1000003, sum);
  }
  return sum;
}

console.log(run(400000));
