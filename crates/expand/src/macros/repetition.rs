//! Deciding what each `...` of a template repeats over.
//!
//! A repeated name holds its forms inside one list for each `...` that followed it in its pattern.
//! Each `...` of a template that is given to the name takes one of those lists apart, outermost
//! first. The value of a hole is nested in the same way, so filling in knows only holes, not names.

use lather_model::{BindingId, MacroId, Outcome, Problem, Slot, nearest};
use lather_syntax::{Identifier, Name, Shape, Site, Spelling, Syntax, stack};

use crate::Expander;

/// A variable that a pattern has bound with repetitions or parts, and those bound around it.
#[derive(Clone, Copy, Debug)]
pub struct PatternVariable<'a> {
    pub binding: BindingId,
    /// The variable that the pattern names. It differs from `binding` where that holds one item.
    pub written: BindingId,
    pub slot: Slot<'a>,
    pub outer: Option<&'a PatternVariable<'a>>,
}

/// Where the names in a template's holes are found.
#[derive(Clone, Copy)]
pub(crate) enum HoleNames<'s, 'a> {
    /// Among the slots of a clause that runs natively.
    Slots(&'s [Slot<'a>]),
    InScope,
}

/// One mention of a repeated name in a hole.
pub(super) struct Mention<'a> {
    pub hole: usize,
    symbol: &'a Syntax<'a>,
    variable: Identifier,
    /// The `...` of the patterns whose lists are around the value, outermost first.
    levels: Vec<Site>,
    role: Role,
    /// The template's `...` around the mention, by number, outermost first.
    pub around: Vec<usize>,
    /// Those of `around` that take the levels apart.
    pub given: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The name is all of the hole. `~` needs every level taken apart, and `~@` does not.
    Whole { is_spliced: bool, own_levels: usize },
    /// The name is inside an expression, which is evaluated for each item.
    Operand,
}

/// A symbol such as `edge.target`, followed through the parts of defined kinds.
pub(super) struct PartPath<'a> {
    /// The `...` of the name, and then those of its parts.
    levels: Vec<Site>,
    /// How many of the levels are the name's own.
    own_levels: usize,
    pub parts: Vec<&'a str>,
    /// Whether nothing of the symbol is left over.
    pub is_whole: bool,
}

impl Mention<'_> {
    pub fn name(&self) -> Name {
        self.symbol.name().unwrap_or(self.variable.name)
    }

    pub fn depth(&self) -> usize {
        self.levels.len()
    }
}

