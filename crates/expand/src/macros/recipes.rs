//! The bodies that need no engine: making their recipes, and following them.

use lather_model::{Outcome, Recipe, Slot, Slots, Special};
use lather_syntax::{Context, Identifier, Shape, Syntax, stack};

use super::repetition::HoleNames;
use super::template::WrittenHole;
use crate::Expander;

impl<'a> Expander<'a> {
    /// Returns the recipe for a form that needs no engine: a literal, a parameter, a part of one,
    /// or a template over those.
    pub(super) fn recipe(&mut self, form: &Syntax<'a>, slots: &[Slot<'a>]) -> Option<Recipe<'a>> {
        let slot_named = |name| slots.iter().position(|slot| slot.name == name);
        if let Some(name) = form.identifier() {
            return slot_named(name).map(Recipe::Slot);
        }
        let Some(head) = form.head() else {
            // As a value, `undefined` would become nil.
            let is_code = form.is_literal() && !matches!(form.shape(), Shape::Undefined);
            return is_code.then_some(Recipe::Literal(*form));
        };
        if slot_named(head.identifier()?).is_some() {
            return None;
        }
        let quotation = self.as_special(form)?;
        let (Special::Quote | Special::SyntaxQuote | Special::Quasiquote, [quoted]) =
            (quotation.special, quotation.operands)
        else {
            return None;
        };
        // If the template is wrong, expanding the body as a procedure will say so.
        let (compiled, effects) =
            self.on_trial(|it| it.compile_template(quotation, quoted, HoleNames::Slots(slots)));
        let (template, holes) = compiled.ok()?;
        let holes = stack::deeper(|| {
            holes.iter().map(|hole| self.hole_recipe(hole, slots)).collect::<Option<Vec<_>>>()
        })?;
        self.replay(effects);
        Some(Recipe::Template(template, self.slice(&holes)))
    }

    fn hole_recipe(&mut self, hole: &WrittenHole<'a>, slots: &[Slot<'a>]) -> Option<Recipe<'a>> {
        if let Some(Identifier { name, context }) = hole.form.identifier()
            && let head = (Identifier { name: self.names.head(name), context })
            && head.name != name
        {
            let index = slots.iter().position(|slot| slot.name == head)?;
            let path = self.part_path(&slots[index], self.names.tail(name), hole.form).ok()?;
            let parts = self
                .slice(&Vec::from_iter(path.parts.iter().map(|part| self.text(part.name.name))));
            return (path.rest.is_empty() && !parts.is_empty()).then(|| Recipe::Part {
                index,
                slot: self.alloc(slots[index]),
                parts,
            });
        }
        hole.loops.is_empty().then(|| self.recipe(hole.form, slots))?
    }

    /// Gives the form that a recipe makes of the forms in the slots. `fresh` is the context of the
    /// `x#` names, once a template has needed it.
    pub(super) fn follow_recipe(
        &mut self,
        recipe: &Recipe<'a>,
        slots: &[Syntax<'a>],
        fresh: &mut Option<Context>,
    ) -> Outcome<Syntax<'a>> {
        match *recipe {
            Recipe::Slot(index) => Ok(slots[index]),
            Recipe::Literal(literal) => Ok(literal.at(self.computed_site())),
            Recipe::Part { index, slot, parts } => {
                self.follow_parts(slot, slot.depth(), &slots[index], parts)
            }
            Recipe::Template(template, holes) => {
                if template.has_fresh_names && fresh.is_none() {
                    *fresh = Some(self.program.hygiene.fresh(self.current_expansion()));
                }
                let mut values = Slots::new();
                for hole in holes {
                    values.push(match *hole {
                        Recipe::Slot(index) => slots[index],
                        _ => stack::deeper(|| self.follow_recipe(hole, slots, fresh))?,
                    });
                }
                self.instantiate(template, fresh.unwrap_or_default(), &values)
            }
        }
    }
}
