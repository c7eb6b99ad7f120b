export function work(orders) {
  return orders
    .filter((order) => order.quantity > 2)
    .map((order) => order.quantity * order.cents)
    .reduce((a, b) => a + b, 0);
}