impl<'a> Expander<'a> {
    /// Iterates over the pattern variables that are in scope, innermost first.
    pub(crate) fn pattern_variables(
        &self,
    ) -> impl Iterator<Item = &'a PatternVariable<'a>> + use<'a> {
        std::iter::successors(self.frame.lexical.pattern_variables, |variable| variable.outer)
    }

    /// Makes a variable known to the templates in the rest of the current lexical state.
    pub(super) fn add_pattern_variable(
        &mut self,
        binding: BindingId,
        written: BindingId,
        slot: Slot<'a>,
    ) {
        let outer = self.frame.lexical.pattern_variables;
        let variable = self.alloc(PatternVariable { binding, written, slot, outer });
        self.frame.lexical.pattern_variables = Some(variable);
    }

    pub(super) fn pattern_variable(&mut self, name: Identifier) -> Option<&'a PatternVariable<'a>> {
        let mut namesakes =
            self.pattern_variables().filter(|it| it.slot.name.name == name.name).peekable();
        namesakes.peek()?;
        let binding = self.lookup(name, self.scope())?;
        namesakes.find(|variable| variable.binding == binding)
    }

    /// Adds the mentions of repeated names in the form of a hole.
    pub(super) fn add_mentions(
        &mut self,
        form: &'a Syntax<'a>,
        (hole, is_spliced): (usize, bool),
        names: HoleNames<'_, 'a>,
        mentions: &mut Vec<Mention<'a>>,
    ) -> Outcome<()> {
        let has_any = match names {
            HoleNames::Slots(slots) => {
                slots.iter().any(|slot| !slot.repetitions.is_empty() || slot.kind.is_some())
            }
            HoleNames::InScope => self.frame.lexical.pattern_variables.is_some(),
        };
        if !has_any {
            return Ok(());
        }
        let mut symbols = Vec::new();
        self.evaluated_symbols(form, 0, 0, &mut symbols)?;
        for (symbol, repeated_inside) in symbols {
            let Some(Identifier { name, context }) = symbol.identifier() else { continue };
            let variable = Identifier { name: self.names.head(name), context };
            let slot = match names {
                HoleNames::Slots(slots) => slots.iter().find(|slot| slot.name == variable).copied(),
                HoleNames::InScope => self.pattern_variable(variable).map(|it| it.slot),
            };
            let Some(slot) = slot else { continue };
            let PartPath { mut levels, own_levels, parts, is_whole } =
                self.part_path(&slot, symbol)?;
            let role = if is_whole && std::ptr::eq(symbol, form) {
                // Only a part must be read from each item. The name itself has its value already.
                Role::Whole {
                    is_spliced,
                    own_levels: if parts.is_empty() { 0 } else { own_levels },
                }
            } else {
                levels.truncate(own_levels.min(levels.len().saturating_sub(repeated_inside)));
                Role::Operand
            };
            if !levels.is_empty() {
                let (around, given) = (Vec::new(), Vec::new());
                mentions.push(Mention { hole, symbol, variable, levels, role, around, given });
            }
        }
        Ok(())
    }

    /// Adds the symbols that a form may evaluate, each with the number of `...` that follow it in
    /// the form's own templates. `quotes` counts the templates around the form.
    fn evaluated_symbols(
        &mut self,
        form: &'a Syntax<'a>,
        quotes: usize,
        repeated: usize,
        symbols: &mut Vec<(&'a Syntax<'a>, usize)>,
    ) -> Outcome<()> {
        let items = match form.shape() {
            Shape::Sequence(_, items) => items,
            Shape::Symbol(symbol) => {
                let is_variable =
                    matches!(self.names.spelling(symbol.name), Spelling::Plain | Spelling::Dotted);
                symbols.extend((quotes == 0 && is_variable).then_some((form, repeated)));
                return Ok(());
            }
            _ => return Ok(()),
        };
        let is = |words: [Name; 2]| words.iter().any(|&word| form.operand_of(word).is_some());
        let quotes = match quotes {
            0 if form.operand_of(Name::QUOTE).is_some() => return Ok(()),
            _ if is([Name::SYNTAX_QUOTE, Name::QUASIQUOTE]) => quotes + 1,
            _ if is([Name::UNQUOTE, Name::UNQUOTE_SPLICING]) => quotes.saturating_sub(1),
            _ => quotes,
        };
        self.spend(items.len(), form.site)?;
        items.iter().enumerate().try_for_each(|(index, item)| {
            let after = items[index + 1..].iter().filter(|it| it.string() != Some("..."));
            let ellipses =
                after.take_while(|it| quotes > 0 && !item.is(Name::SPREAD) && it.is(Name::SPREAD));
            let repeated = repeated + ellipses.count();
            stack::deeper(|| self.evaluated_symbols(item, quotes, repeated, symbols))
        })
    }

    /// Follows the properties in a symbol whose head is the name of `slot`, for as long as they are
    /// parts.
    pub(super) fn part_path(
        &mut self,
        slot: &Slot<'a>,
        symbol: &Syntax<'a>,
    ) -> Outcome<PartPath<'a>> {
        let tail = symbol.name().map_or("", |name| self.names.tail(name));
        let levels = slot.repetitions.to_vec();
        let mut path =
            PartPath { own_levels: levels.len(), levels, parts: Vec::new(), is_whole: false };
        let mut owner = slot;
        for name in tail.split('.').skip(1) {
            let Some(kind) = owner.kind.filter(|_| tail.starts_with('.')) else { return Ok(path) };
            let Some(part) = self.part_named(kind, name) else {
                return self.check_not_misspelt(kind, name, symbol).map(|()| path);
            };
            path.levels.extend(owner.is_rest.then_some(owner.symbol.site));
            if path.parts.is_empty() {
                path.own_levels = path.levels.len();
            }
            path.levels.extend(part.repetitions);
            path.parts.push(name);
            owner = part;
        }
        Ok(PartPath { is_whole: true, ..path })
    }

    /// Reports a property that is no part of a kind, but nearly.
    fn check_not_misspelt(
        &mut self,
        kind: MacroId,
        name: &str,
        symbol: &Syntax<'a>,
    ) -> Outcome<()> {
        let parts = self.parts_of(kind)?;
        let known = parts.iter().map(|part| self.text(part.name.name));
        match nearest(name, known).filter(|_| !matches!(name, "name" | "length" | "map" | "at")) {
            Some(nearest) => {
                let (name, nearest) = (name.to_owned(), nearest.to_owned());
                self.fail(symbol.site, Problem::UnknownPart { kind, name, nearest })
            }
            None => Ok(()),
        }
    }

    /// Gives each mention the `...` that take its levels apart, and reports a name at the wrong
    /// depth.
    pub(super) fn give_ellipses(
        &mut self,
        mentions: &mut [Mention<'a>],
        count: usize,
    ) -> Outcome<()> {
        // A mention with no more `...` around it than it has levels has no choice.
        let mut order = Vec::from_iter(0..mentions.len());
        order.sort_by_key(|&index| {
            mentions[index].around.len().saturating_sub(mentions[index].depth())
        });
        for index in order {
            let Mention { around, levels, role, .. } = &mentions[index];
            if around.len() < levels.len() && matches!(role, Role::Whole { is_spliced: false, .. })
            {
                return self.wrong_depth(&mentions[index]);
            }
            let innermost = || around[around.len().saturating_sub(levels.len())..].to_vec();
            let given = in_step_with_others(&mentions[index], mentions).unwrap_or_else(innermost);
            mentions[index].given = given;
        }
        let is_idle = |ellipsis: &usize| mentions.iter().all(|it| !it.given.contains(ellipsis));
        let idle = Vec::from_iter((0..count).filter(is_idle));
        match mentions.iter().find(|it| it.around.iter().any(|ellipsis| idle.contains(ellipsis))) {
            Some(mention) => self.wrong_depth(mention),
            None => Ok(()),
        }
    }

    fn wrong_depth(&mut self, mention: &Mention<'a>) -> Outcome<()> {
        let name = mention.name();
        let (bound, used, pattern) = (mention.depth(), mention.around.len(), mention.levels[0]);
        self.fail(mention.symbol.site, Problem::WrongDepth { name, bound, used, pattern })
    }
}

