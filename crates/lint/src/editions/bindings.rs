//! The guesses of declarations: what `const` freezes, and which `let` destructures.

use lather_emit::ir::{Action, Declaration, Expr, Key, Kind, Link, Pattern};
use lather_library::Helper;
use lather_model::{Binding, BindingId, Guess, ImportId, Meaning, Mutability};
use lather_syntax::{Name, Site, forms_around};

use crate::changes::{changed_variable, open_step};
use crate::linter::Linter;
use crate::methods::CHANGING_ARRAY;

impl<'a> Linter<'_, 'a> {
    pub(super) fn check_declaration(&mut self, core: &Expr<'a>, declaration: &Declaration<'a>) {
        // The freeze that `const` adds has the site of its value, unlike one that is written.
        if let Kind::Call([callee, value]) = declaration.value.kind
            && callee.site == value.site
            && self.program.is_helper(callee, Helper::DeepFreeze)
            && (self.lists_all() || self.is_stateful(value))
        {
            self.guess(core.site, Guess::Freeze);
        }
        if self.lists_all() && self.is_written(core.site) {
            self.check_vector_after_let(core.site, declaration.pattern);
        }
    }

    /// Whether a value is probably an object with a life of its own, which freezing breaks: an
    /// instance, or what a package makes.
    fn is_stateful(&self, mut value: &Expr<'a>) -> bool {
        loop {
            value = match value.kind {
                Kind::New([class, ..]) => {
                    let is_built_in = matches!(class.kind, Kind::Global(_));
                    return !is_built_in && self.program.constructor_named(class).is_none();
                }
                Kind::Variable(variable) => return self.package_of(variable).is_some(),
                Kind::Await(promise) => promise,
                Kind::Choice(choice) => &choice.default,
                Kind::Chain(chain) if chain.links.iter().any(is_factory) => return true,
                Kind::Chain(chain) => &chain.object,
                _ if let Some((receiver, _)) = open_step(self.program, value) => receiver,
                Kind::Call([callee, ..]) => callee,
                _ => return false,
            };
        }
    }

    /// The import that a variable comes from, if that is JavaScript and not the runtime's own.
    pub(super) fn package_of(&self, variable: BindingId) -> Option<ImportId> {
        let (Meaning::Foreign(id, _) | Meaning::Namespace(id)) =
            self.program.scopes[variable].meaning
        else {
            return None;
        };
        let specifier = self.program.imports[id].specifier;
        let is_plain = is_runtime_module(specifier) || specifier.ends_with(".json");
        (!is_plain && self.program.loaded_module(id).is_none()).then_some(id)
    }

    /// Checks for a change to a literal that its `const` has frozen.
    pub(super) fn check_frozen_change(&mut self, core: &Expr<'a>) {
        let Some(variable) = changed_variable(self.program, core, CHANGING_ARRAY) else {
            return;
        };
        let Binding { identifier, site, meaning, value, .. } = self.program.scopes[variable];
        if matches!(meaning, Meaning::Variable(Mutability::Constant))
            && self.is_written(site)
            && value.is_some_and(|value| matches!(value.kind, Kind::Array(_) | Kind::Object(_)))
            && !matches!(core.kind, Kind::Assign(it) if matches!(it.place.kind, Kind::Variable(_)))
        {
            self.guess(core.site, Guess::FrozenChange(identifier.name));
        }
    }

    /// Checks `(let [...] form)`, whose meaning in edition 2 goes by its word alone.
    fn check_vector_after_let(&mut self, site: Site, pattern: Pattern<'a>) {
        let path = Vec::from_iter(forms_around(self.forms(), site.span));
        if let (Pattern::Array(_), [word, target, _]) = (pattern, self.list_at(site))
            && word.is(Name::LET)
            && target.vector().is_some()
        {
            self.guess(site, Guess::DestructuringLet);
        } else if let [.., form, pairs, _] = path[..]
            && let Some([word, target, _, ..]) = form.list()
            && target.site == pairs.site
            && pairs.vector().is_some()
            && let Some(word) = word.name()
            && matches!(self.program.text(word), "const" | "def" | "var")
        {
            self.guess(form.site, Guess::ConstantBindingList(word));
        }
    }
}

/// Whether a link calls a method such as `createServer`.
fn is_factory(link: &Link) -> bool {
    let is_named_so = matches!(link.key, Key::Named(name) if name.starts_with("create"));
    is_named_so && matches!(link.action, Action::Call(_))
}

/// Whether a specifier names a module of the runtime, whose functions mostly give plain data.
fn is_runtime_module(specifier: &str) -> bool {
    const BARE: [&str; 8] = ["assert", "crypto", "fs", "http", "os", "path", "url", "util"];
    specifier.starts_with("node:")
        || specifier.split('/').next().is_some_and(|it| BARE.contains(&it))
}
