//! The one part of enums that a macro cannot do: the short form of a case, `.low`.

use lather_emit::ir::{Expr, Pattern};
use lather_syntax::{Identifier, Syntax};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::core::variable;
use crate::expand::body::ItemKind;
use crate::expand::expression::Form;
use crate::expand::modules::ModuleId;
use crate::expand::problem::Problem;
use crate::expand::scope::{BindingId, Meaning, Mutability};
use crate::expand::{Expander, Outcome};

impl<'a> Expander<'a> {
    pub fn declare_enum(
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
                self.types.enums_by_case.entry(case).or_default().push(binding);
            }
        }
        self.note_unspelled(binding);
        declared.push(binding);
        Ok(ItemKind::Enum(binding))
    }

    /// As an operand, an enum's name is visible only inside it.
    pub fn enum_expression(&mut self, form: Form<'a>) -> Outcome<Expr<'a>> {
        self.in_new_scope(|expander| {
            let mut declared = SmallVec::new();
            expander.declare_enum(form, &mut declared)?;
            let value = expander.expression(&form.operands[2]);
            let declaration = expander.declaration(Pattern::Variable(declared[0]), value);
            Ok(expander.block(expander.slice(&[declaration]), form.site))
        })
    }

    /// The enums that a module's templates reach by the short form of a case, without their names.
    pub fn spelled_enums(&self, module: ModuleId) -> FxHashSet<BindingId> {
        let cases = self.modules[module]
            .spelled
            .iter()
            .filter_map(|&name| self.text(name).strip_prefix('.'));
        cases.filter_map(|case| self.types.enums_by_case.get(case)).flatten().copied().collect()
    }

    /// The case of the last declared enum in scope that has it.
    pub fn enum_case(&mut self, symbol: &Syntax<'a>, name: Identifier) -> Outcome<Expr<'a>> {
        let case = &self.text(name.name)[1..];
        let enums = self.types.enums_by_case.get(case).cloned().unwrap_or_default();
        let Some(found) =
            enums.into_iter().rev().find(|&each| self.is_in_scope(each, name.context))
        else {
            return self.fail(symbol.site, Problem::UnknownCase(name.name));
        };
        self.note_enum_case(symbol, name, found);
        Ok(self.read(variable(found, symbol.site), case))
    }
}
