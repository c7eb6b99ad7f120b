//! Habits from JavaScript, Clojure and Scheme, and what Lather spells instead.
//!
//! A habit is looked for only where an error has been found, so it is known by its spelling alone
//! and can never change a program that works.

mod names;
mod shapes;

use lather_syntax::{DifferenceKind, ExpansionId, Name, Site, Span, Syntax, forms_around};

use crate::program::Program;

/// What the author of a mistake probably meant.
pub struct Habit {
    /// The Lather spelling, as a hint.
    pub advice: String,
    /// The text in which any further error only repeats this mistake.
    pub extent: Span,
    /// The name that the text was meant to declare.
    pub declares: Option<Name>,
}

impl Habit {
    fn new(advice: impl Into<String>, form: &Syntax) -> Habit {
        Habit { advice: advice.into(), extent: form.site.span, declares: None }
    }
}

impl<'a> Program<'a> {
    /// The habit that the forms around a mistake show, such as `(let ((a 1)) …)`.
    pub fn habit_around(&self, site: Site) -> Option<Habit> {
        if !self.is_written_in_lather(site) {
            return None;
        }
        let around = self.written_around(site);
        self.misread_text(site.span)
            .or_else(|| around.iter().rev().find_map(|form| self.habit_in(form, site.span)))
    }

    /// The habit that a name without a meaning shows, such as `lambda` or `@x`.
    pub fn habit_of_name(&self, name: Name, site: Site) -> Option<Habit> {
        if !self.is_written_in_lather(site) {
            return None;
        }
        let text = self.text(name);
        let call = self.call_headed_at(site);
        let declared =
            call.filter(|_| names::is_definer(text)).and_then(|call| call.list()?.get(1));
        Some(Habit {
            advice: names::advice(text)?,
            extent: call.map_or(site.span, |call| call.site.span),
            declares: declared.and_then(|form| form.head().unwrap_or(form).name()),
        })
    }

    /// The list of the user's own text whose head is written at `site`.
    pub fn call_headed_at(&self, site: Site) -> Option<&'a Syntax<'a>> {
        let mut around = self.written_around(site).into_iter().rev();
        around.find(|form| form.head().is_some_and(|head| head.site == site))
    }

    /// The forms of the user's own text that contain a site, outermost first.
    fn written_around(&self, site: Site) -> Vec<&'a Syntax<'a>> {
        if site.origin != ExpansionId::SOURCE {
            return Vec::new();
        }
        forms_around(self.modules[self.module_at(site.span)].forms, site.span).collect()
    }

    fn is_written_in_lather(&self, site: Site) -> bool {
        self.modules[self.module_at(site.span)].language.is_none()
    }

    /// The text around a mistake that edition 1 read as names, but that was meant as a literal.
    fn misread_text(&self, span: Span) -> Option<Habit> {
        use DifferenceKind::{BracketTemplate, Number, SingleQuotes};
        let misread = self.modules[self.module_at(span)].differences.iter().find(|each| {
            matches!(each.kind, BracketTemplate | Number | SingleQuotes) && each.span.contains(span)
        })?;
        Some(Habit { advice: misread.hint(), extent: misread.span, declares: None })
    }
}
