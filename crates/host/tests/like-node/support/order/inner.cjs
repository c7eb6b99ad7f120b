order.push("inner");