/// The `...` around a mention that already repeat over the lists which it was matched in. So in
/// `` `((~title ~value) ...) ... ``, each title stays with its own values.
fn in_step_with_others(mention: &Mention, all: &[Mention]) -> Option<Vec<usize>> {
    let Mention { around, levels, .. } = mention;
    let innermost = around.last().filter(|_| around.len() > levels.len())?;
    let is_companion = |other: &&Mention| {
        let given = other.given.get(..levels.len());
        other.levels.starts_with(levels)
            && given.is_some_and(|it| it.iter().all(|each| around.contains(each)))
    };
    let given = &all.iter().find(is_companion)?.given[..levels.len()];
    let repeats_more =
        |other: &Mention| other.around.contains(innermost) && !levels.starts_with(&other.levels);
    (given.contains(innermost) || all.iter().any(repeats_more)).then(|| given.to_vec())
}

/// The loops that compute the value of a hole with these mentions, outermost first. Each lists the
/// variables whose items it goes through together.
pub(super) fn loops_of(mentions: &[&Mention]) -> Vec<Vec<Identifier>> {
    match mentions {
        [] => Vec::new(),
        [Mention { role: Role::Whole { own_levels, .. }, variable, .. }] => {
            vec![vec![*variable]; *own_levels]
        }
        [first, ..] => {
            // A variable that is mentioned twice is taken apart once, as far as either needs.
            let is_deepest = |(index, mention): &(usize, &&Mention)| {
                let rank = |index: usize, it: &Mention| (it.given.len(), index);
                (mentions.iter().enumerate()).all(|(at, other)| {
                    other.variable != mention.variable || rank(at, other) <= rank(*index, mention)
                })
            };
            let deepest = Vec::from_iter(mentions.iter().enumerate().filter(is_deepest));
            let variables = |ellipsis: &usize| {
                let given = deepest.iter().filter(|(_, it)| it.given.contains(ellipsis));
                Vec::from_iter(given.map(|(_, it)| it.variable))
            };
            first.around.iter().map(variables).filter(|names| !names.is_empty()).collect()
        }
    }
}
