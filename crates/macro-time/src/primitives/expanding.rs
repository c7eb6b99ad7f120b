//! The primitives that have the expander work on a form: expand it, lift it, or compile it.

use lather_model::{Primitive, ProcedureId, PropertyValue};
use lather_syntax::Syntax;
use rquickjs::{Function, Value};

use super::PrimitiveCall;
use crate::failure::Run;

impl<'a> PrimitiveCall<'_, 'a> {
    /// Runs `%macroexpand-1`, `%macroexpand-all` or `macroexpand`.
    pub(super) fn expand(&mut self) -> Run<Syntax<'a>> {
        let form = self.form(0)?;
        Ok(match self.primitive {
            Primitive::ExpandOnce => self.host.expand(&form, 1)?,
            Primitive::Expand if self.is_given(1) => {
                let steps = self.count(1)?;
                self.host.expand(&form, steps)?
            }
            _ => {
                let stops = self.stops()?;
                self.host.expand_all(&form, stops)?
            }
        })
    }

    /// The stop list of `%macroexpand-all`. A number in its place is the index that an array's
    /// `.map` passes to its callback.
    fn stops(&mut self) -> Run<&'a [Syntax<'a>]> {
        if !self.is_given(1) || self.arguments[1].is_number() {
            return Ok(&[]);
        }
        let stops = self.form(1)?.list_or_vector();
        (stops.filter(|stops| stops.iter().all(|stop| stop.name().is_some())))
            .ok_or_else(|| self.misuse("an array of symbols"))
    }

    pub(super) fn eval(&mut self) -> Run<Value<'a>> {
        let form = self.form(0)?;
        let id = self.host.compile(&form)?;
        let core = self.host.macros.procedures[id].core;
        self.machine.evaluate(self.host, &core)
    }

    pub(super) fn lift(&mut self) -> Run<Syntax<'a>> {
        let form = self.form(0)?;
        let is_named = self.is_given(1) && !self.arguments[1].is_number();
        let name = if is_named { self.name_prefix(1)? } else { String::new() };
        let name = self.host.intern(if name.is_empty() { "lifted" } else { &name });
        Ok(self.host.lift(form, name))
    }

    pub(super) fn property(&mut self) -> Run<Value<'a>> {
        let (subject, (key, _)) = (self.form(0)?, self.symbol(1)?);
        match self.host.property(&subject, &key)? {
            PropertyValue::Known(value) => self.machine.datum(&value),
            PropertyValue::Computed(procedure) => {
                let compute: Function = self.function_of(procedure)?.get()?;
                self.machine.limit_stack();
                Ok(self.machine.lending(self.host, || compute.call(()))?)
            }
        }
    }

    /// The function of a procedure, which is loaded once in a realm.
    fn function_of(&mut self, procedure: ProcedureId) -> Run<Value<'a>> {
        let machine = self.machine;
        if let Some(&kept) = machine.loaded.borrow().procedures.get(&procedure) {
            return Ok(machine.kept(kept));
        }
        let core = self.host.macros.procedures[procedure].core;
        let function = machine.evaluate(self.host, &core)?;
        machine.loaded.borrow_mut().procedures.insert(procedure, machine.keep(&function));
        Ok(function)
    }
}
