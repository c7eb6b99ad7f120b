function addOrder(sums, order) {
  const next = { ...sums, last: order.item };
  return { ...next, cents: next.cents + order.cents };
}

export function work(orders) {
  return orders.reduce(addOrder, { cents: 0, last: "" }).cents;
}
