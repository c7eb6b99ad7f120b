//! What each top-level form of a module defines and uses, as far as its spelling tells.
//!
//! Nothing is expanded, so a name that a macro binds or computes goes unseen.

use bumpalo::Bump;
use lather_syntax::Edition;
use lather_syntax::{Bracket, Context, Name, Names, Reader, Shape, Syntax, language_line};
use std::collections::BTreeSet;
use std::ops::Range;

/// Names without their paths and types: the `a` of `a.b` and of `a:T`.
type Spellings = BTreeSet<String>;

/// One form at the top level of a module.
#[derive(Default)]
pub struct TopLevelForm {
    /// The form's bytes in the module's text.
    pub range: Range<usize>,
    pub role: Role,
    /// Whether the form is a declaration under `export`.
    pub is_exported: bool,
    /// The names that the form declares. An `impl` counts as a part of its type.
    pub defines: Spellings,
    /// Every name in the form, those in type annotations too.
    pub spells: Spellings,
    /// The names that the form spells and nowhere binds.
    pub mentions: Spellings,
    /// The mentioned names that are the target of `=` or its kin.
    pub assigns: Spellings,
    /// The names that may become a caller's: in a quote, a quasiquote or a string, or after `?=`.
    pub quotes: Spellings,
}

/// What a top-level form is to the rule that moves macros.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    /// A macro, a symbol macro, a derive or a setter.
    Macro,
    /// An `impl` with a self macro, which is in scope wherever its type is.
    SelfMacro,
    /// Any other declaration, of a function, a variable or a type.
    Definition,
    /// An `import`, which can be in both modules.
    Import,
    /// Any other form, which may be a macro call that declares something.
    #[default]
    Statement,
}

/// What a setter's name has after the name of its getter.
pub const SETTER: &str = "-setter";

const VARIABLES: &str = "let var const def";
const FUNCTIONS: &str = "fn defn fn* fx";
const MACROS: &str = "macro symbol-macro syntax-parameter derive";
const TYPES: &str = "class enum const-enum record union trait kind type deftype interface";
/// The forms whose first operand has names and values in turn.
const BINDING_LISTS: &str = "let var const def loop for for-of if-let when-let";
const ASSIGNMENTS: &str = "= := += -= *= /= %= **= &= |= ^= <<= >>= >>>= &&= ||= ??= set";

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|each| each == word)
}

/// The top-level forms of a module, unless it is in another language or cannot be read.
pub fn outline(source: &str) -> Option<Vec<TopLevelForm>> {
    let (edition, start) = match language_line(source) {
        Some(line) => (Edition::named(line.edition_name()?)?, line.rest),
        None => (Edition::One, 0),
    };
    let arena = Bump::new();
    let mut names = Names::new(&arena);
    let reader = Reader {
        arena: &arena,
        names: &mut names,
        context: Context::default(),
        max_nesting: 200,
        edition,
    };
    let read = reader.read(&source[start..], start as u32 + 1);
    if !read.errors.is_empty() {
        return None;
    }
    let outliner = Outliner { names: &names };
    Some(read.forms.iter().map(|form| outliner.top_level_form(form)).collect())
}

struct Outliner<'n, 'a> {
    names: &'n Names<'a>,
}

