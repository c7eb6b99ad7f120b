class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
  plus(other) {
    return new Point((this.x + other.x) % 1009, (this.y + other.y) % 1013);
  }
  size() {
    return this.x + this.y;
  }
}

class Circle {
  constructor(r) {
    this.r = r;
  }
}

class Rect {
  constructor(w, h) {
    this.w = w;
    this.h = h;
  }
}

const empty = {};

function shape(point, n) {
  if (n % 3 === 0) return new Circle(point.x);
  return n % 3 === 1 ? new Rect(point.x, point.y) : empty;
}

function area(figure) {
  if (figure instanceof Circle) return 3 * figure.r * figure.r;
  if (figure instanceof Rect) return figure.w * figure.h;
  if (figure === empty) return 0;
  throw new Error(`No matching pattern for value: ${figure}`);
}

function run(times) {
  let point = new Point(0, 0);
  let sum = 0;
  for (let n = 0; n < times; n++) {
    point = point.plus(new Point(n, 7));
    sum = (sum + point.size() + area(shape(point, n))) % 1000003;
  }
  return sum;
}

console.log(run(30000000));
