//! The boundary between the expander and the engine that runs the bodies of procedural macros.
//! The expander sees an [`Evaluator`], the engine sees a [`MacroHost`], and neither sees more.

use std::path::{Path, PathBuf};

use lather_syntax::{Context, Diagnostic, Name, Site, Syntax};

use crate::definitions::DefinitionId;
use crate::demand::Demand;
use crate::id_type;
use crate::macros::parameters::MacroParameters;
use crate::macros::templates::Template;
use crate::macros::{MacroCall, ProcedureId};
use crate::modules::ModuleId;
use crate::problems::{Limit, Mismatch, Outcome, Problem, Reported};

/// Runs code at macro time.
pub trait Evaluator<'a> {
    /// Calls a procedure as part of the host's current call, and returns the code that its result
    /// becomes. Calls nest, since a primitive may expand a form that calls another macro.
    fn run(
        &self,
        host: &mut dyn MacroHost<'a>,
        procedure: ProcedureId,
        arguments: &[Datum<'a>],
    ) -> Outcome<Syntax<'a>>;

    /// Forgets which definitions the bindings reach, since a session has replaced some. In each
    /// pair of `restored`, the first is in force again, and must run again if the second has run.
    fn forget(&self, restored: &[(DefinitionId, DefinitionId)]);

    /// Whether macro time still holds a sequence that it has been given since this was last asked.
    fn holds_new_forms(&self) -> bool;

    /// Ends a compilation. In the next one, the state of each module's macro time starts afresh.
    fn finish(&self);
}

id_type!(
    /// A piece of work that is done once for many modules, with the files that it depends on.
    WorkId
);

/// What a running macro needs of the expander. Everything happens in the scope of the current call.
pub trait MacroHost<'a>: Demand<'a> {
    /// The macro call that is running.
    fn call(&self) -> &MacroCall<'a>;

    /// The module whose code holds the call.
    fn module(&self) -> ModuleId;

    /// Counts nodes against the limit on the size of the expansion.
    fn spend(&mut self, nodes: usize) -> Outcome<()>;

    /// Makes a context that no other identifier has.
    fn fresh_context(&mut self) -> Context;

    /// Makes a context whose names see only each other and the language of those with `like`.
    fn isolated_context(&mut self, like: Context) -> Context;

    /// The name with the same text whose punctuation means nothing.
    fn intern_whole(&mut self, name: Name) -> Name;

