//! What the source says of functions and classes, and their core does not.

use lather_emit::ir::{ArrayPattern, Class, Expr, Function, Tag};
use lather_syntax::Syntax;
use rustc_hash::FxHashMap;

use crate::annotations::Annotation;
use crate::bindings::BindingId;
use crate::scopes::ScopeId;
use crate::special::Flavor;
use crate::types::Typing;

/// The written side of each function and class that has been expanded, by the [`Tag`] of its core.
#[derive(Default)]
pub struct Signatures<'a> {
    functions: Vec<&'a Signature<'a>>,
    classes: Vec<ClassMembers<'a>>,
    /// The core of each clause of a multi-arity function, by the variable that holds its arguments.
    pub clauses: FxHashMap<BindingId, Vec<(ArrayPattern<'a>, Expr<'a>)>>,
    /// Whether any `fx` has been seen. Without one there is no purity to check.
    pub has_pure_functions: bool,
}

/// The members of a class as written, each with the annotation on its name.
pub type ClassMembers<'a> = &'a [(WrittenMember<'a>, Typing<'a>)];

/// The shape of a function form, taken apart before anything in it is expanded.
#[derive(Clone, Copy, Debug)]
pub struct Signature<'a> {
    pub name: Option<&'a Syntax<'a>>,
    pub kind: FunctionKind,
    /// The function's clauses. There is exactly one unless it is multi-arity, and then one or more.
    pub clauses: &'a [FunctionClause<'a>],
    pub is_multi_arity: bool,
    /// Whether the function is written with `=>`.
    pub is_arrow: bool,
    pub doc: Option<&'a str>,
    /// The scope in which the names in the function's annotations are looked up.
    pub scope: ScopeId,
}

impl<'a> Signature<'a> {
    /// Each clause with its body, among forms that end as the function's do.
    #[inline]
    pub fn bodies(
        &self,
        forms: &'a [Syntax<'a>],
    ) -> impl Iterator<Item = (&'a FunctionClause<'a>, &'a [Syntax<'a>])> {
        let written = &forms[forms.len() - self.clauses.len()..];
        self.clauses.iter().zip(written).map(move |(clause, written)| {
            let own = self.is_multi_arity.then(|| written.list()).flatten();
            (clause, clause.body(own.unwrap_or(forms)))
        })
    }
}

/// What the words at the head of a function form say: `fn`, `fn*` or `fx`, and `async`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionKind {
    pub flavor: Flavor,
    pub is_async: bool,
}

impl FunctionKind {
    pub const PLAIN: FunctionKind = FunctionKind { flavor: Flavor::Plain, is_async: false };
}

/// One parameter list of a function, with its result type.
#[derive(Clone, Copy, Debug)]
pub struct FunctionClause<'a> {
    /// The parameter list as written.
    pub written: &'a Syntax<'a>,
    pub parameters: ParameterList<'a>,
    pub result: Typing<'a>,
    /// How many forms the body has. They are the last of the clause, and may not outlast it.
    pub body_length: usize,
    /// The offset at which the body's last form ends.
    pub end: u32,
}

impl<'a> FunctionClause<'a> {
    /// The body, among forms that end as the clause does.
    #[inline]
    pub fn body(&self, forms: &'a [Syntax<'a>]) -> &'a [Syntax<'a>] {
        &forms[forms.len() - self.body_length..]
    }
}

/// The parameters of one clause of a function.
#[derive(Clone, Copy, Debug)]
pub enum ParameterList<'a> {
    List {
        fixed: &'a [Parameter<'a>],
        rest: Option<&'a Parameter<'a>>,
    },
    /// Map parameters, as in `{size: 1}`: keys and defaults in turn.
    Map(&'a [Syntax<'a>]),
}

/// One parameter of a function as written: a name or a pattern, with its default and annotation.
#[derive(Clone, Copy, Debug)]
pub struct Parameter<'a> {
    pub target: &'a Syntax<'a>,
    pub default: Option<&'a Syntax<'a>>,
    pub annotation: Option<&'a Annotation<'a>>,
}

impl ParameterList<'_> {
    /// Returns the fewest arguments that fit, and the most unless there is a rest parameter.
    pub fn arity(&self) -> (usize, Option<usize>) {
        match self {
            ParameterList::Map(_) => (0, Some(1)),
            ParameterList::List { fixed, rest } => {
                let required = fixed.iter().rposition(|parameter| parameter.default.is_none());
                (required.map_or(0, |last| last + 1), rest.is_none().then_some(fixed.len()))
            }
        }
    }
}

/// A member as written, after any macro calls among the members are expanded.
#[derive(Clone, Copy, Debug)]
pub struct WrittenMember<'a> {
    pub word: MemberWord,
    pub is_static: bool,
    pub name: &'a Syntax<'a>,
    /// The forms after the name.
    pub rest: &'a [Syntax<'a>],
    pub form: Syntax<'a>,
}

/// Which kind of member of a class or impl a form is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberWord {
    Field,
    Constructor,
    Method(FunctionKind),
    Getter,
    Setter,
    StaticBlock,
    SelfMacro,
}

impl<'a> Signatures<'a> {
    #[inline]
    pub fn add_function(&mut self, signature: &'a Signature<'a>) -> Tag {
        self.functions.push(signature);
        Tag(self.functions.len() as u32 - 1)
    }

    pub fn add_class(&mut self, members: ClassMembers<'a>) -> Tag {
        self.classes.push(members);
        Tag(self.classes.len() as u32 - 1)
    }

    pub fn class_count(&self) -> usize {
        self.classes.len()
    }

    /// The signature of a function, unless the compiler made the function up.
    pub fn of(&self, function: &Function) -> Option<&'a Signature<'a>> {
        function.tag.map(|Tag(index)| self.functions[index as usize])
    }

    pub fn members_of(&self, class: &Class) -> ClassMembers<'a> {
        class.tag.map_or(&[], |Tag(index)| self.classes[index as usize])
    }
}
