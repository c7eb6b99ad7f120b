order.push("last");
