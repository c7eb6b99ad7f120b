process.on("exit", (status) => console.log("exit", status));
process.nextTick(() => console.log("tick"));
queueMicrotask(() => console.log("microtask"));
setTimeout(() => console.log("never"), 1e6).unref();
clearTimeout(+setTimeout(() => console.log("cleared"), 1));
await new Promise((resolve) => {
  setTimeout(resolve, 30);
  setTimeout(
    (word) => {
      Promise.resolve().then(() => console.log("job"));
      process.nextTick(() => console.log("tick first"));
      console.log(word);
    },
    0,
    "timeout",
  );
  setTimeout(() => console.log("second"), 0);
});
await new Promise((resolve) => {
  let count = 0;
  const interval = setInterval(() => {
    console.log(++count);
    if (count === 3) resolve(clearInterval(interval));
  }, 1);
});
const late = Promise.reject(new Error("handled late"));
await null;
await late.catch((error) => console.log(error.message));
await import("./support/throws.mjs").catch((error) => console.log(error.message));
await import("./missing.mjs").catch((error) => console.log(error.code));
process.on("unhandledRejection", (reason) => console.log("unhandled", reason));
process.on("uncaughtException", (error) => console.log("uncaught", error));
Promise.reject(1);
setImmediate(() => {
  throw 2;
});
process.exitCode = 3;
