exports.twice = (number) => number * 2;
exports.data = require("./data.json");
