setTimeout(() => console.log("timer"));
await null;
try {
  console.log("before");
  await new Promise(() => process.exit(4));
} catch {
  console.log("caught");
} finally {
  console.log("finally");
}
