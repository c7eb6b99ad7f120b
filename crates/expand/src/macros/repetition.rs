//! Deciding what each `...` of a template repeats over.
//!
//! A repeated name holds its forms inside one list for each `...` that followed it in its pattern.
//! Each `...` of a template that is given to the name takes one of those lists apart, outermost
//! first. The value of a hole is nested in the same way, so filling in knows only holes, not names.

use lather_model::{Outcome, Problem, Slot};
use lather_syntax::{Identifier, Name, Shape, Site, Spelling, Syntax, stack};

use super::pattern_variables::{PartPath, VariablePath};
use crate::Expander;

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
    pub variable: VariablePath<'a>,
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
    /// The name is all of a `~`, which needs every level taken apart.
    Unquoted,
    /// The name is all of a `~@`.
    Spliced,
    /// The name is inside an expression, which is evaluated for each item.
    Operand,
}

impl Mention<'_> {
    pub fn name(&self) -> Name {
        self.symbol.name().unwrap_or(self.variable.name.name)
    }

    pub fn depth(&self) -> usize {
        self.levels.len()
    }
}

impl<'a> Expander<'a> {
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
            let (head, tail) =
                (Identifier { name: self.names.head(name), context }, self.names.tail(name));
            let found = match names {
                HoleNames::Slots(slots) => {
                    slots.iter().find(|slot| slot.name == head).map(|slot| (*slot, ""))
                }
                HoleNames::InScope => {
                    self.pattern_variable(head, tail).map(|it| (it.slot, it.path))
                }
            };
            let Some((slot, known)) = found else { continue };
            let PartPath { mut levels, rest, .. } =
                self.part_path(&slot, &tail[known.len()..], symbol)?;
            let variable = VariablePath { name: head, path: &tail[..tail.len() - rest.len()] };
            let role = match rest.is_empty() && std::ptr::eq(symbol, form) {
                true if is_spliced => Role::Spliced,
                true => Role::Unquoted,
                false => Role::Operand,
            };
            if !levels.is_empty() {
                levels.truncate(levels.len().saturating_sub(repeated_inside));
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
            if around.len() < levels.len() && *role == Role::Unquoted {
                return self.wrong_depth(&mentions[index]);
            }
            let innermost = || around[around.len().saturating_sub(levels.len())..].to_vec();
            let given = in_step_with_others(&mentions[index], mentions).unwrap_or_else(innermost);
            mentions[index].given = given;
        }
        let is_idle = |ellipsis: &usize| mentions.iter().all(|it| !it.given.contains(ellipsis));
        let idle = Vec::from_iter((0..count).filter(is_idle));
        let is_under_idle =
            |it: &&Mention| it.depth() > 0 && it.around.iter().any(|each| idle.contains(each));
        match mentions.iter().find(is_under_idle) {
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
    let innermost = around.last().filter(|_| around.len() > levels.len() && !levels.is_empty())?;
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
pub(super) fn loops_of<'a>(mentions: &[&Mention<'a>]) -> Vec<Vec<VariablePath<'a>>> {
    match mentions {
        [] | [Mention { role: Role::Unquoted | Role::Spliced, .. }] => Vec::new(),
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
