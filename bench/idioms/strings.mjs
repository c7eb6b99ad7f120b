export function work(orders) {
  return orders.map((order) => `${order.item.toUpperCase()}:${order.quantity}`).join(",").length;
}
