//! The error for a name that was not found, with the likeliest reason as its hint.

use lather_emit::ir::VariableId;
use lather_emit::js_spelling;
use lather_model::{ContextKind, Problem, nearest, suggested_names};
use lather_syntax::{Diagnostic, Identifier, Namespace, forms_around};

use super::unbound::Unbound;
use crate::Expander;

impl<'a> Expander<'a> {
    pub(super) fn unbound_diagnostic(&mut self, unbound: &Unbound) -> Diagnostic {
        let (name, site) = (unbound.identifier.name, unbound.site);
        let mut error = self.diagnostic(site, Problem::Unbound { name, hint: None });
        // The `a` of `(a.b x)` is an object, so the operands are surely expressions.
        let call = (self.call_headed_at(site))
            .filter(|call| call.head().is_some_and(|head| head.is(name)));
        let (hidden, own) = (self.hiding_hint(unbound), self.own_names(unbound));
        // `!ready` is no misspelling of `ready`.
        let bare = self.text(name).trim_matches(|it: char| it.is_ascii_punctuation());
        let is_misspelt = call.is_none()
            && nearest(self.text(name), own.clone()).is_some_and(|near| near != bare);
        let habit = self.habit_around(site).or_else(|| {
            self.habit_of_name(name, site).filter(|_| hidden.is_none() && !is_misspelt)
        });
        if let Some(habit) = habit {
            self.explain(&mut error, habit);
            return error;
        }
        error.hint = hidden.or_else(|| self.spelling_hint(unbound, &own));
        // An unknown head may be a macro's, whose operands need not be expressions.
        if let Some(call) = call {
            self.note_cause(&error, call.site.span, None);
        }
        error
    }

    /// The hint for a name that is bound, or was meant to be, where it cannot be seen.
    fn hiding_hint(&self, unbound: &Unbound) -> Option<String> {
        let Identifier { name, context } = unbound.identifier;
        let text = self.text(name);
        let maker = |context| self.hygiene.expansion(self.hygiene.maker(context));
        let is_lather = !self.has_own_syntax(unbound.site);
        let cure = if is_lather { format!("write `~{text}`") } else { "unquote it".to_owned() };
        if let Some(id) = maker(context).definition.filter(|&id| self.has_parameter(id, name)) {
            let owner = self.text(self.macros[id].name);
            return Some(format!(
                "`{text}` is a parameter of `{owner}`; {cure} to put in its argument"
            ));
        }
        if let Some(hint) = self.other_cell_hint(unbound.identifier, unbound.scope) {
            return Some(hint);
        }
        if let Some(other) = self.bound_around(unbound).find(|other| other.name == name) {
            return Some(match (maker(other.context).definition, maker(context).definition) {
                _ if other.context == context => {
                    format!("`{text}` is declared further down, and is visible only after that")
                }
                (Some(id), _) | (None, Some(id)) if !is_lather => format!(
                    "hygiene keeps the `{text}` of `{}` apart from that of its caller",
                    self.text(self.macros[id].name)
                ),
                (Some(id), _) => format!(
                    "`{}` binds its own `{text}`, which hygiene hides; its template can share \
                     it as `?={text}`",
                    self.text(self.macros[id].name)
                ),
                (None, Some(id)) => format!(
                    "the `{text}` around the call is hidden from `{}`; its template can \
                     reach it as `?={text}`",
                    self.text(self.macros[id].name)
                ),
                _ => return None,
            });
        }
        if self.is_local_beside_template(unbound) {
            return Some(format!(
                "`{text}` is a variable of the code around this template; {cure} to put in \
                 its value"
            ));
        }
        (self.hygiene.kind(context) == ContextKind::Fresh)
            .then(|| "it is a generated name, and nothing here binds it".to_owned())
    }

    /// Whether an unbound name is written in a template, in a definition that has a local variable of
    /// that name.
    fn is_local_beside_template(&self, unbound: &Unbound) -> bool {
        let (Identifier { name, context }, span) = (unbound.identifier, unbound.site.span);
        let ContextKind::Template { parent, .. } = self.hygiene.kind(context) else { return false };
        let module = &self.modules[self.module_at(span)];
        let Some(definition) = forms_around(module.forms, span).next() else { return false };
        (module.first_binding.0..self.scopes.next_binding().0).map(VariableId).any(|id| {
            let local = &self.scopes[id];
            local.identifier == Identifier { name, context: parent }
                && local.meaning.is_variable()
                && !self.scopes.is_top_level(id)
                && definition.site.span.contains(local.site.span)
        })
    }

    fn bound_around(&self, unbound: &Unbound) -> impl Iterator<Item = Identifier> {
        let bindings =
            self.scopes.outward(unbound.scope).flat_map(|scope| self.scopes.latest_first(scope));
        bindings.map(|id| self.scopes[id].identifier)
    }

    /// The names that the program itself binds around an unbound name.
    fn own_names(&self, unbound: &Unbound) -> Vec<&'a str> {
        (self.bound_around(unbound).map(|identifier| identifier.name))
            .filter(|&name| self.names.namespace(name) == Namespace::Ordinary)
            .map(|name| self.text(name))
            .collect()
    }

    /// The hint for a name that may be misspelt, or a global that the compiler does not know.
    fn spelling_hint(&self, unbound: &Unbound, own: &[&'a str]) -> Option<String> {
        let Identifier { name, context } = unbound.identifier;
        let text = self.text(name);
        let language = self.hygiene.home(context).and_then(|home| self.modules[home].language);
        let starting: Vec<&str> = match language {
            Some(language) => {
                let exports = &self.modules[language].exports.list;
                exports.iter().map(|export| self.text(export.name)).collect()
            }
            None => suggested_names().collect(),
        };
        let near = nearest(text, own.iter().copied().chain(starting));
        let may_be_global = language.is_none()
            && js_spelling(text) == text
            && !near.is_some_and(|near| own.contains(&near));
        let global = format!("write `js/{text}` or `(declare const \"{text}\")`");
        match (near, may_be_global) {
            (Some(near), true) => Some(format!("did you mean `{near}`? For a global, {global}")),
            (Some(near), false) => Some(format!("did you mean `{near}`?")),
            (None, true) => Some(format!("if it is a global, {global}")),
            (None, false) => None,
        }
    }
}
