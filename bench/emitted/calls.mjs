function fibonacci(n) {
  return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

function divisor(a, b) {
  return b === 0 ? a : divisor(b, a % b);
}

class Counter {
  counts = [0];
  current() {
    return this.counts[0];
  }
  add(amount) {
    return this.counts.fill((this.current() + amount) % 1000003);
  }
}

const counter = new Counter();
for (let n = 1; n < 3000000; n++) counter.add(divisor(n, 360360));
console.log(fibonacci(38), counter.current());
