//! The mistakes that the expander and its clients find, each with the facts that its message needs.

mod diagnostics;
mod guesses;
mod habits;
mod messages;
mod mismatches;
pub mod suggestions;
mod warnings;
mod wording;

use lather_emit::Misplaced;
use lather_files::OutOfReach;
use lather_syntax::{Name, ReadError, Site};

pub use self::guesses::Guess;
pub use self::habits::Habit;
pub use self::mismatches::{Mismatch, Reason};
pub use self::warnings::Warning;
use crate::macros::MacroId;
use crate::options::Limits;
use crate::special::Special;

/// A mistake that has been reported, so that its caller need only give up.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

/// The result of work that reports its own mistakes.
pub type Outcome<T> = Result<T, Reported>;

/// A mistake in a program, with the facts that its message needs.
#[derive(Debug)]
pub enum Problem {
    // Files and modules
    Read(ReadError),
    MissingFile(String),
    UnreadableFile {
        file: String,
        reason: String,
    },
    FileTooLarge {
        file: String,
        limit: u64,
    },
    UnknownPackage(String),
    UnknownLanguage(String),
    UnknownLanguageInManifest {
        file: String,
        extension: String,
        value: String,
    },
    NoLanguage {
        file: String,
        extension: String,
    },
    UnknownEdition(String),
    UnknownEditionInManifest {
        file: String,
        value: String,
    },
    LanguageCycle(String),
    MissingExport {
        name: Name,
        specifier: String,
        is_private: bool,
        nearest: Option<String>,
    },
    NamedImportOfJson,
    MissingDefault {
        specifier: String,
        name: Name,
    },
    ExportedTwice {
        name: Name,
        earlier: Site,
    },
    NothingToExport,
    NotAtTopLevel(Special),
    NotInBody(Special),

    // Names
    Unbound {
        name: Name,
        hint: Option<String>,
    },
    DeclaredTwice {
        name: Name,
        earlier: Site,
    },
    DeclaredLate {
        name: Name,
        call: Site,
    },
    NotAValue {
        name: Name,
        what: NonValue,
    },
    NotAnExpression(Name),
    NamedArgument(Name),
    OutOfReach(Name),
    OutsideItsScope(Name),
    UnknownLabel(Name),
    UnknownCase(Name),
    StrayNumberedArgument(Name),

    // Shapes
    Malformed {
        name: Name,
        special: Special,
    },
    Expected {
        what: &'static str,
        found: String,
    },
    BindingWithoutValue,
    FunctionWithout(&'static str),
    RestNotLast,
    ArrowWithoutArguments,
    MethodWithoutReceiver(Name),
    MisplacedSpread,
    DefaultInMatch,
    InvalidRegex(String),
    ElseWithoutResult,
    NotAClause(String),
    LetWithPattern,
    PatternWithBody,
    ArgumentOfRead(String),
    NotAPlace {
        setter: Option<Name>,
    },
    Unassignable {
        name: Name,
        what: &'static str,
    },
    Arity {
        name: Name,
        least: usize,
        most: Option<usize>,
        given: usize,
        defined: Site,
    },
    Misplaced(Misplaced),

    // Macros
    UnquoteOutsideTemplate,
    TildeOutsideTemplate,
    SpliceOutsideSequence,
    CannotSplice(String),
    OddSplice,
    /// A symbol with a `~` in it, which follows the character `before`.
    UnquoteInName {
        name: Name,
        before: char,
    },
    /// `~name.property`, where `name` holds a form.
    NoProperty {
        name: String,
        property: String,
    },
    WrongDepth {
        name: Name,
        bound: usize,
        used: usize,
        pattern: Site,
    },
    UnequalLengths([(Name, usize); 2]),
    PartDepths {
        name: Name,
        earlier: Site,
    },
    UnknownPart {
        kind: MacroId,
        name: String,
        nearest: String,
    },
    BadParameters(&'static str),
    PseudoParameterNotFirst,
    KindNeedsRest,
    UnknownKind {
        name: String,
        nearest: Option<String>,
    },
    NoClause {
        name: Name,
        definition: MacroId,
        given: usize,
        mismatch: Option<Box<Mismatch>>,
    },
    /// A form fits this pattern of a `syntax-match`, but not its guard, and fits no other clause.
    GuardRefused {
        found: String,
        pattern: Site,
    },
    NoPattern {
        found: String,
        patterns: Vec<String>,
        mismatch: Option<Box<Mismatch>>,
    },

    WrongResult {
        name: Name,
        wanted: String,
        found: String,
    },
    Cycle(Vec<Name>),
    Limit {
        limit: Limit,
        limits: Limits,
        culprit: Option<Name>,
    },

    Cancelled,

    // Macro time
    RunTimeLocal(Name),
    NoValueAtMacroTime(Name),
    MacroTimeOnly {
        name: Name,
        primitive: Name,
    },
    NotCode {
        culprit: Name,
        what: String,
    },
    Thrown {
        culprit: Name,
        message: String,
        /// Where the program's own code was, innermost first.
        frames: Vec<Site>,
    },
    /// A message from `syntax-error`, `syntax-report` or `syntax-warning`.
    Raised {
        message: String,
        notes: Vec<(String, Site)>,
        hint: Option<String>,
    },
    /// A lifted form mentions this local variable, or `this`.
    LiftedLocal(Name),
    Unloadable(OutOfReach, String),
    ImportAtMacroTime {
        specifier: String,
        reason: String,
    },

    // Types
    Mismatch {
        what: String,
        wanted: String,
        found: String,
    },
    FieldCount {
        name: Name,
        fields: usize,
        given: usize,
    },
    UnionCalled(Name),
    UnknownDerive {
        name: Name,
        nearest: Option<String>,
    },
    IncompleteImpl {
        trait_name: Name,
        missing: Vec<String>,
    },
    MisplacedSelfMacro,
    AmbiguousSelfMacro {
        name: String,
        owners: Vec<Name>,
    },
    Impure {
        function: Option<Name>,
        what: String,
        is_argument: bool,
    },

    /// A probable mistake in a program that compiles.
    Warning(Warning),
}

/// What a name can mean that has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NonValue {
    SpecialForm,
    Macro,
    Trait,
    Type,
    Kind,
}

/// One of the [`Limits`] on an expansion that can be exceeded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Depth,
    Size,
    Time,
    Memory,
}

/// Problems that a client of the expander has found, for the driver to report.
pub type Problems = Vec<(Site, Problem)>;

impl Problem {
    /// Whether the mistake is in calling a macro, and not in the code that the call gave.
    fn is_about_macro_call(&self) -> bool {
        matches!(
            self,
            Problem::FileTooLarge { .. }
                | Problem::CannotSplice(_)
                | Problem::OddSplice
                | Problem::NoClause { .. }
                | Problem::NoPattern { .. }
                | Problem::GuardRefused { .. }
                | Problem::UnequalLengths(_)
                | Problem::NoProperty { .. }
                | Problem::WrongResult { .. }
                | Problem::Cycle(_)
                | Problem::Limit { .. }
                | Problem::NoValueAtMacroTime(_)
                | Problem::MacroTimeOnly { .. }
                | Problem::NotCode { .. }
                | Problem::Thrown { .. }
                | Problem::Raised { .. }
                | Problem::Unloadable(..)
                | Problem::ImportAtMacroTime { .. }
        )
    }

    /// Converts the errors of `emit` to problems.
    pub fn all_misplaced(faults: Vec<Misplaced>) -> Problems {
        faults.into_iter().map(|fault| (fault.site, Problem::Misplaced(fault))).collect()
    }
}
