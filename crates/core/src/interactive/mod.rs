//! A session: inputs go in one at a time, and scripts for one global scope come out.
//!
//! All inputs are expanded in the scope of one module, by one expander, so macros and what they
//! keep at macro time last. An input with a mistake leaves that scope as it was.

pub(crate) mod redefinition;
mod scripts;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bumpalo::Bump;
use lather_emit::ScriptNames;
use lather_files::FileSystem;
use lather_syntax::{
    Context, Diagnostic, Names, ReadError, ReadErrorKind, Reader, Site, Syntax, pretty,
};
use rustc_hash::FxHashMap;

use self::redefinition::Checkpoint;
use self::scripts::Linker;
pub use self::scripts::Scripts;
use crate::check::purity;
use crate::compile::with_expander;
use crate::expand::body::{Item, Items};
use crate::expand::builtins::public_names;
use crate::expand::definitions::Core;
use crate::expand::modules::{ModuleId, Stage};
use crate::expand::problem::Problem;
use crate::expand::record::Record;
use crate::expand::report::nearest;
use crate::expand::scope::Order;
use crate::expand::{Expander, Outcome, Progress, Reported};
use crate::inspect::rebuild::Steps;
use crate::inspect::{View, log};
use crate::memory::Arenas;
use crate::{Description, Imported, Layout, Options, analysis};

const WIDTH: usize = 80;

/// The names that the inputs so far have declared. [`with_session`] makes one.
pub struct Session<'s, 'a> {
    expander: &'s mut Expander<'a>,
    folder: PathBuf,
    inputs: usize,
    /// How many top-level forms the inputs have had.
    forms: usize,
    /// How things stood before the latest input, while that can be taken back.
    checkpoint: Option<Checkpoint>,
    has_hit_limit: bool,
    linker: Linker,
}

/// What came of an input.
#[derive(Debug)]
pub struct Reply<T> {
    /// Absent after an error.
    pub result: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
}

type Forms<'a> = Vec<(Item<'a>, Core<'a>)>;

/// Gives `work` a session whose relative paths start from `folder`, which is canonical.
pub fn with_session<T>(
    files: &Arc<dyn FileSystem>,
    folder: &Path,
    options: &Options,
    work: impl FnOnce(&mut Session) -> T,
) -> T {
    let (arenas, path) = (Arenas::default(), folder.join("<input>"));
    with_expander(&arenas, files.clone(), &path, options, |expander| {
        expander.layout = Some(&WholePaths);
        expander.add_module(path.clone());
        expander.modules[ModuleId::ENTRY].stage = Stage::Swept;
        work(&mut Session {
            expander,
            folder: folder.to_owned(),
            inputs: 0,
            forms: 0,
            checkpoint: None,
            has_hit_limit: false,
            linker: Linker::default(),
        })
    })
}

/// How a text ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Whole,
    /// It has a mistake that more text cannot mend.
    Mistaken,
    /// Between forms, with brackets still open.
    InBrackets,
    /// In a string or a comment, or where a form must follow.
    Unfinished,
}

impl Ending {
    pub fn of(text: &str, max_nesting: usize) -> Ending {
        let arena = Bump::new();
        let (names, context) = (&mut Names::new(&arena), Context::default());
        let errors = Reader { arena: &arena, names, context, max_nesting }.read(text, 1).errors;
        let is_bracket =
            |error: &ReadError| matches!(error.kind, ReadErrorKind::UnclosedBracket(_));
        match &errors[..] {
            [] => Ending::Whole,
            _ if errors.iter().all(is_bracket) => Ending::InBrackets,
            _ if errors.iter().all(ReadError::is_unfinished) => Ending::Unfinished,
            _ => Ending::Mistaken,
        }
    }

    pub fn needs_more(self) -> bool {
        matches!(self, Ending::InBrackets | Ending::Unfinished)
    }
}

