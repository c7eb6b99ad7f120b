//! The one part of enums that a macro cannot do: the short form of a case, `.low`.

use lather_emit::ir::{Expr, Pattern};
use lather_model::{BindingId, ItemKind, Meaning, Mutability, Outcome, Problem, variable};
use lather_syntax::{Identifier, Syntax};
use smallvec::SmallVec;

use crate::Expander;
use crate::expression::Form;

impl<'a> Expander<'a> {
    pub(crate) fn declare_enum(
        &mut self,
        form: Form<'a>,
        declared: &mut SmallVec<[BindingId; 2]>,
    ) -> Outcome<ItemKind> {
        let [symbol, cases, _] = form.operands else {
            return self.malformed(form);
        };
        let name = self.binder(symbol)?;
        let binding = self.declare(symbol, name, Meaning::Variable(Mutability::Constant));
        for case in cases.vector().unwrap_or_default() {
            if let Some(case) = self.member_name(case) {
                self.program.types.enums_by_case.entry(case).or_default().push(binding);
            }
        }
        self.note_unspelled(binding);
        declared.push(binding);
        Ok(ItemKind::Enum(binding))
    }

    /// Expands an enum that is an operand, whose name is visible only inside it.
    pub(crate) fn enum_expression(&mut self, form: Form<'a>) -> Outcome<Expr<'a>> {
        self.in_new_scope(|expander| {
            let mut declared = SmallVec::new();
            expander.declare_enum(form, &mut declared)?;
            let value = expander.expression(&form.operands[2]);
            let declaration = expander.build.declaration(Pattern::Variable(declared[0]), value);
            Ok(expander.build.block(expander.slice(&[declaration]), form.site))
        })
    }

    /// Expands `.low` as the case of the last declared enum in scope that has it.
    pub(crate) fn enum_case(&mut self, symbol: &Syntax<'a>, name: Identifier) -> Outcome<Expr<'a>> {
        let case = &self.text(name.name)[1..];
        let enums = self.types.enums_by_case.get(case).cloned().unwrap_or_default();
        let Some(found) = self.those_in_scope(enums, name.context).pop() else {
            return self.fail(symbol.site, Problem::UnknownCase(name.name));
        };
        self.note_enum_case(symbol, name, found);
        Ok(self.build.read(variable(found, symbol.site), case))
    }
}
