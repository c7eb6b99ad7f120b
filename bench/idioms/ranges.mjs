export function work(orders) {
  const all = [];
  for (let i = 0; i < orders.length && all.length < 300; i++) {
    if (i % 2) all.push(i, i + 1);
  }
  return all.length;
}
