//! The Rust side of `node:fs`: the machine's own files, with failures worded as Node words them.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, absolute};
use std::rc::Rc;

use lather_engine::embedding::{coded_error, define};
use rquickjs::{Ctx, Exception, IntoJs, Object, Result, TypedArray, Value};

use crate::State;
use crate::facts::facts;
use crate::output::data_of;

pub(crate) fn add_natives<'js>(native: &Object<'js>, shared: &Rc<State>) -> Result<()> {
    let state = shared.clone();
    define(native, "disk", move |ctx: Ctx<'js>, action: String, path: String, more: Object<'js>| {
        // The path may be standard input or output, so what was printed must come first.
        state.flush();
        state.check_running(&ctx)?;
        perform(&ctx, &action, &path, &more)
    })
}

/// Does one action. `more` has what that needs besides a path, as `js/native.d.cts` describes.
fn perform<'js>(
    ctx: &Ctx<'js>,
    action: &str,
    path: &str,
    more: &Object<'js>,
) -> Result<Value<'js>> {
    let to: Option<String> = more.get("to")?;
    let (mode, to) = (more.get::<_, Option<u32>>("mode")?.unwrap_or_default(), to.as_deref());
    let failed = |call: &'static str| move |error| throw(ctx, &error, call, path, to);
    let done = |result: io::Result<()>, call| result.map_err(failed(call))?.into_js(ctx);
    let write = |options: &mut OpenOptions| {
        let data = data_of(&more.get("data")?)?;
        let mut file = options.mode(mode).open(path).map_err(failed("open"))?;
        file.write_all(&data).map_err(failed("write"))?;
        let flushes = more.get::<_, Option<bool>>("flush")? == Some(true);
        done(if flushes { file.sync_all() } else { Ok(()) }, "fsync")
    };
    let read = |source: &mut dyn Read| {
        let mut bytes = Vec::new();
        source.read_to_end(&mut bytes).map_err(failed("read"))?;
        TypedArray::<u8>::new_copy(ctx.clone(), bytes)?.into_js(ctx)
    };
    let other = to.unwrap_or_default();
    match action {
        "read" => read(&mut File::open(path).map_err(failed("open"))?),
        "readInput" => read(&mut io::stdin()),
        "write" => write(OpenOptions::new().write(true).create(true).truncate(true)),
        "append" => write(OpenOptions::new().append(true).create(true)),
        "create" => write(OpenOptions::new().write(true).create_new(true)),
        "copy" => done(copy(path, other, OpenOptions::new().create(true)), "copyfile"),
        "copyNew" => done(copy(path, other, OpenOptions::new().create_new(true)), "copyfile"),
        "access" => done(fs::metadata(path).map(drop), "access"),
        "stat" => facts(ctx, &fs::metadata(path).map_err(failed("stat"))?)?.into_js(ctx),
        "lstat" => facts(ctx, &fs::symlink_metadata(path).map_err(failed("lstat"))?)?.into_js(ctx),
        "list" => list(path).map_err(failed("scandir"))?.into_js(ctx),
        "realpath" => {
            fs::canonicalize(path).map_err(failed("realpath"))?.to_string_lossy().into_js(ctx)
        }
        "mkdir" => done(DirBuilder::new().mode(mode).create(path), "mkdir"),
        "mkdirAll" => make_folders(path.as_ref(), mode).map_err(failed("mkdir"))?.into_js(ctx),
        "rmdir" => done(fs::remove_dir(path), "rmdir"),
        "rmdirAll" => done(fs::remove_dir_all(path), "rm"),
        "unlink" => done(fs::remove_file(path), "unlink"),
        "rename" => done(fs::rename(path, other), "rename"),
        _ => Err(Exception::throw_internal(ctx, &format!("unknown disk action `{action}`"))),
    }
}

#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};

/// Where files have no modes, Node ignores them too.
#[cfg(not(unix))]
trait WithoutMode {
    fn mode(&mut self, _: u32) -> &mut Self {
        self
    }
}

#[cfg(not(unix))]
impl WithoutMode for OpenOptions {}

#[cfg(not(unix))]
impl WithoutMode for DirBuilder {}

/// Copies a file with its mode, which the copy has before it has any contents. A file may be copied
/// onto itself.
fn copy(from: &str, to: &str, options: &mut OpenOptions) -> io::Result<()> {
    let (bytes, permissions) = (fs::read(from)?, fs::metadata(from)?.permissions());
    let mut file = options.write(true).truncate(true).mode(0o600).open(to)?;
    if file.metadata()?.is_file() {
        // Only the owner of a file may change its mode.
        let _ = file.set_permissions(permissions);
    }
    file.write_all(&bytes)
}

/// Makes a folder and those above it, and returns the outermost that was not there.
fn make_folders(path: &Path, mode: u32) -> io::Result<Option<String>> {
    let whole = absolute(path)?;
    let outermost = whole.ancestors().take_while(|above| !above.exists()).last();
    DirBuilder::new().recursive(true).mode(mode).create(path)?;
    Ok(outermost.map(|folder| folder.to_string_lossy().into_owned()))
}

fn list(path: &str) -> io::Result<Vec<String>> {
    let names = fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into()));
    let mut names = names.collect::<io::Result<Vec<String>>>()?;
    names.sort();
    Ok(names)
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
        ErrorKind::PermissionDenied if error.raw_os_error() == Some(1) => {
            ("EPERM", "operation not permitted")
        }
        ErrorKind::PermissionDenied => ("EACCES", "permission denied"),
        ErrorKind::ResourceBusy => ("EBUSY", "resource busy or locked"),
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
        if !place.is_empty() {
            thrown.set("path", path)?;
        }
        if let Some(to) = to {
            thrown.set("dest", to)?;
        }
        Ok(thrown)
    };
    build().map_or_else(|failure| failure, Exception::throw)
}
