//! Where the expander is. Each part is put back by the code that changed it, so a frame is empty
//! again between two top-level forms.

use lather_model::{BindingId, MacroCall, ModuleId, Order, ScopeId, Type};
use lather_syntax::{Context, Name, Site};

use rustc_hash::FxHashMap;

use crate::Expander;
use crate::forms::functions::Numbered;
use crate::macros::defined_kinds::KindMatches;
use crate::macros::pattern_variables::PatternVariable;

/// The expander's position in the top-level form that it is working on.
#[derive(Default)]
pub(crate) struct Frame<'a> {
    pub lexical: LexicalState<'a>,
    /// The macro call whose body is running.
    pub call: Option<MacroCall<'a>>,
    /// The macros and definitions that are being compiled, outermost first.
    pub needed: Vec<Name>,
    /// Variables declared by operands, which wait for the block around them.
    pub hoisted: Vec<BindingId>,
    /// How many forms are around the one being expanded.
    pub nesting: usize,
    pub numbered: Numbered,
    /// How many names `gensym` has made for a piece that is expanded on demand, if this is one.
    pub gensyms: Option<usize>,
    /// The number that the `#name#` symbols of each fresh context have been given.
    pub private_names: FxHashMap<Context, usize>,
    pub kind_matches: KindMatches<'a>,
}

/// The lexical surroundings of the form being expanded.
#[derive(Clone, Copy, Debug)]
pub struct LexicalState<'a> {
    pub scope: ScopeId,
    /// The scope of the outermost function, in code that runs only at macro time.
    pub macro_function: Option<ScopeId>,
    /// The scope in which a macro is defined, while its body is being expanded.
    pub template_environment: Option<ScopeId>,
    /// The variable with the context of a template's `x#` names, inside one of its unquotes.
    pub fresh: Option<BindingId>,
    /// The innermost of the variables that patterns have bound with repetitions or parts.
    pub pattern_variables: Option<&'a PatternVariable<'a>>,
    /// Whether an anonymous `fn` shares the `this` of a class member.
    pub in_member: bool,
    /// The site of the form that is directly the value of the map entry being expanded.
    pub entry_value: Site,
    /// The number of the innermost arrow without a parameter list.
    pub arrow: Option<usize>,
    pub this_type: Type<'a>,
    /// The declared result of the innermost function.
    pub result_type: Type<'a>,
}

impl LexicalState<'_> {
    /// Returns the state at the top of a scope, outside any function.
    pub fn at(scope: ScopeId) -> Self {
        LexicalState {
            scope,
            macro_function: None,
            template_environment: None,
            fresh: None,
            pattern_variables: None,
            in_member: false,
            entry_value: Site::NONE,
            arrow: None,
            this_type: Type::Any,
            result_type: Type::Any,
        }
    }
}

impl Default for LexicalState<'_> {
    fn default() -> Self {
        LexicalState::at(ScopeId::LIBRARY)
    }
}

impl<'a> Expander<'a> {
    /// Does `work` in another lexical state, and then restores the current one.
    #[inline]
    pub(crate) fn at<T>(
        &mut self,
        lexical: LexicalState<'a>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let before = std::mem::replace(&mut self.frame.lexical, lexical);
        let result = work(self);
        self.frame.lexical = before;
        result
    }

    /// Does `work` in a new scope inside the current one.
    #[inline]
    pub(crate) fn in_new_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope();
        self.frame.lexical.scope = self.program.scopes.open(outer);
        let result = work(self);
        self.frame.lexical.scope = outer;
        result
    }

    /// The module whose code is being expanded.
    #[inline]
    pub(crate) fn module(&self) -> ModuleId {
        self.scopes[self.scope()].module
    }

    /// The innermost scope around the form being expanded.
    #[inline(always)]
    pub(crate) fn scope(&self) -> ScopeId {
        self.frame.lexical.scope
    }

    /// Moves to another form of the current scope, which decides what is visible.
    #[inline]
    pub(crate) fn set_cursor(&mut self, order: Order) {
        self.program.scopes[self.frame.lexical.scope].cursor = order;
    }

    /// Does `work` in another lexical state with its scope's cursor at `order`, and then restores
    /// both.
    pub(crate) fn at_form<T>(
        &mut self,
        lexical: LexicalState<'a>,
        order: Order,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let cursor = std::mem::replace(&mut self.program.scopes[lexical.scope].cursor, order);
        let result = self.at(lexical, work);
        self.program.scopes[lexical.scope].cursor = cursor;
        result
    }

    /// Returns the environment of a template that is written here.
    pub(crate) fn template_scope(&self) -> ScopeId {
        self.frame.lexical.template_environment.unwrap_or(self.modules[self.module()].scope)
    }
}
