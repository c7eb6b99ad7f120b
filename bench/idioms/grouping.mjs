export function work(orders) {
  const groups = new Map();
  for (const order of orders) {
    const group = groups.get(order.item);
    if (group) group.push(order);
    else groups.set(order.item, [order]);
  }
  return [...groups.values()].sort((a, b) => a.length - b.length)[0].length;
}
