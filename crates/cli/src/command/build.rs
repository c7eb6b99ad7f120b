//! `lather build`: a folder of JavaScript, once or after each change.

use super::flags::Flags;
use super::session::{MessageFormat, Session};
use super::{Outcome, progress, terminal, types};
use crate::layout::STANDARD_INPUT;
use crate::{Artifact, Error, Product, Project, Unchanged, depfile, watch};
use clap::{ValueEnum, ValueHint};
use lather_files::normalize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

/// The most rebuilt modules that watch mode lists by name.
const MOST_NAMED: usize = 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules, or folders of them; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// The folder to build into
    #[arg(long, short, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out_dir: PathBuf,

    /// Keep running, and rebuild what each change affects
    #[arg(long, short)]
    watch: bool,

    /// What to write for each module
    #[arg(long, value_enum, default_value_t, value_name = "WHAT")]
    emit: Emit,

    /// Also write TypeScript declarations, as <stem>.d.mts
    #[arg(long)]
    dts: bool,

    /// Make the value of each entry's last form its default export
    #[arg(long)]
    export_result: bool,

    /// Give each module its own copy of what it uses from the library, as separate builds into
    /// one folder need
    #[arg(long)]
    inline_library: bool,

    /// List the files that were read, for Make or Ninja
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,

    /// How to report errors
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Emit {
    /// <stem>.mjs and its source map
    #[default]
    Js,
    /// <stem>.json, the program's syntax tree
    Estree,
}

pub fn run(arguments: Arguments, flags: &Flags) -> Outcome {
    let session = Session::start(&arguments.paths, flags, arguments.message_format)?;
    let mut settings = flags.settings();
    settings.out_dir = Some(arguments.out_dir.clone());
    settings.inline_library = arguments.inline_library;
    settings.options.declarations = arguments.dts;
    settings.options.export_result = arguments.export_result;
    settings.options.product = match arguments.emit {
        Emit::Js => Product::JavaScript,
        Emit::Estree => Product::Estree,
    };
    let mut project = session.open(settings)?;
    let build = Build { session: &session, arguments: &arguments, flags };
    if arguments.watch {
        return build.watch(&mut project);
    }
    session.compile(&mut project)?;
    build.write(&project).map_err(|error| session.fail(error))?;
    types::keep_current(&project, &session, flags)
}

/// One call of `lather build`.
struct Build<'a> {
    session: &'a Session,
    arguments: &'a Arguments,
    flags: &'a Flags,
}

impl Build<'_> {
    fn write(&self, project: &Project) -> Result<(), Error> {
        let Some(path) = &self.arguments.depfile else {
            return project.write(&[], Unchanged::Keep);
        };
        let depfile = Artifact {
            path: normalize(&self.session.working_folder.join(path)),
            bytes: self.depfile(project)?.into_bytes().into(),
            origin: Path::new("--depfile"),
        };
        project.write(&[depfile], Unchanged::Replace)
    }

    fn depfile(&self, project: &Project) -> Result<String, Error> {
        // A build tool knows a target by its spelling, so that has to be the caller's own.
        let out_dir = project.settings.out_dir.as_deref().unwrap_or(Path::new(""));
        let target = |entry| {
            let output = project.output_path(entry);
            let spelled =
                self.arguments.out_dir.join(output.strip_prefix(out_dir).unwrap_or(&output));
            spelled.strip_prefix(".").unwrap_or(&spelled).to_owned()
        };
        let entry_aliases = project.entries.aliases(&*project.files, &project.paths);
        let mut inputs = project.dependencies();
        inputs.extend(entry_aliases.iter().map(PathBuf::as_path));
        let inputs = inputs.into_iter().filter(|it| !it.ends_with(STANDARD_INPUT));
        depfile(
            &Vec::from_iter(project.entries().map(target)),
            &Vec::from_iter(inputs.map(|path| self.session.shorten(path))),
        )
    }

    fn watch(&self, project: &mut Project) -> Outcome {
        let mut is_first = true;
        let mut react = |project: &Project, compiled: Result<Vec<PathBuf>, Error>| {
            let summary = match self.finish(project, compiled) {
                Ok(compiled) if is_first => {
                    format!("built {}", terminal::count(compiled.len(), "file"))
                }
                Ok(compiled) => format!("rebuilt {}", self.name(&compiled)),
                Err(_) => "the build failed, and the output is as it was".to_owned(),
            };
            is_first = false;
            terminal::error_line(&format!("{summary}; watching for changes"));
            ControlFlow::Continue(())
        };
        watch(project, &mut progress::compile, &mut react).map_err(|error| self.session.fail(error))
    }

    fn finish(
        &self,
        project: &Project,
        compiled: Result<Vec<PathBuf>, Error>,
    ) -> Outcome<Vec<PathBuf>> {
        let compiled = compiled.map_err(|error| self.session.fail(error))?;
        self.session.report(&project.report())?;
        self.write(project).map_err(|error| self.session.fail(error))?;
        types::keep_current(project, self.session, self.flags)?;
        Ok(compiled)
    }

    fn name(&self, compiled: &[PathBuf]) -> String {
        match compiled.split_at(compiled.len().min(MOST_NAMED)) {
            ([], _) => "nothing".to_owned(),
            (named, []) => self.session.list(named),
            (named, rest) => format!("{} and {} more", self.session.list(named), rest.len()),
        }
    }
}
