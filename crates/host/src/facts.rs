//! The fields of Node's `Stats`, in its order.

use std::fs::Metadata;
use std::io;
use std::time::{SystemTime, UNIX_EPOCH};

use rquickjs::{Ctx, Object, Result};

pub(crate) fn facts<'js>(ctx: &Ctx<'js>, metadata: &Metadata) -> Result<Object<'js>> {
    let (numbers, changed) = system_facts(metadata);
    let times = [
        ("atimeMs", milliseconds(metadata.accessed())),
        ("mtimeMs", milliseconds(metadata.modified())),
        ("ctimeMs", changed),
        ("birthtimeMs", milliseconds(metadata.created())),
    ];
    let facts = Object::new(ctx.clone())?;
    for (name, value) in numbers.into_iter().map(|(name, it)| (name, it as f64)).chain(times) {
        facts.set(name, value)?;
    }
    Ok(facts)
}

fn milliseconds(time: io::Result<SystemTime>) -> f64 {
    let since = time.ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
    since.as_secs() as f64 * 1e3 + f64::from(since.subsec_nanos()) / 1e6
}

/// The facts that are no times, and the time at which any fact last changed.
#[cfg(unix)]
fn system_facts(file: &Metadata) -> (Vec<(&'static str, u64)>, f64) {
    use std::os::unix::fs::MetadataExt;
    let numbers = vec![
        ("dev", file.dev()),
        ("mode", file.mode().into()),
        ("nlink", file.nlink()),
        ("uid", file.uid().into()),
        ("gid", file.gid().into()),
        ("rdev", file.rdev()),
        ("blksize", file.blksize()),
        ("ino", file.ino()),
        ("size", file.len()),
        ("blocks", file.blocks()),
    ];
    (numbers, file.ctime() as f64 * 1e3 + file.ctime_nsec() as f64 / 1e6)
}

#[cfg(not(unix))]
fn system_facts(file: &Metadata) -> (Vec<(&'static str, u64)>, f64) {
    let kind = match file.file_type() {
        kind if kind.is_dir() => 0o040_000,
        kind if kind.is_symlink() => 0o120_000,
        _ => 0o100_000,
    };
    let access = if file.permissions().readonly() { 0o444 } else { 0o666 };
    (vec![("mode", kind | access), ("size", file.len())], milliseconds(file.modified()))
}
