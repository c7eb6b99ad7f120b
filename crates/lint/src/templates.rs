//! Names in the templates of exported macros that are bound nowhere. Their author may never call
//! the macro, and so leave the error to its users.
//!
//! Nothing is expanded, so it is not known what each form binds. A name is reported only if every
//! template of the module that spells it does so where it is surely an expression.

use lather_library::Property;
use lather_model::{
    BindingId, ItemKind, Macro, MacroId, Meaning, ModuleCore, ModuleId, Special, Warning, nearest,
    suggested_names, walk, written_clauses,
};
use lather_syntax::{Identifier, Name, Site, Spelling, Syntax, stack};
use rustc_hash::FxHashSet;

use crate::linter::Linter;
use crate::written::parts;

/// The words that start clauses and members, which go by their spelling.
#[rustfmt::skip]
const CLAUSE_WORDS: &[&str] = &[
    "abstract-method", "case", "catch", "constructor", "default", "else", "finally", "getter",
    "setter", "static",
];

/// An unbound name that a template uses as an expression.
struct FreeName {
    name: Name,
    site: Site,
    /// Whether the template may be a piece of something else, as `(x 1)` may be a binding.
    is_doubtful: bool,
}

impl<'a> Linter<'_, 'a> {
    pub fn check_templates(&mut self, forms: &ModuleCore<'a>) {
        if !forms.iter().any(|(item, _)| matches!(item.kind, ItemKind::Macro(_))) {
            return;
        }
        let mut free = Vec::new();
        for id in self.exported_macros() {
            free.extend(self.free_names(id).into_iter().map(|name| (id, name)));
        }
        if free.is_empty() {
            return;
        }
        let as_expressions = FxHashSet::from_iter(free.iter().map(|(_, free)| free.site));
        let others = templates(self.forms()).flat_map(quoted_forms);
        let others = others.filter(|form| !as_expressions.contains(&form.site));
        let maybe_bound = FxHashSet::from_iter(
            others.filter_map(Syntax::name).map(|name| self.program.names.head(name)),
        );
        for (id, free) in free {
            if self.room() > 0 && !maybe_bound.contains(&free.name) {
                self.warn_of_free_name(id, free);
            }
        }
    }

    fn warn_of_free_name(&mut self, id: MacroId, FreeName { name, site, is_doubtful }: FreeName) {
        let program = &**self.program;
        let own = program.scopes.latest_first(program.macros[id].scope);
        let own = own.map(|binding| program.text(program.scopes[binding].identifier.name));
        let known = own.chain(suggested_names().map(|name| -> &str { name }));
        let nearest = nearest(program.text(name), known).map(str::to_owned);
        if nearest.is_some() || !is_doubtful {
            let is_parameter = program.has_parameter(id, name);
            self.warn(site, Warning::UnboundInTemplate { name, is_parameter, nearest });
        }
    }

    fn exported_macros(&mut self) -> Vec<MacroId> {
        let mut macros = Vec::new();
        for export in self.program.modules[ModuleId::ENTRY].exports.list.clone() {
            let binding = self.program.exported(ModuleId::ENTRY, export.name);
            match binding.map(|binding| self.program.scopes[binding].meaning) {
                Some(Meaning::Macro { call, symbol }) => {
                    macros.extend(call.into_iter().chain(symbol))
                }
                Some(Meaning::Trait { derive, .. }) => macros.extend(derive),
                _ => {}
            }
        }
        macros.retain(|&id| self.is_written(self.program.macros[id].site));
        macros
    }

    fn free_names(&mut self, id: MacroId) -> Vec<FreeName> {
        let Macro { forms, site, .. } = self.program.macros[id];
        let clauses = written_clauses(forms, site);
        let results = Vec::from_iter(clauses.iter().filter_map(|(clause, _)| clause.last()));
        let mut free = Vec::new();
        for form in walk(forms) {
            let Some(template) = form.operand_of(Name::SYNTAX_QUOTE) else { continue };
            let is_code = results.iter().any(|result| result.site == form.site)
                || template.head().is_some_and(|head| self.meaning_of(head).is_some());
            let mut symbols = Vec::new();
            self.find_free(template, &mut symbols);
            free.extend(symbols.into_iter().map(|(name, site)| FreeName {
                name,
                site,
                is_doubtful: !is_code,
            }));
        }
        free
    }

    /// Adds the unbound names that a part of a template, itself an expression, surely evaluates.
    fn find_free(&mut self, form: &'a Syntax<'a>, free: &mut Vec<(Name, Site)>) {
        if let Some(name) = self.variable_in(form).filter(|_| self.meaning_of(form).is_none()) {
            free.push((name.name, form.site));
        }
        let evaluated = match form.list() {
            Some([head, operands @ ..]) if head.name().is_some() => {
                if !self.is_clause_word(head) {
                    self.find_free(head, free);
                }
                self.evaluated_operands(head, operands)
            }
            // A clause of a function starts with its parameters, and a hole may name any form.
            Some([head, ..]) if head.vector().is_some() || is_hole(head) => &[],
            _ => parts(form),
        };
        stack::deeper(|| evaluated.iter().for_each(|operand| self.find_free(operand, free)));
    }

    /// The operands of a list in a template that are known to be expressions. Its holes may stand for
    /// anything, so this knows less than the expander does of a finished form.
    fn evaluated_operands(
        &mut self,
        head: &Syntax<'a>,
        operands: &'a [Syntax<'a>],
    ) -> &'a [Syntax<'a>] {
        use Special as S;
        let after = |index: Option<usize>| index.and_then(|it| operands.get(it + 1..));
        let evaluated = match self.meaning_of(head) {
            Some((_, Meaning::Special(special))) => match special {
                S::If
                | S::Do
                | S::Begin
                | S::Try
                | S::While
                | S::New
                | S::JsGet
                | S::JsCall
                | S::Throw
                | S::Return
                | S::Await
                | S::Yield
                | S::YieldAll
                | S::Recur
                | S::Unary(_)
                | S::Binary(_)
                | S::Logical(_)
                | S::Assign(_)
                | S::Spread
                | S::TemplateLiteral => Some(operands),
                S::Let(_) | S::Loop | S::For | S::ForOf | S::ForAwaitOf => after(Some(0)),
                S::Function(_) | S::Async | S::Arrow => {
                    after(operands.iter().position(|operand| operand.vector().is_some()))
                }
                _ => None,
            },
            Some((binding, Meaning::Macro { .. })) => {
                let mut properties = self.program.properties(binding);
                properties.any(|property| property == Property::BindsNothing).then_some(operands)
            }
            Some(_) => Some(operands),
            None => self.program.is_step(head).then_some(operands),
        };
        evaluated.unwrap_or_default()
    }

    fn is_clause_word(&self, symbol: &Syntax<'a>) -> bool {
        symbol.name().is_some_and(|name| CLAUSE_WORDS.contains(&self.program.text(name)))
    }

    /// The `a` of `a` or `a.b`, unless the template or the expander gives it a meaning of its own.
    fn variable_in(&self, symbol: &Syntax<'a>) -> Option<Identifier> {
        let Identifier { name, context } = symbol.identifier()?;
        let (names, head) = (&self.program.names, self.program.names.head(name));
        let text = names.text(head);
        let is_special = [Name::THIS, Name::SELF, Name::SUPER, Name::UNDERSCORE].contains(&head)
            || matches!(text, "import" | "new")
            || names.text(name).starts_with(['$', '&', '#', '?'])
            || text.ends_with('#');
        (matches!(names.spelling(name), Spelling::Plain | Spelling::Dotted) && !is_special)
            .then_some(Identifier { name: head, context })
    }

    /// What a template's symbol means at the module's top level.
    fn meaning_of(&mut self, symbol: &Syntax<'a>) -> Option<(BindingId, Meaning<'a>)> {
        let scope = self.program.modules[ModuleId::ENTRY].scope;
        let binding = self.program.resolve_path(symbol.identifier()?, scope)?.binding;
        Some((binding, self.program.scopes[binding].meaning))
    }
}

/// Iterates over the templates among these forms, each without its backtick.
pub(crate) fn templates<'a>(forms: &'a [Syntax<'a>]) -> impl Iterator<Item = &'a Syntax<'a>> {
    let words = [Name::SYNTAX_QUOTE, Name::QUASIQUOTE];
    walk(forms).filter_map(move |form| words.into_iter().find_map(|word| form.operand_of(word)))
}

/// Iterates over the forms of a template, but for its holes.
pub(crate) fn quoted_forms<'a>(template: &'a Syntax<'a>) -> impl Iterator<Item = &'a Syntax<'a>> {
    let mut waiting = vec![template];
    std::iter::from_fn(move || {
        let form = std::iter::from_fn(|| waiting.pop()).find(|form| !is_hole(form))?;
        waiting.extend(parts(form));
        Some(form)
    })
}

pub(crate) fn is_hole(form: &Syntax) -> bool {
    form.operand_of(Name::UNQUOTE).or(form.operand_of(Name::UNQUOTE_SPLICING)).is_some()
}
