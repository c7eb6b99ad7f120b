const attempt = (action) => {
  try {
    return action();
  } catch (error) {
    return [error.name, error.code];
  }
};
const url = new URL("../ü b?q=1&q=a+b#top", "https://user@EXAMPLE.com:443/x/y/z");
console.log(url);
url.searchParams.set("q", "é&");
url.port = "8080";
console.log(
  `${url}`,
  JSON.stringify(url),
  URL.canParse("nope"),
  attempt(() => new URL("nope")),
);
url.search = "?b=2&a=1";
url.searchParams.sort();
console.log([...url.searchParams], url.search, new URLSearchParams({ a: 1 }).get("a"));

const bytes = new TextEncoder().encode("é😀");
const decoder = new TextDecoder();
console.log(
  bytes,
  decoder.decode(bytes.subarray(0, 4), { stream: true }),
  decoder.decode(bytes.subarray(4)),
);
console.log(new TextEncoder().encodeInto("aé😀", new Uint8Array(5)), decoder.decode());
console.log(attempt(() => new TextDecoder("utf8", { fatal: true }).decode(new Uint8Array([255]))));
console.log(
  btoa("hi\xff"),
  atob("aGk="),
  attempt(() => atob("*")),
  typeof performance.now(),
);

const original = {
  date: new Date(0),
  map: new Map([[1, new Set([/a/g])]]),
  bytes,
  list: [1, , 2n],
};
original.self = original;
const copy = structuredClone(original);
console.log(
  copy,
  copy.map === original.map,
  attempt(() => structuredClone(() => {})),
);
console.log(structuredClone(new RangeError("r")) instanceof RangeError);

const controller = new AbortController();
controller.signal.addEventListener("abort", (event) =>
  console.log(event.type, event.target.reason.name),
);
controller.abort();
console.log(
  controller,
  attempt(() => AbortSignal.any([controller.signal]).throwIfAborted()),
);
