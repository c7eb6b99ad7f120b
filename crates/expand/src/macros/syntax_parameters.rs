//! Syntax parameters: symbol macros that `parameterize` gives another meaning for a while.
//!
//! Hygiene finds the parameter, as it finds any binding. Its meaning then goes by where the use has
//! landed, whoever wrote it.

use lather_emit::ir::Expr;
use lather_model::{
    MacroCall, MacroId, MacroKind, Meaning, Outcome, Problem, Reported, ScopeId, Substitution,
};
use lather_syntax::{ExpansionId, Identifier, Shape, Site, Syntax};

use crate::Expander;
use crate::expression::Form;

impl<'a> Expander<'a> {
    pub(crate) fn parameterize(
        &mut self,
        form: Form<'a>,
        pairs: &Syntax<'a>,
        body: &'a [Syntax<'a>],
    ) -> Outcome<Expr<'a>> {
        let (pairs, mut meanings) = (self.pairs(pairs)?, Vec::new());
        for pair in pairs.chunks_exact(2) {
            let id = self.syntax_parameter(&pair[0])?;
            if let Some(index) = meanings.iter().position(|&(earlier, _)| earlier == id) {
                let (name, earlier) = (self.macros[id].name, pairs[2 * index].site);
                return self.fail(pair[0].site, Problem::DeclaredTwice { name, earlier });
            }
            meanings.push((id, pair[1]));
        }
        let meanings = self.slice(&meanings);
        Ok(self.in_new_scope(|expander| {
            let scope = expander.scope();
            expander.program.macros.attachments.parameterized.insert(scope, meanings);
            expander.body(body, form.site)
        }))
    }

    fn syntax_parameter(&mut self, symbol: &Syntax<'a>) -> Outcome<MacroId> {
        match self.meaning_of(symbol) {
            Some(Meaning::Macro { symbol: Some(id), .. })
                if self.macros[id].kind == MacroKind::Parameter =>
            {
                Ok(id)
            }
            Some(Meaning::Broken) => Err(Reported),
            _ => self.expected("the name of a `syntax-parameter`", symbol),
        }
    }

    /// Takes a step at a syntax parameter, unless no `parameterize` of it is around the use.
    pub(crate) fn parameterized(
        &mut self,
        id: MacroId,
        call: &MacroCall<'a>,
    ) -> Option<Outcome<Syntax<'a>>> {
        let (scope, form) = self.find_meaning(id, call.form.site)?;
        let substitution =
            Substitution { used_in: self.scope(), written_in: self.scopes[scope].parent? };
        self.program.macros.attachments.substitutions.insert(call.expansion, substitution);
        Some(self.stamped(&form, call.expansion, substitution.written_in))
    }

    /// The nearest `parameterize` of a parameter: its scope, and its form. A use inside such a form
    /// counts as standing where that is written, so `(parameterize (n (+ n 1)) n)` has an end.
    fn find_meaning(&self, id: MacroId, site: Site) -> Option<(ScopeId, Syntax<'a>)> {
        let attachments = &self.macros.attachments;
        let outer = |id: &ExpansionId| {
            (*id != ExpansionId::SOURCE).then(|| self.hygiene.expansion(*id).call.origin)
        };
        let mut substitutions = std::iter::successors(Some(site.origin), outer)
            .filter_map(|step| attachments.substitutions.get(&step))
            .peekable();
        let mut scope = self.scope();
        loop {
            if let Some(step) = substitutions.next_if(|step| scope <= step.used_in) {
                scope = scope.min(step.written_in);
                continue;
            }
            let meanings = attachments.parameterized.get(&scope).copied().unwrap_or_default();
            match meanings.iter().find(|(parameter, _)| *parameter == id) {
                Some(&(_, form)) => return Some((scope, form)),
                None => scope = self.scopes[scope].parent?,
            }
        }
    }

    /// A copy of a form as a call's result, whose names mean what they do in `environment`.
    fn stamped(
        &mut self,
        form: &Syntax<'a>,
        expansion: ExpansionId,
        environment: ScopeId,
    ) -> Outcome<Syntax<'a>> {
        let shape = match form.shape() {
            Shape::Symbol(Identifier { name, context }) => {
                let context = self.program.hygiene.stamp(expansion, environment, context);
                Shape::Symbol(Identifier { name, context })
            }
            Shape::Sequence(bracket, items) => {
                let items = self.nested(form.site, |expander| {
                    let items =
                        items.iter().map(|item| expander.stamped(item, expansion, environment));
                    items.collect::<Outcome<Vec<_>>>()
                })?;
                Shape::Sequence(bracket, self.slice(&items))
            }
            literal => literal,
        };
        Ok(Syntax::new(shape, Site { origin: expansion, ..form.site }))
    }
}