impl<'a> Outliner<'_, 'a> {
    fn top_level_form(&self, form: &Syntax<'a>) -> TopLevelForm {
        // The reader's offsets start at 1.
        let range = form.site.span.start as usize - 1..form.site.span.end as usize - 1;
        let exported = match self.call(form) {
            ("export", [declaration]) if declaration.list().is_some() => Some(declaration),
            _ => None,
        };
        let (role, defines) = self.declaration(exported.unwrap_or(form));
        let is_exported = exported.is_some();
        let mut found = TopLevelForm { range, role, is_exported, defines, ..Default::default() };
        let mut bound = Spellings::new();
        walk(form, &mut |part| {
            self.note_uses(part, &mut found);
            bound.extend(self.binders(part).into_iter().flat_map(|each| self.variables(each)));
        });
        found.mentions = &found.spells - &bound;
        found.assigns = &found.assigns - &bound;
        found
    }

    /// A top-level form's role, and the names that it declares.
    fn declaration(&self, form: &Syntax<'a>) -> (Role, Spellings) {
        let named = |role, name: &Syntax<'a>| (role, self.variables(name));
        match self.call(form) {
            ("import", [star, _, name, ..]) if self.text(star) == "*" => named(Role::Import, name),
            ("import", [names, ..]) => named(Role::Import, names),
            (head, [name, _, ..]) if is_among(head, MACROS) => named(Role::Macro, name),
            (head, [name, ..]) if is_among(head, TYPES) => named(Role::Definition, name),
            (head, [name, ..]) if is_among(head, FUNCTIONS) && name.name().is_some() => {
                let is_setter = self.text(name).ends_with(SETTER);
                named(if is_setter { Role::Macro } else { Role::Definition }, name)
            }
            (head, [target, _]) if is_among(head, VARIABLES) && target.list().is_none() => {
                named(Role::Definition, target)
            }
            ("impl", operands) => {
                let has_macro = operands.iter().any(|member| self.call(member).0 == "macro");
                let owner = operands.iter().take_while(|each| each.name().is_some()).last();
                let role = if has_macro { Role::SelfMacro } else { Role::Definition };
                owner.map_or_else(Default::default, |owner| named(role, owner))
            }
            _ => Default::default(),
        }
    }

    /// Notes the names that a form itself spells, assigns or quotes. Its items have their own turn.
    fn note_uses(&self, form: &Syntax<'a>, found: &mut TopLevelForm) {
        if let Some(name) = form.name() {
            let annotation = self.names.text(name).split_once(':').map_or("", |parts| parts.1);
            let types = annotation.split(|each: char| !each.is_alphanumeric());
            found.spells.extend(self.variables(form).into_iter().chain(types.map(str::to_owned)));
            found.quotes.extend(self.variable(name).strip_prefix("?=").map(str::to_owned));
        }
        found.quotes.extend(form.string().map(str::to_owned));
        match self.call(form) {
            ("quote" | "quasiquote", [quoted]) => found.quotes.extend(self.variables(quoted)),
            (head, [target, _]) if is_among(head, ASSIGNMENTS) && target.name().is_some() => {
                found.assigns.insert(self.text(target).to_owned());
            }
            _ => {}
        }
    }

    /// The names and patterns that a form binds, if it is one of the common binding forms.
    fn binders(&self, form: &Syntax<'a>) -> Vec<&'a Syntax<'a>> {
        let (head, operands) = self.call(form);
        let Some(first) = operands.first() else {
            return Vec::new();
        };
        if is_among(head, FUNCTIONS) || is_among(head, MACROS) || head == "=>" {
            let name = operands.first().filter(|name| name.name().is_some());
            let parameters = operands.iter().find_map(Syntax::vector).unwrap_or_default();
            let is_default = |index: usize| index > 0 && parameters[index - 1].is(Name::EQUALS);
            let bound = parameters.iter().enumerate().filter(|&(index, _)| !is_default(index));
            return name.into_iter().chain(bound.map(|(_, parameter)| parameter)).collect();
        }
        match first.list_or_vector() {
            _ if first.is_shorthand() => Vec::new(),
            Some(pairs) if is_among(head, BINDING_LISTS) => {
                pairs.iter().step_by(2).filter(|target| !target.is_shorthand()).collect()
            }
            _ if is_among(head, VARIABLES) || is_among(head, TYPES) => vec![first],
            // The head of a list pattern is a record or a variant.
            Some([_, fields @ ..]) if head == "case" && first.list().is_some() => {
                fields.iter().collect()
            }
            _ if self.text(first).contains('.') => Vec::new(),
            _ if is_among(head, "case catch label with-gensyms") => vec![first],
            _ => Vec::new(),
        }
    }

    /// The spelling of a list's head, and its operands. Any other form gives neither.
    fn call(&self, form: &Syntax<'a>) -> (&'a str, &'a [Syntax<'a>]) {
        match form.items(Bracket::List) {
            Some([first, head, operands @ ..]) if first.is(Name::ASYNC) => {
                (self.text(head), operands)
            }
            Some([head, operands @ ..]) => (self.text(head), operands),
            _ => ("", &[]),
        }
    }

    /// The spelling of a symbol, or an empty text for any other form.
    fn text(&self, form: &Syntax) -> &'a str {
        form.name().map_or("", |name| self.names.text(name))
    }

    /// The `a` of `a`, `a.b` and `a:T`.
    fn variable(&self, name: Name) -> &'a str {
        self.names.text(self.names.head(name))
    }

    /// The variable of each symbol in a form, at any depth.
    fn variables(&self, form: &Syntax<'a>) -> Spellings {
        let mut found = Spellings::new();
        walk(form, &mut |part| found.extend(part.name().map(|it| self.variable(it).to_owned())));
        found.remove("&");
        found.remove("_");
        found
    }
}

/// Visits a form and all the forms inside it.
fn walk<'a>(form: &Syntax<'a>, visit: &mut impl FnMut(&Syntax<'a>)) {
    visit(form);
    if let Shape::Sequence(_, items) = form.shape() {
        items.iter().for_each(|item| walk(item, visit));
    }
}
