//! The expander: forms in, core out.
//!
//! One [`Expander`] compiles one module. It reads the modules that this one imports as far as it
//! needs them, reports each mistake and carries on, and reaches macro time only through
//! [`MacroTime`].

pub mod body;
pub mod builtins;
mod declaring;
pub mod definitions;
pub mod exports;
pub mod expression;
pub mod forms;
pub mod hygiene;
pub mod imports;
pub mod languages;
pub mod macros;
pub mod modules;
pub mod namespaces;
pub mod primitive;
pub mod problem;
pub mod questions;
pub mod record;
pub mod report;
pub mod resolve;
mod room;
pub mod scope;
pub mod special;
pub mod speculation;
mod splicing;
pub mod table;
mod wording;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use bumpalo::Bump;
use lather_emit::ir::Expr;
use lather_files::FileSystem;
use lather_syntax::{Diagnostic, Name, Names, Site, Sources, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use self::builtins::Builtins;
use self::definitions::{Definition, DefinitionId};
use self::forms::functions::Numbered;
use self::forms::records::{TypeId, Types};
use self::hygiene::Hygiene;
use self::imports::{Import, ImportId};
use self::macros::{Call, Macros};
use self::modules::{Module, ModuleId};
use self::namespaces::Namespaces;
use self::record::Record;
use self::report::Unbound;
use self::scope::{BindingId, ScopeId, Scopes};
use self::speculation::Speculation;
use self::table::Table;
use crate::check::types::Type;
use crate::declarations::outlines::Outlines;
use crate::interactive::redefinition::Earlier;
use crate::memory::{Arenas, Pager};
use crate::{Layout, Options};

/// A mistake that has been reported, so that its caller need only give up.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Outcome<T> = Result<T, Reported>;

/// What runs the bodies of procedural macros.
pub trait MacroTime<'a> {
    /// Calls a function as part of [`Expander::call`], and gives the code that its result becomes.
    fn run(
        &self,
        expander: &mut Expander<'a>,
        procedure: &'a Expr<'a>,
        arguments: &[Argument<'a>],
    ) -> Outcome<Syntax<'a>>;

    /// Forgets what bindings reach, since some have other definitions now. Of each pair, the first
    /// is in force again, and must run again if the second has.
    fn forget(&self, restored: &[(DefinitionId, DefinitionId)]);
}

#[derive(Clone, Copy, Debug)]
pub enum Argument<'a> {
    Form(Syntax<'a>),
    /// `&env`
    Environment,
    /// What a derive gets.
    TypeDefinition(TypeId),
}

pub struct Expander<'a> {
    /// For core, and all else but forms.
    pub arena: &'a Bump,
    pub forms: &'a Bump,
    pager: Pager,
    pub options: &'a Options,
    pub files: Arc<dyn FileSystem>,
    /// The project's folder.
    pub root: PathBuf,
    pub macro_time: Rc<dyn MacroTime<'a> + 'a>,
    /// Spells the paths of dynamic imports, if there is to be output.
    pub layout: Option<&'a dyn Layout>,

    pub names: Names<'a>,
    pub sources: Sources<'a>,
    pub hygiene: Hygiene,
    pub scopes: Scopes<'a>,
    pub builtins: Builtins,
    pub namespaces: Namespaces,
    pub modules: Table<ModuleId, Module<'a>>,
    pub modules_by_path: FxHashMap<PathBuf, ModuleId>,
    pub imports: Table<ImportId, Import<'a>>,
    /// The names under which each binding has been imported.
    pub aliases: FxHashMap<BindingId, Vec<Name>>,
    /// The imports that are being followed.
    pub following: FxHashSet<BindingId>,
    /// For each variable that another module assigns, the function that does it.
    pub assigners: FxHashMap<BindingId, BindingId>,
    pub definitions: Table<DefinitionId, Definition<'a>>,
    pub macros: Macros<'a>,
    pub types: Types<'a>,
    /// The methods that the classes and impls expanded so far define.
    pub method_names: FxHashSet<&'a str>,
    /// Whether any `fx` has been declared or expanded, without which there is no purity to check.
    pub has_pure_functions: bool,

    pub place: Place<'a>,
    /// The macro call whose body is running.
    pub call: Option<Call<'a>>,
    /// The macros and definitions that are being compiled, outermost first.
    pub needed: Vec<Name>,
    /// Variables declared by operands, which wait for the block around them.
    pub hoisted: Vec<BindingId>,
    pub numbered: Numbered,
    pub speculation: Speculation<'a>,
    pub record: Option<Record<'a>>,
    pub earlier: Earlier,
    pub outlines: Outlines<'a>,

    pub diagnostics: Vec<Diagnostic>,
    /// Kept apart, since a limit stands even if it was hit in a trial.
    pub limit_diagnostics: Vec<Diagnostic>,
    /// How many mistakes have been met, whether or not each was worth a diagnostic.
    pub failures: usize,
    pub unbound: Vec<Unbound>,
    /// Whether an unbound name is no error, unless a macro needs it.
    pub tolerates_unbound: bool,
    /// Names that a failed macro call may have been meant to declare.
    pub excused: FxHashSet<Name>,
    pub progress: Progress,
    /// How many more nodes the expansion may have.
    pub budget: isize,
    /// How many forms are around the one being expanded.
    pub nesting: usize,
    /// The most that may be. Each call may wrap the next in several forms, so this is only for a
    /// macro that gets around the depth limit by returning the very call that it was given.
    deepest: usize,
}

