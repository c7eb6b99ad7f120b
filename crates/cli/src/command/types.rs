//! `lather types`: declarations beside each module, through which TypeScript can import it.

use super::flags::Flags;
use super::session::{MessageFormat, Session};
use super::{Outcome, progress, terminal};
use crate::entries::list;
use crate::{Error, Project, Settings, watch};
use lather_files::{is_in_package, nearest_manifest};
use std::fs;
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

/// The first line of each file that may be replaced or removed. The npm package's plugins write the
/// same, in `declarations.js`.
const HEADER: &str = "// Written by Lather, which will replace any change.\n";

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules, or folders of them
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Keep running, and write them again after each change
    #[arg(long, short)]
    watch: bool,
}

pub fn run(arguments: Arguments, flags: &Flags) -> Outcome {
    let session = Session::start(&arguments.paths, flags, MessageFormat::Human)?;
    let mut project = session.open(settings(flags))?;
    if !arguments.watch {
        let compiled = session.compile(&mut project);
        return write(&project).map_err(|error| session.fail(error)).and(compiled);
    }
    let mut react = |project: &Project, compiled: Result<Vec<PathBuf>, Error>| {
        // Each failure is reported, and is no reason to stop watching.
        let written = compiled.and_then(|_| write(project)).map_err(|error| session.fail(error));
        let _ = written.and_then(|()| session.report(&project.report()));
        terminal::error_line("watching for changes");
        ControlFlow::Continue(())
    };
    watch(&mut project, &mut progress::compile, &mut react).map_err(|error| session.fail(error))
}

/// Writes the declarations of a project that has just been built, if its `package.json` asks.
pub fn keep_current(built: &Project, session: &Session, flags: &Flags) -> Outcome {
    let manifest = nearest_manifest(&*built.files, &built.entries.base.join("entry"));
    if !manifest.is_some_and(|(_, manifest)| manifest["lather"]["declarations"] == true) {
        return Ok(());
    }
    let mut settings = settings(flags);
    (settings.options.print, settings.options.log) = (None, None);
    let mut project = ManuallyDrop::into_inner(session.open(settings)?);
    project.compile();
    write(&project).map_err(|error| session.fail(error))
}

fn settings(flags: &Flags) -> Settings {
    let mut settings = flags.settings();
    settings.options.declarations = true;
    settings
}

/// Writes the declarations of each module that compiled, and removes those of any that is gone.
fn write(project: &Project) -> Result<(), Error> {
    for (module, output) in project.outputs() {
        let Some((path, declarations)) = path_for(module).zip(output.declarations.as_ref()) else {
            continue;
        };
        if module.has_root() && !is_in_package(module) {
            replace(&path, &format!("{HEADER}{declarations}"))
                .map_err(|cause| Error::Unwritable { path, cause })?;
        }
    }
    for folder in &project.entries.folders {
        for path in list(folder).unwrap_or_default().into_keys().map(|name| folder.join(name)) {
            let is_orphan = module_for(&path).is_some_and(|module| !module.exists());
            if is_orphan && fs::read(&path).is_ok_and(|old| old.starts_with(HEADER.as_bytes())) {
                fs::remove_file(&path).map_err(|cause| Error::Unwritable { path, cause })?;
            }
        }
    }
    Ok(())
}

/// Where TypeScript looks for the declarations of a module: `a.d.lath.ts` for `a.lath`.
fn path_for(module: &Path) -> Option<PathBuf> {
    Some(
        module
            .with_extension("d")
            .with_added_extension(module.extension()?)
            .with_added_extension("ts"),
    )
}

/// The module whose declarations a file would be.
fn module_for(path: &Path) -> Option<PathBuf> {
    let (stem, extension) = path.file_name()?.to_str()?.strip_suffix(".ts")?.rsplit_once(".d.")?;
    Some(path.with_file_name(format!("{stem}.{extension}")))
}

/// Gives a file this text, unless it has that already or someone else wrote it.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    match fs::read(path) {
        Ok(old) if old == text.as_bytes() || !old.starts_with(HEADER.as_bytes()) => return Ok(()),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
        _ => {}
    }
    let mut builder = tempfile::Builder::new();
    let draft = builder
        .prefix(".lather-")
        .make_in(path.parent().unwrap_or(path), |it| fs::File::create_new(it));
    let mut draft = draft?;
    draft.write_all(text.as_bytes())?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
