//! `lather new`: a folder with a small project in it. No existing file is ever touched.

mod origin;
mod templates;

use self::templates::Template;
use super::flags::Flags;
use super::session::{MessageFormat, Session};
use super::{Outcome, terminal};
use crate::Error;
use clap::ValueHint;
use lather_files::normalize;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to make, whose name becomes the package's. It may exist, if it is empty
    #[arg(value_name = "NAME", value_hint = ValueHint::DirPath)]
    folder: PathBuf,

    /// What kind of project to start
    #[arg(long, short, value_enum, default_value_t)]
    template: Template,
}

pub fn run(Arguments { folder, template }: Arguments, flags: &Flags) -> Outcome {
    let session = Session::start(&[], flags, MessageFormat::Human)?;
    if flags.edition.is_some() {
        return Err(session.wrong_call("a new project is always in edition 2"));
    }
    let folder = normalize(&session.working_folder.join(folder));
    let shown = session.shorten(&folder).display().to_string();
    let Some(name) = package_name(&folder) else {
        let message = format!("`{shown}` cannot name a package; put a letter or a digit in it");
        return Err(session.wrong_call(message));
    };
    if is_taken(&folder) {
        let message = format!("`{shown}` exists, and is not an empty folder; choose another name");
        return Err(session.error("folder-in-use", message));
    }

    let command = std::env::current_exe().unwrap_or_default();
    let dependency = origin::dependency(&command);
    for (path, text) in template.fill(&name, dependency.as_deref()) {
        let path = folder.join(path);
        create(&path, &text).map_err(|cause| session.fail(Error::Unwritable { path, cause }))?;
    }

    terminal::output_line(&format!("Created {shown}. Next:\n"));
    let enter = (shown != ".").then(|| format!("cd {}", shell_word(&shown)));
    for step in enter.into_iter().chain(next_steps(template, dependency.is_some())) {
        terminal::output_line(&format!("  {step}"));
    }
    Ok(())
}

/// The folder's name as npm allows it: `my-app` for `My App`.
fn package_name(folder: &Path) -> Option<String> {
    let name = folder.file_name()?.to_string_lossy().to_ascii_lowercase();
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || "._".contains(it);
    let words = name.split(|it| !is_allowed(it)).filter(|word| !word.is_empty());
    let spelled = Vec::from_iter(words).join("-");
    match spelled.trim_start_matches(['.', '_', '-']) {
        "" => name.contains(char::is_alphanumeric).then(|| "app".to_owned()),
        spelled => Some(spelled.to_owned()),
    }
}

/// Whether there is anything at the path but a folder that is empty, or has only a new repository.
fn is_taken(folder: &Path) -> bool {
    match fs::read_dir(folder) {
        Ok(mut entries) => entries.any(|entry| !entry.is_ok_and(|it| it.file_name() == ".git")),
        Err(_) => folder.symlink_metadata().is_ok(),
    }
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    File::create_new(path)?.write_all(text.as_bytes())
}

/// The commands that run a new project. One that depends on `lather-lang` was made by npm's copy of
/// this command, which is not on the user's path.
fn next_steps(template: Template, has_dependency: bool) -> Vec<String> {
    let tarball = format!("path/to/lather-lang-{}.tgz", env!("CARGO_PKG_VERSION"));
    let install = format!("npm install --save-dev {tarball}");
    let steps: &[&str] = match (template, has_dependency) {
        (Template::Program, false) => &["lather run src/main.lath"],
        (Template::Program, true) => &["npm install", "npm start"],
        (Template::Macros, false) => &["lather test"],
        (Template::Macros, true) => &["npm install", "npm test"],
        (Template::React, false) => &[&install, "npm run dev"],
        (Template::React, true) => &["npm install", "npm run dev"],
    };
    steps.iter().map(|&step| step.to_owned()).collect()
}

/// A path as one argument of `cd` in a POSIX shell.
fn shell_word(path: &str) -> String {
    let path = if path.starts_with('-') { format!("./{path}") } else { path.to_owned() };
    match path.chars().all(|it| it.is_alphanumeric() || "-_./".contains(it)) {
        true => path,
        false => format!("'{}'", path.replace('\'', r"'\''")),
    }
}