/// Where the expander is in the program.
#[derive(Clone, Copy, Debug)]
pub struct Place<'a> {
    pub scope: ScopeId,
    /// In code that runs only at macro time: the scope of its outermost function.
    pub macro_function: Option<ScopeId>,
    /// In a macro's body: the scope in which the macro is defined.
    pub template_environment: Option<ScopeId>,
    /// In an unquote: the variable with the context of its template's `x#` names.
    pub fresh: Option<BindingId>,
    /// Whether an anonymous `fn` shares the `this` of a class member.
    pub in_member: bool,
    /// The form that is directly the value of the entry being expanded.
    pub entry_value: Site,
    /// The innermost arrow without a parameter list.
    pub arrow: Option<usize>,
    pub this_type: Type<'a>,
    /// The declared result of the innermost function.
    pub result_type: Type<'a>,
}

impl Place<'_> {
    pub fn at(scope: ScopeId) -> Self {
        Place {
            scope,
            macro_function: None,
            template_environment: None,
            fresh: None,
            in_member: false,
            entry_value: Site::NONE,
            arrow: None,
            this_type: Type::Any,
            result_type: Type::Any,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Running,
    /// A limit was hit. Nothing more is expanded or reported until the next top-level form.
    SkippingForm,
    Stopped,
}

impl<'a> Expander<'a> {
    pub fn new(
        arenas: &'a Arenas,
        options: &'a Options,
        files: Arc<dyn FileSystem>,
        root: PathBuf,
        macro_time: Rc<dyn MacroTime<'a> + 'a>,
    ) -> Expander<'a> {
        let mut expander = Expander {
            arena: &arenas.core,
            forms: &arenas.forms,
            pager: Pager::default(),
            options,
            files,
            root,
            macro_time,
            layout: None,
            names: Names::new(&arenas.core),
            sources: Sources::default(),
            hygiene: Hygiene::new(),
            scopes: Scopes::default(),
            builtins: Builtins::default(),
            namespaces: Namespaces::default(),
            modules: Table::default(),
            modules_by_path: FxHashMap::default(),
            imports: Table::default(),
            aliases: FxHashMap::default(),
            following: FxHashSet::default(),
            assigners: FxHashMap::default(),
            definitions: Table::default(),
            macros: Macros::default(),
            types: Types::default(),
            method_names: FxHashSet::default(),
            has_pure_functions: false,
            place: Place::at(ScopeId::LIBRARY),
            call: None,
            needed: Vec::new(),
            hoisted: Vec::new(),
            numbered: Numbered::default(),
            speculation: Speculation::default(),
            record: None,
            earlier: Earlier::default(),
            outlines: Outlines::default(),
            diagnostics: Vec::new(),
            failures: 0,
            unbound: Vec::new(),
            limit_diagnostics: Vec::new(),
            tolerates_unbound: false,
            excused: FxHashSet::default(),
            progress: Progress::Running,
            budget: isize::try_from(options.limits.expand_size).unwrap_or(isize::MAX),
            nesting: 0,
            deepest: (options.limits.nesting)
                .saturating_add(options.limits.expand_depth as usize + 1)
                .saturating_mul(20),
        };
        expander.add_library();
        expander
    }

    /// Does something at another place, and comes back.
    #[inline]
    pub fn at<T>(&mut self, place: Place<'a>, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.place, place);
        let result = work(self);
        self.place = before;
        result
    }

    /// Does something in a new scope inside the current one.
    #[inline]
    pub fn in_new_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.place.scope;
        self.place.scope = self.scopes.open(outer);
        let result = work(self);
        self.place.scope = outer;
        result
    }

    /// The module whose code is being expanded.
    #[inline]
    pub fn module(&self) -> ModuleId {
        self.scopes[self.place.scope].module
    }

    #[inline]
    pub fn text(&self, name: Name) -> &'a str {
        self.names.text(name)
    }

    #[inline]
    pub fn alloc<T>(&self, value: T) -> &'a T {
        self.arena.alloc(value)
    }

    #[inline]
    pub fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }
}
