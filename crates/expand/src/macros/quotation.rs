//! Quotes and templates as expressions.
//!
//! One function may serve both run time and macro time, so a template has a core for each: at run
//! time it builds arrays and strings, and at macro time it asks the expander to fill it in.

use lather_emit::ir::{Entry, Expr, Key, Kind, Pattern};
use lather_library::Helper;
use lather_model::{Hole, Outcome, Piece, Primitive, number, string, variable};
use lather_syntax::{Bracket, Shape, Site, Syntax, stack};

use super::repetition::HoleNames;
use crate::Expander;
use crate::effects::Effect;
use crate::expression::{Exprs, Form, literal};
use crate::frame::LexicalState;

impl<'a> Expander<'a> {
    pub(crate) fn quotation(
        &mut self,
        form: Form<'a>,
        quoted: &'a Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        let site = form.site;
        let (template, holes) = self.compile_template(form, quoted, HoleNames::InScope)?;
        // Templates in the holes of another share its `x#` names.
        let is_outermost = self.frame.lexical.fresh.is_none();
        let fresh = self.frame.lexical.fresh.unwrap_or_else(|| self.temporary("fresh"));
        let mark = self.effects.mark();
        if template.has_fresh_names {
            self.note(Effect::FreshName(fresh));
        }
        let lexical = LexicalState { fresh: Some(fresh), ..self.frame.lexical };
        let values: Exprs = self
            .at(lexical, |expander| holes.iter().map(|hole| expander.hole_value(hole)).collect());

        let context = match template.has_fresh_names {
            true => variable(fresh, site),
            false => number(0),
        };
        self.program.macros.templates.push(template);
        let mut arguments = vec![number(self.macros.templates.len() - 1), context];
        for (hole, &value) in holes.iter().zip(&values) {
            arguments.push(if hole.variables.is_empty() {
                self.checked_path(hole.form, value)
            } else {
                value
            });
        }
        // Any other splice is read only after the holes that follow it have been evaluated.
        if let (Some(Hole { is_spliced: true, depth: 0, .. }), Some(last)) =
            (template.holes.last(), arguments.last_mut())
        {
            *last = self.all_at_once(*last);
        }
        let mut at_macro_time = self.call_primitive(Primitive::Template, &arguments, site);
        let uses_it = |effect: &Effect| matches!(effect, Effect::FreshName(used) if *used == fresh);
        if is_outermost && self.effects.since(mark).iter().any(uses_it) {
            let context = self.call_primitive(Primitive::Fresh, &[], site);
            let steps = [self.build.declaration(Pattern::Variable(fresh), context), at_macro_time];
            at_macro_time = self.build.block(self.slice(&steps), site);
        }
        // Only a pattern can bind a repeated name, and patterns exist only at macro time.
        if self.frame.lexical.macro_function.is_some() || !template.repetitions.is_empty() {
            return Ok(at_macro_time);
        }
        let at_run_time = self.data(&template.root, &values, site);
        Ok(self.build.phased(at_run_time, at_macro_time))
    }

    /// Builds a call of a primitive that the compiler itself makes.
    pub(crate) fn call_primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[Expr<'a>],
        site: Site,
    ) -> Expr<'a> {
        let callee = self.built_in_value(primitive.entry().name, site);
        self.build.call_of(callee, arguments, site)
    }

    /// Builds a call of a primitive that the program has written.
    pub(crate) fn primitive_call(
        &mut self,
        primitive: Primitive,
        callee: Expr<'a>,
        arguments: &[Expr<'a>],
        site: Site,
    ) -> Expr<'a> {
        if let (Primitive::ContextualLoad | Primitive::LoadModule, [path, rest @ ..]) =
            (primitive, arguments)
        {
            // The file in which this call is written decides what it may read. Without a form, the
            // path is relative to that file too.
            let here = Expr::new(Kind::Number(f64::from(site.span.start)), site);
            let nil = Expr::new(Kind::Nil, site);
            let [form, base] = rest.first().map_or([nil, here], |&form| [form, nil]);
            return self.build.call_of(callee, &[*path, form, base, here], site);
        }
        self.build.call_of(callee, arguments, site)
    }

    /// Builds the core for a piece of a template at run time, where it is plain data.
    fn data(&mut self, piece: &Piece<'a>, values: &[Expr<'a>], site: Site) -> Expr<'a> {
        let kind = match *piece {
            Piece::Literal(form) => literal(form).unwrap_or(Kind::Nil),
            Piece::Symbol { written, .. } => {
                Kind::String(written.name().map_or("", |name| self.text(name)))
            }
            Piece::Private(symbol) => return self.data(symbol, values, site),
            Piece::Hole(index) => return values[index],
            Piece::Repeated { .. } => {
                unreachable!("a template that repeats has no core for run time")
            }
            Piece::Splice(index, _) => {
                let items = self.support_call(Helper::Splice, &[values[index]], site);
                Kind::Spread(self.alloc(items))
            }
            Piece::Sequence { bracket: Bracket::Map, pieces, .. } => stack::deeper(|| {
                let entries: Vec<_> = pieces
                    .chunks_exact(2)
                    .map(|entry| self.data_entry(entry, values, site))
                    .collect();
                Kind::Object(self.slice(&entries))
            }),
            Piece::Sequence { bracket, pieces, .. } => {
                let items: Exprs = stack::deeper(|| {
                    pieces.iter().map(|piece| self.data(piece, values, site)).collect()
                });
                let array = Expr::new(Kind::Array(self.slice(&items)), site);
                return if bracket == Bracket::Set { self.set_of(array) } else { array };
            }
        };
        Expr::new(kind, site)
    }

    fn data_entry(&mut self, entry: &[Piece<'a>], values: &[Expr<'a>], site: Site) -> Entry<'a> {
        let key = match entry[0] {
            Piece::Sequence { bracket: Bracket::Vector, pieces: [computed], .. } => {
                self.data(computed, values, site)
            }
            Piece::Literal(key) if matches!(key.shape(), Shape::Nil) => string("..."),
            key => self.data(&key, values, site),
        };
        let value = self.data(&entry[1], values, site);
        match (key.kind, value.kind) {
            (_, Kind::Spread(_)) => {
                let items = Expr::new(Kind::Array(self.slice(&[value])), site);
                Entry::Spread(self.support_call(Helper::PairsObject, &[items], site))
            }
            (Kind::String(name), _) => Entry::Property(Key::Named(name), value),
            _ => Entry::Property(Key::Computed(self.alloc(key)), value),
        }
    }
}
