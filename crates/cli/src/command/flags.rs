//! The flags that every compiling command takes, and the units in which they are written.

use super::terminal;
use crate::{Edition, Limits, Options, Settings};
use clap::{Args, ValueEnum, ValueHint, value_parser};
use lather_files::{Disk, FileSystem};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// The largest value that `--max-source-size` accepts, since a source offset is 32 bits.
const LARGEST_SOURCE: u64 = 2 << 30;
const LEAST_MEMORY: u64 = 1 << 20;
const MOST_MEMORY: u64 = 1 << 40;
const LONGEST_TIME: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Args)]
#[command(next_help_heading = "Compiling", next_display_order = 100)]
pub struct Flags {
    /// The project's folder, outside which macros read nothing [default: the nearest with a
    /// package.json]
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(value_parser = folder)]
    root: Option<PathBuf>,

    /// The edition of standard input or the REPL [default: the project's]. `check --edition 2` of
    /// a file lists what edition 2 would change in it
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = |text: &str| Edition::named(text).ok_or("expected 1 or 2"))]
    pub edition: Option<Edition>,

    /// Draw each expansion on standard error
    #[arg(long, global = true, value_name = "WHAT")]
    log: Option<Log>,

    /// Compile `jsx` for the development runtime, which is told where each element is written
    #[arg(long, global = true)]
    development: bool,

    /// Fail if there is a warning
    #[arg(long, global = true)]
    pub deny_warnings: bool,

    /// How many modules to compile at once [default: one for each core]
    #[arg(long, short, global = true, value_name = "N")]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,

    /// The largest source file [default: 64MB]
    #[arg(long, global = true, value_name = "SIZE")]
    #[arg(value_parser = |text: &str| size(text, 1, LARGEST_SOURCE))]
    max_source_size: Option<u64>,

    /// The deepest nesting of brackets and templates [default: 2000]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = value_parser!(u32).range(1..=1_000_000))]
    max_nesting: Option<u32>,

    /// The longest chain of macro calls, each made by the one before [default: 5000]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = value_parser!(u32).range(1..=10_000_000))]
    max_expand_depth: Option<u32>,

    /// The most nodes in a module's expansion, besides 100 for each node read [default: 5000000]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = value_parser!(u32).range(0..=2_000_000_000))]
    max_expand_size: Option<u32>,

    /// The longest that one macro call may take, such as 500ms [default: 5s]
    #[arg(long, global = true, value_name = "TIME", value_parser = time)]
    pub max_macro_time: Option<Duration>,

    /// The most memory that macros may use [default: 512MB]
    #[arg(long, global = true, value_name = "SIZE")]
    #[arg(value_parser = |text: &str| size(text, LEAST_MEMORY, MOST_MEMORY))]
    max_macro_memory: Option<u64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Log {
    Macro,
}

impl Flags {
    pub fn options(&self) -> Options {
        Options {
            root: self.root.clone(),
            edition: self.edition,
            limits: self.limits(),
            development: self.development,
            print: Some(Arc::new(terminal::error_line)),
            log: self.log.map(|Log::Macro| Arc::new(terminal::error_line) as _),
            ..Options::default()
        }
    }

    pub fn settings(&self) -> Settings {
        let jobs = self.jobs.and_then(|jobs| NonZeroUsize::new(jobs.into()));
        Settings { options: self.options(), jobs, ..Settings::default() }
    }

    pub fn limits(&self) -> Limits {
        let default = Limits::default();
        let memory = self.max_macro_memory.map(|bytes| bytes.try_into().unwrap_or(usize::MAX));
        Limits {
            source_size: self.max_source_size.unwrap_or(default.source_size),
            nesting: self.max_nesting.map_or(default.nesting, |depth| depth as usize),
            expand_depth: self.max_expand_depth.unwrap_or(default.expand_depth),
            expand_size: self.max_expand_size.map_or(default.expand_size, |nodes| nodes as usize),
            macro_time: self.max_macro_time.unwrap_or(default.macro_time),
            macro_memory: memory.unwrap_or(default.macro_memory),
        }
    }
}

fn folder(text: &str) -> Result<PathBuf, &'static str> {
    let path = Disk.canonicalize(text.as_ref()).ok().filter(|path| path.is_dir());
    path.ok_or("there is no such folder")
}

/// Splits a quantity such as `64MB` into its number and its unit in lower case.
fn quantity(text: &str) -> Option<(f64, String)> {
    let number = text.trim_end_matches(|character: char| character.is_ascii_alphabetic());
    Some((number.trim_end().parse().ok()?, text[number.len()..].to_ascii_lowercase()))
}

fn size(text: &str, least: u64, most: u64) -> Result<u64, String> {
    let expected = "expected a size, such as 4096, 512KB, 64MB or 1GB";
    let (number, unit) = quantity(text).ok_or(expected)?;
    let shift = match unit.as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        _ => return Err(expected.to_owned()),
    };
    let bytes = (number * (1_u64 << shift) as f64) as u64;
    if !(least..=most).contains(&bytes) {
        return Err(format!("expected a size from {} to {}", spell_size(least), spell_size(most)));
    }
    Ok(bytes)
}

fn spell_size(bytes: u64) -> String {
    let units = [(30, "GB"), (20, "MB")];
    let (shift, unit) = units.into_iter().find(|(shift, _)| bytes >> shift > 0).unwrap_or((0, "B"));
    format!("{}{unit}", bytes >> shift)
}

fn time(text: &str) -> Result<Duration, &'static str> {
    let expected = "expected a time, such as 5s or 500ms";
    let (number, unit) = quantity(text).ok_or(expected)?;
    let seconds = match unit.as_str() {
        "ms" => number / 1000.0,
        "" | "s" => number,
        "m" | "min" => number * 60.0,
        _ => return Err(expected),
    };
    let allowed = Duration::from_millis(1)..=LONGEST_TIME;
    let time = Duration::try_from_secs_f64(seconds).ok().filter(|time| allowed.contains(time));
    time.ok_or("expected a time from 1ms to a day")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_binary_units() {
        let read = |text| size(text, 1, LARGEST_SOURCE).ok();
        assert_eq!(["100", "1.5kb", "64MB"].map(read), [Some(100), Some(1536), Some(64 << 20)]);
        assert_eq!(["0", "-1", "3GB", "1e99", "MB", "1TB", "NaN", ""].map(read), [None; 8]);
    }

    #[test]
    fn a_bare_time_is_in_seconds() {
        let read = |text| time(text).ok().map(|time| time.as_millis());
        assert_eq!(["5", "0.5s", "250ms"].map(read), [Some(5000), Some(500), Some(250)]);
        assert_eq!(["0", "-1s", "1e99", "inf", "5h", ""].map(read), [None; 6]);
    }
}
