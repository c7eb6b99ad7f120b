//! The places where the text spells a name that the core does not use.
//!
//! Core has no trace of a name in a type, an export list, a template, a test that is left out, or
//! an argument that a macro drops. So any such spelling counts as a use, unless the core shows that
//! it means another binding.

use lather_emit::ir::{Expr, Kind, Phase};
use lather_model::{Binding, BindingId, Meaning, ModuleId, Program, type_words, walk};
use lather_syntax::{Name, Span, Syntax, forms_around};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::linter::{Linter, search};
use crate::written::index_around;

/// Where the names of some bindings are spelled.
pub(crate) struct Mentions<'a> {
    /// The spans of each name, in the order of the text.
    spans: FxHashMap<&'a str, Vec<Span>>,
    /// The binding that each symbol declares or uses, by its start, as far as that is known.
    meanings: FxHashMap<u32, BindingId>,
    /// The indexes of the top-level forms whose symbols are in `meanings`.
    resolved: FxHashSet<usize>,
}

impl<'a> Mentions<'a> {
    /// Finds the mentions of these bindings' names, in the forms from which they could be seen.
    pub fn of(linter: &Linter<'_, 'a>, bindings: &[BindingId]) -> Mentions<'a> {
        let (program, forms) = (&**linter.program, linter.forms());
        let text = |&binding: &BindingId| program.text(program.scopes[binding].identifier.name);
        let spans = bindings.iter().map(|binding| (text(binding), Vec::new())).collect();
        let mut mentions =
            Mentions { spans, meanings: FxHashMap::default(), resolved: FxHashSet::default() };
        let mut unrelated = vec![false; program.names.count()];
        if bindings.iter().any(|&binding| program.scopes.is_top_level(binding)) {
            mentions.read(program, forms, &mut unrelated);
            return mentions;
        }
        let home = |&binding: &BindingId| index_around(forms, program.scopes[binding].site.span);
        let mut homes = Vec::from_iter(bindings.iter().filter_map(home));
        homes.sort_unstable();
        homes.dedup();
        for index in homes {
            mentions.read(program, &forms[index..=index], &mut unrelated);
        }
        mentions
    }

    /// Adds the mentions in some forms. `unrelated` marks the symbols known to hold none.
    fn read(&mut self, program: &Program<'a>, forms: &[Syntax<'a>], unrelated: &mut [bool]) {
        for form in walk(forms) {
            match form.name() {
                Some(name) if !unrelated[name.index()] => {
                    unrelated[name.index()] = !self.add(words(program, name), form.site.span);
                }
                None if is_type_declaration(program, form) => {
                    for text in walk(std::slice::from_ref(form)).filter_map(Syntax::string) {
                        self.add(type_names(text), form.site.span);
                    }
                }
                _ => {}
            }
        }
    }

    /// Notes the words of one form, and returns whether any is a name that is looked for.
    fn add(&mut self, words: impl Iterator<Item = &'a str>, span: Span) -> bool {
        let mut has_name = false;
        for word in words {
            if let Some(spans) = self.spans.get_mut(word) {
                spans.push(span);
                has_name = true;
            }
        }
        has_name
    }

    /// Whether any text besides its declaration may mean a binding.
    pub fn may_mean(&mut self, linter: &Linter<'_, 'a>, binding: BindingId) -> bool {
        let (program, forms) = (&**linter.program, linter.forms());
        let Binding { identifier, site, meaning, .. } = program.scopes[binding];
        let around = Vec::from_iter(forms_around(forms, site.span).map(|form| form.site.span));
        let region = match around.first() {
            Some(&form) if !program.scopes.is_top_level(binding) => form,
            _ => program.entry_span(),
        };
        let own = match (meaning, &around[..]) {
            (
                Meaning::Function(_) | Meaning::Macro { .. } | Meaning::Kind(_),
                [.., definition, _],
            ) => *definition,
            _ => site.span,
        };
        let Mentions { spans, meanings, resolved } = self;
        let spans = &spans[program.text(identifier.name)];
        let first = spans.partition_point(|span| span.start < region.start);
        let others = spans[first..].iter().take_while(|span| span.start < region.end);
        others.filter(|span| !own.contains(**span)).any(|&span| {
            if let Some(index) = index_around(forms, span).filter(|&it| resolved.insert(it)) {
                resolve(linter, index, meanings);
            }
            !meanings.get(&span.start).is_some_and(|&other| is_namesake(program, other, binding))
        })
    }
}

/// The names that a symbol may mention: its head, and those in its annotation.
fn words<'a>(program: &Program<'a>, symbol: Name) -> impl Iterator<Item = &'a str> {
    let text = program.text(symbol);
    std::iter::once(program.text(program.names.head(symbol))).chain(type_names(text))
}

/// The names in a type, with the `geo` of `geo.Point`.
fn type_names(text: &str) -> impl Iterator<Item = &str> {
    type_words(text).filter_map(|(_, word)| word.split('.').next())
}

/// Whether a form is one whose strings may be TypeScript.
fn is_type_declaration(program: &Program, form: &Syntax) -> bool {
    let word = form.head().and_then(Syntax::name).map(|word| program.text(word));
    matches!(word, Some("type" | "deftype" | "interface" | "declare" | "fn-overload"))
}

/// Whether `other` has the name of `binding`, and is declared elsewhere in the same module.
fn is_namesake(program: &Program, other: BindingId, binding: BindingId) -> bool {
    let (first, second) = (&program.scopes[other], &program.scopes[binding]);
    first.identifier.name == second.identifier.name
        && first.site != second.site
        && program.scopes.module_of(other) == ModuleId::ENTRY
}

/// Adds the meanings of the variables that one top-level form's core declares or uses.
fn resolve(linter: &Linter, index: usize, meanings: &mut FxHashMap<u32, BindingId>) {
    let scopes = &linter.program.scopes;
    let first = linter.bodies.partition_point(|&(form, _)| form < index);
    let bodies = linter.bodies[first..].iter().take_while(|&&(form, _)| form == index);
    for core in bodies.flat_map(|(_, body)| *body) {
        search(core, Phase::RunTime, |core: &Expr| {
            let mut add_binder = |variable: BindingId| {
                meanings.insert(scopes[variable].site.span.start, variable);
            };
            match core.kind {
                Kind::Declare(declaration) => {
                    declaration.pattern.for_each_variable(&mut add_binder)
                }
                Kind::Function(function) | Kind::DeclareFunction(function) => {
                    for parameter in function.parameters.elements {
                        parameter.pattern.for_each_variable(&mut add_binder);
                    }
                }
                Kind::Variable(variable) => {
                    add_binder(variable);
                    meanings.insert(core.site.span.start, variable);
                }
                _ => {}
            }
            true
        });
    }
}
