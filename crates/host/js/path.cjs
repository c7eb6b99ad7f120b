// `node:path`, for paths with forward slashes.

const native = require("./native.cjs");

/** @param {unknown} path */
function checked(path) {
  if (typeof path === "string") return path;
  const error = new TypeError('The "path" argument must be of type string');
  throw Object.assign(error, { code: "ERR_INVALID_ARG_TYPE" });
}

/** @param {string} path */
const isAbsolute = (path) => checked(path).startsWith("/");

/**
 * The names in a path, once `.` and `..` are worked out.
 * @param {string} path
 */
function steps(path) {
  const names = [];
  for (const name of path.split("/")) {
    if (name === ".." && names.length > 0 && names.at(-1) !== "..") names.pop();
    else if (name === ".." ? !isAbsolute(path) : name !== "" && name !== ".") names.push(name);
  }
  return names;
}

/** @param {string} path */
function normalize(path) {
  const body = (isAbsolute(path) ? "/" : "") + steps(path).join("/") || ".";
  return path.endsWith("/") && body !== "/" ? `${body}/` : body;
}

/** @param {...string} paths */
const join = (...paths) => normalize(paths.filter(checked).join("/"));

/** @param {...string} paths */
function resolve(...paths) {
  const start = paths.findLastIndex(isAbsolute);
  const parts = start < 0 ? [native.currentFolder(), ...paths] : paths.slice(start);
  return `/${steps(parts.join("/")).join("/")}`;
}

/** @param {string} from @param {string} to */
function relative(from, to) {
  const [origin, target] = [steps(resolve(from)), steps(resolve(to))];
  let shared = 0;
  while (shared < origin.length && origin[shared] === target[shared]) shared++;
  return [...origin.slice(shared).fill(".."), ...target.slice(shared)].join("/");
}

/** @param {string} path */
function parse(path) {
  const root = isAbsolute(path) ? "/" : "";
  let end = path.length;
  while (path[end - 1] === "/") end--;
  const slash = path.slice(0, end).lastIndexOf("/");
  const base = path.slice(slash + 1, end);
  const dot = base === ".." ? -1 : base.lastIndexOf(".");
  const name = dot > 0 ? base.slice(0, dot) : base;
  return {
    root,
    dir: slash > 0 ? path.slice(0, slash) : root,
    base,
    ext: base.slice(name.length),
    name,
  };
}

/** @param {Partial<ReturnType<typeof parse>>} parts */
function format({ root = "", dir, base, name = "", ext = "" }) {
  const file = base || name + (ext && !ext.startsWith(".") ? `.${ext}` : ext);
  return dir && dir !== root ? `${dir}/${file}` : root + file;
}

/** @param {string} path @param {string} [suffix] */
function basename(path, suffix) {
  const { base } = parse(path);
  if (path === suffix) return "";
  return suffix && base !== suffix && base.endsWith(suffix) ? base.slice(0, -suffix.length) : base;
}

module.exports = {
  basename,
  delimiter: ":",
  dirname: (/** @type {string} */ path) => parse(path).dir || ".",
  extname: (/** @type {string} */ path) => parse(path).ext,
  format,
  isAbsolute,
  join,
  normalize,
  parse,
  get posix() {
    return this;
  },
  relative,
  resolve,
  sep: "/",
};