    /// Fills in a template with a value for each hole. `fresh` is the context of its `x#` names.
    fn fill(
        &mut self,
        template: &Template<'a>,
        fresh: Context,
        values: &[Syntax<'a>],
    ) -> Outcome<Syntax<'a>>;

    /// Matches a form against a pattern of `syntax-match`, and returns the value of each name if it
    /// fits.
    fn fit(
        &mut self,
        pattern: &'a MacroParameters<'a>,
        form: Syntax<'a>,
    ) -> Outcome<Option<Vec<Datum<'a>>>>;

    /// Finds where a form that fits none of these patterns parts from the nearest of them.
    fn mismatch(
        &mut self,
        patterns: &[&'a MacroParameters<'a>],
        form: &Syntax<'a>,
    ) -> Option<Mismatch>;

    /// Takes up to `steps` steps at the outermost call of a form.
    fn expand(&mut self, form: &Syntax<'a>, steps: usize) -> Outcome<Syntax<'a>>;

    /// Takes every step in a form, but none at a call of the macros that `stops` name.
    fn expand_all(&mut self, form: &Syntax<'a>, stops: &[Syntax<'a>]) -> Outcome<Syntax<'a>>;

    /// Declares a form's value at the top level of the call's module, and returns a symbol for it.
    fn lift(&mut self, form: Syntax<'a>, name: Name) -> Syntax<'a>;

    /// Finds the property that is attached under a key to what a symbol means.
    fn property(&mut self, subject: &Syntax<'a>, key: &Syntax<'a>) -> Outcome<PropertyValue<'a>>;

    /// Compiles a form so that it can be evaluated at macro time.
    fn compile(&mut self, form: &Syntax<'a>) -> Outcome<ProcedureId>;

    /// Answers a question about the program. Asking changes nothing in the program.
    fn ask(&mut self, question: Question<'_, 'a>) -> Outcome<Datum<'a>>;

    /// The file that a path written at `site` names, with links resolved if it exists.
    fn locate(&self, path: &str, site: Site) -> PathBuf;

    /// Reads the text of a file, which becomes a dependency of the module.
    fn read(&mut self, path: &Path) -> Outcome<&'a str>;

    /// Does `work` as the evaluation of a top-level definition, which for hygiene is a call of its
    /// own: a quote in it means what it means there.
    fn evaluating(
        &mut self,
        definition: DefinitionId,
        work: &mut dyn FnMut(&mut dyn MacroHost<'a>),
    );

    /// Does work whose result the engine will keep for later compilations.
    fn record(&mut self, work: &mut dyn FnMut(&mut dyn MacroHost<'a>)) -> WorkId;

    /// Returns whether recorded work is still up to date. If so, the current call depends on it.
    fn reuse(&mut self, work: WorkId) -> bool;

    /// Notes that the call is about to use state that its module's earlier calls may have changed.
    fn note_state(&mut self) -> Outcome<()>;

    /// Notes that the call has printed, which it must do again for each module that needs it.
    fn note_output(&mut self);

    /// The number for the next name that `gensym` makes.
    fn next_gensym(&mut self) -> usize;

    fn warn(&mut self, site: Site, problem: Problem);

    /// Reports why the current call gives no result.
    fn fail(&mut self, fault: Fault) -> Reported;

    /// Whether any error has been reported.
    fn has_errors(&self) -> bool;

    /// The name of the running macro, as its call spells it.
    fn macro_name(&self) -> Name {
        self.hygiene.expansion(self.call().expansion).name
    }

    fn call_site(&self) -> Site {
        self.call().form.site
    }

    /// The site of a form that the running macro computes.
    #[inline]
    fn computed_site(&self) -> Site {
        self.hygiene.computed_site(self.call().expansion)
    }
}

/// The value of a property.
pub enum PropertyValue<'a> {
    Known(Datum<'a>),
    /// The result of calling this procedure with no arguments.
    Computed(ProcedureId),
}

/// What a macro can ask about the program around its call.
#[derive(Clone, Copy, Debug)]
pub enum Question<'q, 'a> {
    TypeOf(Syntax<'a>),
    TypeDefinition(Syntax<'a>),
    Implements {
        type_name: Syntax<'a>,
        trait_name: Syntax<'a>,
    },
    IsBound(Syntax<'a>),
    IsDeclaredHere(Syntax<'a>),
    IsMacro(Syntax<'a>),
    /// Whether a form is of the kind with this name, such as `Expr`.
    IsKind(Syntax<'a>, &'q str),
    SameBinding(Syntax<'a>, Syntax<'a>),
    SameBinder(Syntax<'a>, Syntax<'a>),
    /// The expressions that stand directly in a form.
    Expressions(Syntax<'a>),
    /// A form with these in the places of its [`Question::Expressions`].
    WithExpressions(Syntax<'a>, &'a [Syntax<'a>]),
    Docstring(Syntax<'a>),
    ExpansionError(Syntax<'a>),
    /// The names that the module with this specifier exports.
    ModuleExports(&'q str),
    /// The JSON of this setting in the `package.json` of the calling module, or nil.
    Setting(&'q str),
    /// The parameters of the function that a symbol names.
    Parameters(Syntax<'a>),
    /// The top-level names that have the context of a symbol.
    Declarations(Syntax<'a>),
    /// The nearest folder that holds this path, from the file of the call upward.
    FolderAbove(&'q str),
    /// The symbol that the macro's own templates would give for this name, or nil outside a macro.
    OwnSymbol(Name),
}

/// A value that the expander hands to a macro.
#[derive(Clone, Debug)]
pub enum Datum<'a> {
    Nil,
    Boolean(bool),
    Text(String),
    Form(Syntax<'a>),
    Array(Vec<Datum<'a>>),
    Object(Vec<(&'static str, Datum<'a>)>),
    /// The value of a property that is not enumerable.
    Hidden(Box<Datum<'a>>),
    /// A form with the parts that its kind gives it, or an array of such.
    Matched(Vec<MatchedStep<'a>>),
}

/// One step in building a [`Datum::Matched`] on a stack, which spares macro time a recursion.
#[derive(Clone, Debug)]
pub enum MatchedStep<'a> {
    Form(Syntax<'a>),
    /// An array of the last so many values.
    Array(usize),
    /// The form, with the last values as the properties of these names.
    WithParts(Syntax<'a>, Vec<&'a str>),
}

/// Why a call at macro time failed.
#[derive(Debug)]
pub enum Fault {
    Problem(Site, Box<Problem>),
    /// What `syntax-error` threw, and nothing caught.
    Diagnostic(Box<Diagnostic>),
    Limit(Limit),
    Cancelled,
    /// The call needs a definition that has mistakes.
    Broken(DefinitionId),
    /// Something that the call asked for has failed, and has reported why.
    Reported,
}
