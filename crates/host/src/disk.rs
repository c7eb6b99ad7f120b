//! The Rust side of `node:fs`: the machine's own files, with failures worded as Node words them.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::rc::Rc;
use std::time::UNIX_EPOCH;

use lather_engine::embedding::{coded_error, define, text};
use rquickjs::{Ctx, Exception, IntoJs, Object, Result, TypedArray, Value};

use crate::State;
use crate::output::data_of;

pub(crate) fn add_natives<'js>(native: &Object<'js>, shared: &Rc<State>) -> Result<()> {
    let state = shared.clone();
    define(native, "disk", move |ctx: Ctx<'js>, action: String, path: String, extra: Value<'js>| {
        // The path may be standard input or output, so what was printed must come first.
        state.flush();
        state.check_running(&ctx)?;
        perform(&ctx, &action, &path, &extra)
    })
}

fn perform<'js>(
    ctx: &Ctx<'js>,
    action: &str,
    path: &str,
    extra: &Value<'js>,
) -> Result<Value<'js>> {
    let failed = |call: &'static str| move |error| throw(ctx, &error, call, path, None);
    let done = |result: io::Result<()>, call| result.map_err(failed(call))?.into_js(ctx);
    let write = |options: &mut OpenOptions| {
        let data = data_of(extra)?;
        done(options.open(path).map_err(failed("open"))?.write_all(&data), "write")
    };
    let read = |source: &mut dyn Read| {
        let mut bytes = Vec::new();
        source.read_to_end(&mut bytes).map_err(failed("read"))?;
        TypedArray::<u8>::new_copy(ctx.clone(), bytes)?.into_js(ctx)
    };
    match action {
        "read" => read(&mut fs::File::open(path).map_err(failed("open"))?),
        "readInput" => read(&mut io::stdin()),
        "write" => write(OpenOptions::new().write(true).create(true).truncate(true)),
        "append" => write(OpenOptions::new().append(true).create(true)),
        "create" => write(OpenOptions::new().write(true).create_new(true)),
        "stat" => facts(ctx, &fs::metadata(path).map_err(failed("stat"))?),
        "lstat" => facts(ctx, &fs::symlink_metadata(path).map_err(failed("lstat"))?),
        "list" => list(path).map_err(failed("scandir"))?.into_js(ctx),
        "realpath" => {
            fs::canonicalize(path).map_err(failed("realpath"))?.to_string_lossy().into_js(ctx)
        }
        "mkdir" => done(fs::create_dir(path), "mkdir"),
        "mkdirAll" => done(fs::create_dir_all(path), "mkdir"),
        "rmdir" => done(fs::remove_dir(path), "rmdir"),
        "rmdirAll" => done(fs::remove_dir_all(path), "rm"),
        "unlink" => done(fs::remove_file(path), "unlink"),
        "rename" => {
            let to = text(extra)?;
            fs::rename(path, &to)
                .map_err(|error| throw(ctx, &error, "rename", path, Some(&to)))?
                .into_js(ctx)
        }
        _ => Err(Exception::throw_internal(ctx, &format!("unknown disk action `{action}`"))),
    }
}

fn list(path: &str) -> io::Result<Vec<String>> {
    let names = fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into()));
    let mut names = names.collect::<io::Result<Vec<String>>>()?;
    names.sort();
    Ok(names)
}

fn facts<'js>(ctx: &Ctx<'js>, metadata: &fs::Metadata) -> Result<Value<'js>> {
    let kind = match metadata.file_type() {
        kind if kind.is_file() => "file",
        kind if kind.is_dir() => "folder",
        kind if kind.is_symlink() => "link",
        _ => "other",
    };
    let modified = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    let facts = Object::new(ctx.clone())?;
    facts.set("kind", kind)?;
    facts.set("size", metadata.len() as f64)?;
    facts.set("modified", modified.unwrap_or_default().as_secs_f64() * 1000.0)?;
    Ok(facts.into_value())
}

fn throw(
    ctx: &Ctx<'_>,
    error: &io::Error,
    call: &str,
    path: &str,
    to: Option<&str>,
) -> rquickjs::Error {
    let other = error.to_string();
    let (code, reason) = match error.kind() {
        ErrorKind::AlreadyExists => ("EEXIST", "file already exists"),
        ErrorKind::CrossesDevices => ("EXDEV", "cross-device link not permitted"),
        ErrorKind::DirectoryNotEmpty => ("ENOTEMPTY", "directory not empty"),
        ErrorKind::InvalidFilename => ("ENAMETOOLONG", "name too long"),
        ErrorKind::InvalidInput => ("EINVAL", "invalid argument"),
        ErrorKind::IsADirectory => ("EISDIR", "illegal operation on a directory"),
        ErrorKind::NotADirectory => ("ENOTDIR", "not a directory"),
        ErrorKind::NotFound => ("ENOENT", "no such file or directory"),
        ErrorKind::PermissionDenied => ("EACCES", "permission denied"),
        ErrorKind::ReadOnlyFilesystem => ("EROFS", "read-only file system"),
        ErrorKind::StorageFull => ("ENOSPC", "no space left on device"),
        _ => ("EIO", other.as_str()),
    };
    let place = match to {
        Some(to) => format!(" '{path}' -> '{to}'"),
        None if matches!(call, "read" | "write") => String::new(),
        None => format!(" '{path}'"),
    };
    let build = || -> Result<Exception<'_>> {
        let thrown = coded_error(ctx, &format!("{code}: {reason}, {call}{place}"), code)?;
        // Node lists `errno` first.
        thrown.remove("code")?;
        thrown.set("errno", error.raw_os_error().map(|number| -number))?;
        thrown.set("code", code)?;
        thrown.set("syscall", call)?;
        thrown.set("path", path)?;
        Ok(thrown)
    };
    build().map_or_else(|failure| failure, Exception::throw)
}
