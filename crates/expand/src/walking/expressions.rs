//! Which parts of a form are expressions. This is the one place that knows it of every special form.
//!
//! It leans on the parsers that expansion uses, so that the two agree. A malformed form has fewer
//! expressions or none: its mistake is reported when it is expanded.

use lather_emit::ir::{BinaryOperator, UnaryOperator};
use lather_model::{FunctionClause, FunctionKind, MacroKind, MemberWord, Special};
use lather_syntax::{Bracket, Name, Shape, Syntax};

use super::search::{Part, Search, Use};
use crate::Expander;
use crate::expression::{Form, Head};
use crate::forms::bindings::LetShape;
use crate::forms::control::clause_of;
use crate::forms::signatures::leading_strings;

/// Finds the expressions that stand directly in a form, from the left.
pub(super) fn parts_of<'a>(expander: &mut Expander<'a>, form: &'a Syntax<'a>) -> Vec<Part<'a>> {
    let search = |expander: &mut Expander<'a>| {
        let mut search = Search { expander, found: Vec::new() };
        search.form(form);
        search.found
    };
    expander.on_trial(search).0
}

impl<'a> Search<'_, 'a> {
    pub fn form(&mut self, form: &'a Syntax<'a>) {
        match form.shape() {
            Shape::Symbol(_) => self.root(form, Use::Root),
            Shape::Sequence(Bracket::List, [head, operands @ ..]) => match self.expander.head(head)
            {
                Head::Special(special) => self.special(Form::new(special, form)),
                Head::Macro(id) if self.expander.macros[id].kind == MacroKind::Cond => {
                    self.cond(form)
                }
                Head::Macro(_) => self.values(operands),
                Head::Call(_) => {
                    self.callee(head, Use::Receiver);
                    self.values(operands);
                }
            },
            Shape::Sequence(Bracket::Map, items) => {
                for entry in items.chunks_exact(2) {
                    self.key(&entry[0]);
                    self.value(&entry[1]);
                }
            }
            Shape::Sequence(_, items) => self.values(items),
            _ => {}
        }
    }

    fn special(&mut self, form: Form<'a>) {
        use Special as S;
        let operands = form.operands;
        let after = |count: usize| operands.get(count..).unwrap_or_default();
        let first = |count: usize| operands.get(..count).unwrap_or_default();
        match form.special {
            S::Unary(UnaryOperator::Delete) => operands.iter().for_each(|place| self.place(place)),
            S::Assign(_) => {
                first(1).iter().for_each(|place| self.place(place));
                self.values(after(1));
            }
            S::Binary(BinaryOperator::In)
                if let [key, _] = operands
                    && self.expander.private_name(key).is_some() =>
            {
                self.values(after(1))
            }
            S::Do
            | S::Begin
            | S::If
            | S::While
            | S::Throw
            | S::Return
            | S::Await
            | S::Yield
            | S::YieldAll
            | S::Recur
            | S::Unary(_)
            | S::Binary(_)
            | S::Logical(_)
            | S::JsGet
            | S::New
            | S::Spread
            | S::Unquote
            | S::Phased
            | S::WhenTesting
            | S::Macroexpand
            | S::IsMacro
            | S::ExportDefault
            | S::InEdition(_)
            | S::Cond => self.values(operands),
            S::Dot | S::Property => self.values(first(1)),
            S::Label | S::Parameterize | S::Define => self.values(after(1)),
            S::Enum => self.values(after(2)),
            S::JsCall => self.values_but_string(operands, 1),
            S::ImportDynamic => self.values_but_string(operands, 0),
            S::OptionalCall => {
                first(1).iter().for_each(|callee| self.callee(callee, Use::Root));
                self.values(after(1));
            }
            S::TaggedTemplate => {
                first(1).iter().for_each(|tag| self.callee(tag, Use::Root));
                self.holes(after(1));
            }
            S::TemplateLiteral => self.holes(operands),
            S::SyntaxQuote | S::Quasiquote => {
                first(1).iter().for_each(|quoted| self.unquotes(quoted, 0))
            }
            S::Let(_) => match self.expander.let_shape(form, false) {
                Ok(LetShape::Declaration { target, value }) => {
                    self.pattern(target);
                    self.value(value);
                }
                _ => self.binding_list(operands),
            },
            S::Loop => self.binding_list(operands),
            S::For | S::ForOf | S::ForAwaitOf => {
                if let Some([target, bounds @ ..]) =
                    operands.first().and_then(Syntax::list_or_vector)
                {
                    self.pattern(target);
                    self.values(bounds);
                }
                self.values(after(1));
            }
            S::Async
                if let [word, operands @ ..] = operands
                    && self.expander.is_arrow_word(word) =>
            {
                self.arrow(Form { operands, ..form })
            }
            S::Arrow => self.arrow(form),
            S::Function(_) | S::Async => {
                if let Ok(signature) = self.expander.function_signature(form) {
                    signature
                        .bodies(form.operands)
                        .for_each(|(clause, body)| self.clause(clause, body));
                }
            }
            S::Class => match after(usize::from(!self.expander.is_anonymous_class(form))) {
                [word, parent, members @ ..] if word.is(Name::EXTENDS) => {
                    self.value(parent);
                    self.members(members);
                }
                members => self.members(members),
            },
            S::Impl => self.members(operands),
            S::Match => {
                self.values(first(1));
                self.arms(after(1));
            }
            S::SyntaxMatch => {
                self.values(first(1));
                after(1).iter().filter_map(Syntax::list).for_each(|clause| self.guarded(clause));
            }
            S::Try => operands.iter().for_each(|operand| self.attempt(operand)),
            S::Export => match operands {
                [word, value] if word.is(Name::DEFAULT) => self.value(value),
                [declaration] if declaration.list().is_some() => self.value(declaration),
                _ => {}
            },
            S::Quote
            | S::UnquoteSplicing
            | S::Regex
            | S::Debugger
            | S::Break
            | S::Continue
            | S::Import
            | S::Imported
            | S::FunctionNamed
            | S::Alias
            | S::Macro
            | S::SymbolMacro
            | S::SyntaxParameter
            | S::DefineProperty
            | S::Kind
            | S::Derive
            | S::Record
            | S::Union
            | S::Trait
            | S::Type
            | S::Overload
            | S::Declare => {}
        }
    }

    fn binding_list(&mut self, operands: &'a [Syntax<'a>]) {
        let [pairs, body @ ..] = operands else { return };
        for pair in pairs.list_or_vector().unwrap_or_default().chunks_exact(2) {
            self.pattern(&pair[0]);
            self.value(&pair[1]);
        }
        self.values(body);
    }

    /// Adds the holes among the texts and holes of a template literal.
    fn holes(&mut self, parts: &'a [Syntax<'a>]) {
        let is_hole = |(index, part): &(usize, &Syntax)| index % 2 == 1 || part.string().is_none();
        parts.iter().enumerate().filter(is_hole).for_each(|(_, hole)| self.value(hole));
    }

    /// Adds what a template evaluates. `level` is how many further templates are around `quoted`.
    fn unquotes(&mut self, quoted: &'a Syntax<'a>, level: usize) {
        let Shape::Sequence(_, items) = quoted.shape() else { return };
        let operand = |words: [Name; 2]| words.into_iter().find_map(|word| quoted.operand_of(word));
        let level = match operand([Name::UNQUOTE, Name::UNQUOTE_SPLICING]) {
            Some(hole) if level == 0 => return self.value(hole),
            Some(_) => level - 1,
            None => level + usize::from(operand([Name::SYNTAX_QUOTE, Name::QUASIQUOTE]).is_some()),
        };
        self.inside(quoted, |search| items.iter().for_each(|item| search.unquotes(item, level)));
    }

    fn arrow(&mut self, form: Form<'a>) {
        if !self.expander.has_parameters(form.operands) {
            self.values(form.operands);
        } else if let Ok(clause) = self.expander.clause(form.operands, form.site) {
            self.clause(&clause, clause.body(form.operands));
        }
    }

    fn clause(&mut self, clause: &FunctionClause<'a>, body: &'a [Syntax<'a>]) {
        match clause.written.shape() {
            Shape::Sequence(Bracket::Map, entries) => {
                // `{size}` has no default.
                let has_default =
                    |entry: &&[Syntax]| entry[0].site != entry[1].site || entry[1].name().is_none();
                entries.chunks_exact(2).filter(has_default).for_each(|entry| self.value(&entry[1]));
            }
            Shape::Sequence(_, parameters) => {
                let mut is_default = false;
                for form in parameters {
                    match std::mem::replace(&mut is_default, form.is(Name::EQUALS)) {
                        true => self.value(form),
                        false => self.pattern(form.operand_of(Name::SPREAD).unwrap_or(form)),
                    }
                }
            }
            _ => {}
        }
        // The strings that a body starts with are its docstring and its directives.
        self.values(&body[leading_strings(body).count()..]);
    }

    fn members(&mut self, forms: &'a [Syntax<'a>]) {
        for form in forms {
            let Some(member) = self.expander.member_words(form) else {
                self.spliced(form, Self::members);
                continue;
            };
            self.key(member.name);
            match member.word {
                MemberWord::SelfMacro => {}
                MemberWord::Field | MemberWord::StaticBlock => self.values(member.rest),
                _ => {
                    if let Ok(signature) =
                        self.expander.signature(None, FunctionKind::PLAIN, member.rest, form.site)
                    {
                        signature
                            .bodies(member.rest)
                            .for_each(|(clause, body)| self.clause(clause, body));
                    }
                }
            }
        }
    }

    fn arms(&mut self, clauses: &'a [Syntax<'a>]) {
        for clause in clauses {
            match (clause_of(clause, Name::CASE), clause_of(clause, Name::DEFAULT)) {
                (Some(arm), _) => self.guarded(arm),
                (_, Some(body)) => self.values(body),
                _ => self.spliced(clause, Self::arms),
            }
        }
    }

    /// Adds the guard and the body that follow a pattern.
    fn guarded(&mut self, clause: &'a [Syntax<'a>]) {
        match clause {
            [_, guard, body @ ..]
                if !body.is_empty()
                    && let Some(test) = guard.operand_of(Name::IF) =>
            {
                self.value(test);
                self.values(body);
            }
            _ => self.values(clause.get(1..).unwrap_or_default()),
        }
    }

    fn cond(&mut self, form: &Syntax<'a>) {
        for clause in self.expander.cond_clauses(form, None).unwrap_or_default() {
            clause.test.inspect(|test| self.value(test));
            self.values(clause.body);
        }
    }

    /// Adds an operand of `try`.
    fn attempt(&mut self, operand: &'a Syntax<'a>) {
        match (clause_of(operand, Name::CATCH), clause_of(operand, Name::FINALLY)) {
            (Some([name, body @ ..]), _) if self.expander.as_binder(name).is_some() => {
                self.values(body)
            }
            (Some(body), _) | (_, Some(body)) => self.values(body),
            _ => self.value(operand),
        }
    }

    /// Passes the forms of a `begin` to `each`, if this is one.
    fn spliced(&mut self, form: &'a Syntax<'a>, each: fn(&mut Self, &'a [Syntax<'a>])) {
        if let Some(begin) =
            self.expander.as_special(form).filter(|it| it.special == Special::Begin)
        {
            self.inside(form, |search| each(search, begin.operands));
        }
    }
}
