//! A session: inputs go in one at a time, and scripts for one global scope come out.
//!
//! All inputs are expanded in the scope of one module, by one expander, so macros and what they
//! keep at macro time last. An input with a mistake leaves that scope as it was.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use lather_emit::ScriptNames;
use lather_emit::ir::Block;
use lather_expand::{Expander, Keep, Mode};
use lather_ide::{Description, describe_in, own_names};
use lather_inspect::{View, draw_step};
use lather_link::{ScriptLinker, Scripts, VariableChanges, WholePaths, emit_script};
use lather_model::{
    History, ModuleCore, ModuleId, Outcome, Program, Reported, StepFilter, nearest, public_names,
};
use lather_syntax::{Diagnostic, Edition, pretty_in};
use rustc_hash::FxHashMap;

use crate::compile::{check_purity, report_all};
use crate::compiler::Compiler;
use crate::views::view_mode;

/// How wide an expansion is printed.
const WIDTH: usize = 80;

/// A REPL session, which holds what its inputs have declared. [`Compiler::with_session`] makes one.
pub struct Session<'s, 'a> {
    compiler: &'s Compiler,
    expander: &'s mut Expander<'a>,
    folder: PathBuf,
    inputs: usize,
    has_hit_limit: bool,
    linker: ScriptLinker,
}

/// The result of one request to a session, with its diagnostics.
#[derive(Debug)]
pub struct Reply<T> {
    /// What was asked for, or `None` after an error.
    pub result: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Compiler {
    /// Gives `work` a session whose relative paths start from `folder`, which is canonical.
    pub fn with_session<T>(&self, folder: &Path, work: impl FnOnce(&mut Session) -> T) -> T {
        let path = folder.join("<input>");
        self.with_expander(&path, Mode::default(), Some(Rc::new(WholePaths)), |expander| {
            expander.begin_session(path.clone());
            work(&mut Session {
                compiler: self,
                expander,
                folder: folder.to_owned(),
                inputs: 0,
                has_hit_limit: false,
                linker: ScriptLinker::default(),
            })
        })
    }
}

impl<'a> Session<'_, 'a> {
    /// Adds an input to the session. The caller is to run [`Scripts::library`] in any case.
    pub fn compile(&mut self, text: &str) -> Reply<Scripts> {
        let scripts = self.run_time_block(text).and_then(|block| {
            let scripts = self.linker.link(self.expander, &block, input_name(self.inputs));
            scripts.map_err(|problems| report_all(self.expander, problems))
        });
        let reply = self.reply(scripts);
        match reply.result {
            Some(_) => self.expander.accept_input(),
            None => self.retract(),
        }
        reply
    }

    /// The edition of the session's inputs.
    pub fn edition(&self) -> Edition {
        self.expander.modules[ModuleId::ENTRY].edition
    }

    /// Takes back the latest input, as when what it imports cannot be loaded.
    pub fn retract(&mut self) {
        if self.expander.retract_input() {
            self.linker.retract();
        }
    }

    /// Returns the JavaScript for an input, which is not added to the session.
    pub fn javascript(&mut self, text: &str) -> Reply<String> {
        let emitted = self.run_time_block(text).and_then(|block| {
            let (variables, names) = (&VariableChanges::default(), &mut ScriptNames::default());
            emit_script(self.expander, &block, variables, names)
                .map_err(|problems| report_all(self.expander, problems))
        });
        let code = |code: &str| {
            let code = code.trim_start_matches("\"use strict\";").trim_end();
            code.trim_end_matches("\nundefined;").trim().to_owned()
        };
        let reply = self.reply(emitted.map(|output| code(&output.code)));
        self.retract();
        reply
    }

    /// Returns each form of an input with no macro call left in it. The input is not added.
    pub fn expand(&mut self, text: &str) -> Reply<Vec<String>> {
        let edition = self.edition();
        self.inspect(text, |program, _, view| {
            view.forms
                .into_iter()
                .flatten()
                .map(|form| pretty_in(edition, form, &program.names, WIDTH))
                .collect()
        })
    }

    /// Returns a drawing of each step of an input's expansion, outermost first. The input is not
    /// added.
    pub fn steps(&mut self, text: &str) -> Reply<Vec<String>> {
        self.inspect(text, |program, history, view| {
            let all = history.steps.values().chain(history.derives.values().flatten());
            let steps: FxHashMap<_, _> = all.map(|step| (step.expansion, step)).collect();
            view.taken.iter().flatten().map(|id| draw_step(program, steps[id])).collect()
        })
    }

    /// Describes a name of the session's, or a built-in.
    pub fn describe(&mut self, name: &str) -> Reply<Description> {
        self.begin(Mode::default());
        let found = describe_in(self.expander, ModuleId::ENTRY, name)
            .or_else(|| self.compiler.describe(name, None).ok());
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
        let own = own_names(self.expander, ModuleId::ENTRY).into_iter().map(str::to_owned);
        let mut names: Vec<String> = own.chain(public_names().map(str::to_owned)).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn begin(&mut self, mode: Mode) {
        self.expander.begin_input(mode);
        self.linker.begin(self.expander);
    }

    fn expand_input(&mut self, text: &str, mode: Mode) -> Outcome<ModuleCore<'a>> {
        self.begin(mode);
        self.inputs += 1;
        self.expander.expand_input(self.folder.join(input_name(self.inputs)), text)
    }

    /// Expands and checks an input, and returns the part of it that is to run.
    fn run_time_block(&mut self, text: &str) -> Outcome<Block<'a>> {
        let forms = self.expand_input(text, Mode::default())?;
        check_purity(self.expander, &forms);
        let has_failed = forms.iter().any(|(_, unit)| unit.is_broken)
            || self.expander.modules[ModuleId::ENTRY].is_incomplete;
        if self.has_hit_limit && has_failed && !self.expander.has_errors() {
            // Another module's definition is expanded once, when an input first needs it.
            let message = "this needs a definition that an earlier input's limit cut short";
            self.expander.add_diagnostic(Diagnostic::error("broken-definition", message));
        }
        self.without_errors(())?;
        let block = self.linker.run_time_block(self.expander, &forms);
        let block = block.map_err(|problems| report_all(self.expander, problems))?;
        self.without_errors(block)
    }

    /// Expands an input with its history kept, where an unbound name is no error, and takes it
    /// back.
    fn inspect<T>(
        &mut self,
        text: &str,
        show: impl FnOnce(&Program<'a>, &History<'a>, View<'a>) -> T,
    ) -> Reply<T> {
        let shown = self.expand_input(text, view_mode(Keep::Steps)).and_then(|_| {
            let history = self.expander.take_history();
            let forms = self.without_errors(self.expander.modules[ModuleId::ENTRY].forms)?;
            let view = View::new(self.expander, &history, forms, StepFilter::ALL);
            Ok(show(self.expander, &history, view))
        });
        let reply = self.reply(shown);
        self.retract();
        reply
    }

    fn without_errors<T>(&self, result: T) -> Outcome<T> {
        if self.expander.has_errors() { Err(Reported) } else { Ok(result) }
    }

    fn reply<T>(&mut self, outcome: Outcome<T>) -> Reply<T> {
        self.has_hit_limit |= self.expander.has_hit_limit();
        Reply { result: outcome.ok(), diagnostics: self.expander.take_diagnostics() }
    }
}

/// What diagnostics and source maps call the input with this number.
fn input_name(number: usize) -> String {
    format!("<input {number}>")
}
