const large = (orders) => orders.filter((order) => order.quantity > 2);

const totals = (orders) => orders.map((order) => order.quantity * order.cents);

export function work(orders) {
  return totals(large(orders)).reduce((a, b) => a + b, 0);
}
