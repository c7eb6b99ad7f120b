//! `syntax-match`, which takes a form apart at macro time with the patterns of a macro's parameters.

use lather_emit::ir::{Expr, Kind, LogicalOperator, Pattern};
use lather_model::{BindingId, MacroParameters, Outcome, Primitive, number, variable};
use lather_syntax::{Name, Site, Syntax};

use crate::Expander;
use crate::expression::{Exprs, Form};

struct Clause<'a> {
    parameters: &'a MacroParameters<'a>,
    guard: Option<&'a Syntax<'a>>,
    body: &'a [Syntax<'a>],
}

impl<'a> Expander<'a> {
    pub(crate) fn syntax_match(
        &mut self,
        form: Form<'a>,
        subject: &Syntax<'a>,
        clauses: &'a [Syntax<'a>],
    ) -> Outcome<Expr<'a>> {
        let site = form.site;
        let mut block = Exprs::new();
        let subject = self.expression(subject);
        let subject = self.keep("form", subject, &mut block);
        let found = self.temporary("found");
        block.push(self.build.declaration(Pattern::Variable(found), Expr::new(Kind::Nil, site)));

        let clauses = clauses.iter().map(|clause| self.syntax_clause(clause));
        let clauses = clauses.collect::<Outcome<Vec<_>>>()?;
        let first = self.macros.patterns.len();
        self.program.macros.patterns.extend(clauses.iter().map(|clause| clause.parameters));

        let mut branches = Vec::new();
        for (index, clause) in clauses.iter().enumerate() {
            let fit = self.call_primitive(Primitive::Fit, &[number(first + index), subject], site);
            let mut test = self.set(variable(found, site), fit);
            if let Some(guard) = clause.guard {
                let guard = self.with_matched(clause, found, std::slice::from_ref(guard), site);
                test = self.build.join(LogicalOperator::And, &[test, guard]);
            }
            branches.push((test, self.with_matched(clause, found, clause.body, site)));
        }
        let arguments = [number(first), number(clauses.len()), subject];
        let none = self.call_primitive(Primitive::NoFit, &arguments, site);
        let branch = |rest, (test, then)| self.build.branch(test, then, rest);
        block.push(branches.into_iter().rfold(none, branch));
        Ok(self.build.block(self.slice(&block), site))
    }

    fn syntax_clause(&mut self, clause: &Syntax<'a>) -> Outcome<Clause<'a>> {
        let Some(mut items @ [_, ..]) = clause.list() else {
            return self.expected("a clause, `(pattern body...)`", clause);
        };
        let parameters = self.single_pattern(&mut items)?;
        let guard = items.first().and_then(|first| first.operand_of(Name::IF));
        Ok(Clause { parameters, guard, body: &items[usize::from(guard.is_some())..] })
    }

    /// Expands a body in which the names of a clause's pattern have the values in the array `found`.
    fn with_matched(
        &mut self,
        clause: &Clause<'a>,
        found: BindingId,
        body: &[Syntax<'a>],
        site: Site,
    ) -> Expr<'a> {
        let expand = |expander: &mut Self| {
            let mut conversions = Exprs::new();
            let received = expander.bind_slots(clause.parameters.slots, &mut conversions);
            let unpack = |(index, &name)| {
                let value = expander.build.item(variable(found, site), index);
                expander.build.declaration(Pattern::Variable(name), value)
            };
            let mut steps: Exprs =
                received.iter().enumerate().map(unpack).chain(conversions).collect();
            steps.push(expander.body(body, site));
            steps
        };
        self.at(self.frame.lexical, |expander| expander.scoped(site, expand))
    }
}
