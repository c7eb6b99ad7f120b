export function work(orders) {
  let sum = 0;
  for (const order of orders) {
    const line = { cents: order.cents, tags: [order.quantity] };
    sum += line.cents + line.tags[0];
  }
  return sum;
}
