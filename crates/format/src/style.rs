//! How the lines of a list are indented, and what a macro's signature says about that.

use lather_model::{Special, SpecialForm, is_clause};
use lather_syntax::{Name, Syntax, Written};

/// The names of a rest parameter that stands for further operands, as in `[x & more]`.
const OPERANDS: [&str; 4] = ["more", "args", "arguments", "steps"];

/// The heads that are bound to nothing, but that have a body inside some built-in form.
const WORDS_WITH_BODIES: [&str; 6] =
    ["catch", "constructor", "getter", "setter", "static", "declaim"];

/// Where the items of a sequence go when they start a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Indent {
    /// Under the first argument, or two columns in if that is not beside the head.
    #[default]
    Call,
    /// Two columns in.
    Body,
    /// Two columns in, as is the body of the declaration that it holds: `(export (fn ...))`.
    Wrapper,
    /// Under the second item, or under the first if the second is not beside it.
    Clause,
    /// Under the first item.
    Data,
}

/// How the calls of one name are indented.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style {
    pub indent: Indent,
    /// The positions, as bits, at which the first bracketed operand holds names and is no call.
    binders: u32,
    /// The position from which operands are clauses, with the indentation of those.
    clauses: Option<(usize, Indent)>,
}

impl Style {
    pub const fn plain(indent: Indent) -> Style {
        Style { indent, binders: 0, clauses: None }
    }

    /// The indentation of a list at a position in this one, if that does not depend on its head.
    pub fn of_operand(self, position: usize, is_first_bracket: bool) -> Option<Indent> {
        let binds = is_first_bracket && position < 32 && self.binders & 1 << position != 0;
        let clause = self.clauses.filter(|&(first, _)| position >= first);
        binds.then_some(Indent::Data).or(clause.map(|(_, indent)| indent))
    }

    pub fn of_unbound(word: &str) -> Style {
        Style::plain(if WORDS_WITH_BODIES.contains(&word) { Indent::Body } else { Indent::Call })
    }

    pub fn of_special(form: &SpecialForm) -> Style {
        let body = Style::plain(Indent::Body);
        match form.special {
            Special::Export | Special::ExportDefault => Style::plain(Indent::Wrapper),
            Special::Cond => Style { clauses: Some((1, Indent::Clause)), ..Style::default() },
            Special::SyntaxMatch => Style { clauses: Some((2, Indent::Clause)), ..body },
            Special::Begin | Special::Import | Special::TaggedTemplate => Style::default(),
            Special::Function(_) | Special::Macro => Style { binders: 0b110, ..body },
            Special::Let(_) | Special::Loop | Special::For | Special::ForOf => {
                Style { binders: 0b10, ..body }
            }
            Special::If | Special::Try => body,
            special if special.may_declare() => body,
            _ if form.operands.contains(" body") && !form.operands.starts_with("body") => body,
            _ => Style::default(),
        }
    }

    /// The style of a macro, given the forms after its name. Its last clause with a body decides.
    pub fn of_macro(forms: &[Syntax], written: &Written) -> Style {
        let forms = &forms[forms.iter().take_while(|form| form.string().is_some()).count()..];
        let lists: Vec<&Syntax> = match forms.iter().all(is_clause) {
            true => forms.iter().filter_map(|clause| clause.head()).collect(),
            false => forms.iter().take(1).collect(),
        };
        let styles = lists.into_iter().filter_map(Syntax::list_or_vector);
        styles
            .map(|parameters| Style::of_parameters(parameters, written))
            .max_by_key(|style| style.indent == Indent::Body)
            .unwrap_or_default()
    }

    fn of_parameters(mut parameters: &[Syntax], written: &Written) -> Style {
        let (mut style, mut position) = (Style::default(), 1);
        while let [first, others @ ..] = parameters {
            parameters = others;
            let is_repeated = others.first().is_some_and(|next| next.is(Name::SPREAD));
            let rest = match written.word(first) {
                Some("&form" | "&env" | "...") => continue,
                Some("=") => {
                    parameters = others.get(1..).unwrap_or_default();
                    continue;
                }
                Some("&") => others.first(),
                Some("&key") => Some(first),
                _ => first.operand_of(Name::SPREAD).or(is_repeated.then_some(first)),
            };
            if let Some(rest) = rest {
                return style.with_rest(rest, position, written);
            }
            let (name, kind) = name_and_kind(first, written);
            if position > 1 && (matches!(name, "body" | "then") || holds_forms(first, written)) {
                style.indent = Indent::Body;
            }
            if position < 32 && (is_pattern(first) || kind == "Vector") {
                style.binders |= 1 << position;
            }
            position += 1;
        }
        style
    }

    fn with_rest(mut self, rest: &Syntax, position: usize, written: &Written) -> Style {
        let (name, kind) = name_and_kind(rest, written);
        if position > 1 && !OPERANDS.contains(&name) {
            self.indent = Indent::Body;
        }
        if rest.list().is_some() || kind == "List" {
            self.clauses = Some((position, Indent::Body));
        }
        self
    }
}

/// The two parts of a parameter such as `x:Name`. Both are empty for a pattern.
fn name_and_kind<'a>(parameter: &Syntax, written: &Written<'a>) -> (&'a str, &'a str) {
    let word = written.word(parameter).unwrap_or_default();
    word.split_once(':').unwrap_or((word, ""))
}

fn is_pattern(parameter: &Syntax) -> bool {
    parameter.list_or_vector().is_some() && !parameter.is_shorthand()
}

/// Whether a parameter is a body in brackets, as in `(namespace Name [form...])`.
fn holds_forms(parameter: &Syntax, written: &Written) -> bool {
    matches!(parameter.vector(), Some([mark, rest])
        if mark.is(Name::AMPERSAND) && !OPERANDS.contains(&name_and_kind(rest, written).0))
}