impl<'a> Session<'_, 'a> {
    /// Adds an input to the session. The caller is to run [`Scripts::library`] in any case.
    pub fn compile(&mut self, text: &str) -> Reply<Scripts> {
        let name = self.begin();
        let forms = self.read(&name, text).map(|forms| self.expand_forms(&forms));
        let scripts = forms.and_then(|forms| {
            self.check(&forms)?;
            self.linker.link(self.expander, &forms, name)
        });
        let reply = self.reply(scripts);
        match reply.result {
            Some(_) => self.expander.note_reuses(),
            None => self.retract(),
        }
        reply
    }

    /// Takes back the latest input, as when what it imports cannot be loaded.
    pub fn retract(&mut self) {
        if let Some(checkpoint) = self.checkpoint.take() {
            self.expander.roll_back(checkpoint);
            self.linker.retract();
        }
    }

    /// The JavaScript for an input, which is not added to the session.
    pub fn javascript(&mut self, text: &str) -> Reply<String> {
        let name = self.begin();
        let forms = self.read(&name, text).map(|forms| self.expand_forms(&forms));
        let emitted = forms.and_then(|forms| {
            self.check(&forms)?;
            let block = self.linker.run_time_block(self.expander, &forms)?;
            scripts::emit(self.expander, &block, &mut ScriptNames::default())
        });
        let code = |code: &str| {
            let code = code.trim_start_matches("\"use strict\";").trim_end();
            code.trim_end_matches("\nundefined;").trim().to_owned()
        };
        let reply = self.reply(emitted.map(|output| code(&output.code)));
        self.retract();
        reply
    }

    /// Each form of an input with no macro call left in it. The input is not added.
    pub fn expand(&mut self, text: &str) -> Reply<Vec<String>> {
        self.inspect(text, |expander, record, forms| {
            let forms = View::new(expander, record, forms, Steps::ALL).forms;
            forms.into_iter().flatten().map(|form| pretty(form, &expander.names, WIDTH)).collect()
        })
    }

    /// A drawing of each step of an input's expansion, outermost first. The input is not added.
    pub fn steps(&mut self, text: &str) -> Reply<Vec<String>> {
        self.inspect(text, |expander, record, forms| {
            let taken = View::new(expander, record, forms, Steps::ALL).taken.concat();
            let all = record.steps.values().chain(record.derives.values().flatten());
            let steps: FxHashMap<_, _> = all.map(|step| (step.expansion, step)).collect();
            let draw = |id| log::draw(expander, id, &steps[&id].call, &steps[&id].result);
            taken.into_iter().map(draw).collect()
        })
    }

    /// Describes a name of the session's, or a built-in.
    pub fn describe(&mut self, name: &str) -> Reply<Description> {
        self.begin();
        let found = analysis::describe_in(self.expander, ModuleId::ENTRY, name).or_else(|| {
            analysis::describe(&self.expander.files, name, None, self.expander.options).ok()
        });
        let found = found.ok_or_else(|| {
            let names = self.names();
            let near = nearest(name, names.iter().map(String::as_str));
            self.expander.add_diagnostic(Diagnostic {
                hint: near.map(|near| format!("did you mean `{near}`?")),
                ..Diagnostic::error("unknown-name", format!("nothing here is called `{name}`"))
            })
        });
        self.reply(found)
    }

    /// The names that the next input can use, sorted.
    pub fn names(&self) -> Vec<String> {
        let (expander, module) = (&*self.expander, &self.expander.modules[ModuleId::ENTRY]);
        let own = (expander.scopes.latest_first(module.scope))
            .map(|binding| expander.scopes[binding].identifier)
            .filter(|identifier| identifier.context == module.context)
            .map(|identifier| expander.text(identifier.name))
            .filter(|name| !name.contains('\n'));
        let mut names: Vec<String> = own.map(str::to_owned).collect();
        names.extend(public_names().map(str::to_owned));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Starts an input with the limits unspent, and gives the name of its source.
    fn begin(&mut self) -> String {
        let expander = &mut *self.expander;
        expander.progress = Progress::Running;
        expander.budget = expander.options.limits.expand_size.try_into().unwrap_or(isize::MAX);
        expander.failures = 0;
        expander.speculation = Default::default();
        expander.unbound.clear();
        expander.excused.clear();
        let module = &mut expander.modules[ModuleId::ENTRY];
        (module.exports, module.is_incomplete) = (Default::default(), false);
        self.checkpoint = Some(expander.checkpoint());
        self.linker.begin(expander);
        format!("<input {}>", self.inputs + 1)
    }

    fn read(&mut self, name: &str, text: &str) -> Outcome<Vec<Syntax<'a>>> {
        let (expander, path) = (&mut *self.expander, self.folder.join(name));
        self.inputs += 1;
        let limit = expander.options.limits.source_size;
        if text.len() as u64 > limit {
            let problem = Problem::FileTooLarge { file: name.to_owned(), limit };
            return expander.fail(Site::NONE, problem);
        }
        expander.modules_by_path.insert(path.clone(), ModuleId::ENTRY);
        let source = expander.sources.add(path, expander.arena.alloc_str(text));
        let context = expander.modules[ModuleId::ENTRY].context;
        let (forms, is_whole) = expander.read_forms(source, 0..text.len(), context);
        if is_whole { Ok(forms) } else { Err(Reported) }
    }

    /// The three sweeps, over forms that stand after those of all earlier inputs.
    fn expand_forms(&mut self, forms: &[Syntax<'a>]) -> Forms<'a> {
        const ID: ModuleId = ModuleId::ENTRY;
        let expander = &mut *self.expander;
        let mut items: Items = (forms.iter().zip(self.forms..))
            .map(|(form, index)| Item::new(*form, Order::new(index, 0), false))
            .collect();
        self.forms += forms.len();
        let earlier_imports = expander.modules[ID].imports.len();

        expander.modules[ID].stage = Stage::Declaring;
        expander.in_module(ID, |expander| expander.declare_items(&mut items));
        (expander.modules[ID].items, expander.modules[ID].stage) = (items, Stage::Declared);
        expander.sweep_module(ID);
        let cores = expander.modules[ID].items.clone().into_iter().map(|item| {
            expander.resume_at_top_level();
            (item, expander.item_core(&item, ID))
        });
        let cores = cores.collect();
        expander.resume_at_top_level();

        // That a file has gone since an earlier input imported it is no fault of this one.
        let earlier: Vec<_> = expander.modules[ID].imports.drain(..earlier_imports).collect();
        expander.check_imports(ID);
        expander.modules[ID].imports.splice(0..0, earlier);
        cores
    }

    fn check(&mut self, forms: &Forms<'a>) -> Outcome<()> {
        let expander = &mut *self.expander;
        if expander.has_pure_functions && !expander.has_errors() {
            purity::check(expander, forms.iter().flat_map(|(_, core)| core.body));
        }
        if self.has_hit_limit && expander.failures > 0 && !expander.has_errors() {
            // Another module's definition is expanded once, when an input first needs it.
            let message = "this needs a definition that an earlier input's limit cut short";
            expander.add_diagnostic(Diagnostic::error("broken-definition", message));
        }
        if expander.has_errors() { Err(Reported) } else { Ok(()) }
    }

    /// Expands an input on the record, where an unbound name is no error, and takes it back.
    fn inspect<T>(
        &mut self,
        text: &str,
        view: impl FnOnce(&mut Expander<'a>, &Record<'a>, &[Syntax<'a>]) -> T,
    ) -> Reply<T> {
        let name = self.begin();
        let viewed = self.read(&name, text).and_then(|forms| {
            self.expander.record = Some(Record::default());
            self.expander.tolerates_unbound = true;
            let forms: Vec<Syntax> = forms.iter().map(|form| self.expander.number(form)).collect();
            self.expand_forms(&forms);
            self.expander.tolerates_unbound = false;
            let record = self.expander.record.take().unwrap_or_default();
            match self.expander.has_errors() {
                true => Err(Reported),
                false => Ok(view(self.expander, &record, &forms)),
            }
        });
        let reply = self.reply(viewed);
        self.retract();
        reply
    }

    fn reply<T>(&mut self, outcome: Outcome<T>) -> Reply<T> {
        self.has_hit_limit |= !self.expander.limit_diagnostics.is_empty();
        Reply { result: outcome.ok(), diagnostics: self.expander.take_diagnostics() }
    }
}

/// A script is in no folder, so it imports a file by its whole path.
struct WholePaths;

impl Layout for WholePaths {
    fn specifier(&self, imported: &Imported) -> String {
        let (Imported::Source(path) | Imported::Asset(path)) = imported;
        path.to_string_lossy().into_owned()
    }

    fn library(&self) -> Option<String> {
        None
    }

    fn source_name(&self, source: &Path) -> String {
        source.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}
