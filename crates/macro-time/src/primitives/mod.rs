//! One call of a primitive: its arguments, and the dispatch on which it is.

mod expanding;
mod holes;
mod languages;
mod lists;
mod making;
mod parts;
mod questions;
mod reading;
mod reporting;

use lather_model::{MacroHost, Primitive, Question};
use lather_syntax::{Bracket, Identifier, Site, Span, Syntax};
use rquickjs::Value;

use crate::code::Conversion;
use crate::failure::{Failure, Run};
use crate::machine::Machine;
use crate::stack::check_stack;

/// One call of a primitive.
struct PrimitiveCall<'p, 'a> {
    machine: &'p Machine<'a>,
    host: &'p mut dyn MacroHost<'a>,
    primitive: Primitive,
    arguments: &'p [Value<'a>],
}

impl<'a> Machine<'a> {
    #[inline]
    pub fn primitive(
        &self,
        host: &mut dyn MacroHost<'a>,
        primitive: Primitive,
        arguments: &[Value<'a>],
    ) -> Run<Value<'a>> {
        let mut call = PrimitiveCall { machine: self, host, primitive, arguments };
        match primitive {
            Primitive::First
            | Primitive::Rest
            | Primitive::Nth
            | Primitive::Length
            | Primitive::IsEmpty => call.part(),
            Primitive::IsList => call.has_bracket(Bracket::List),
            Primitive::IsVector => call.has_bracket(Bracket::Vector),
            Primitive::IsMap => call.has_bracket(Bracket::Map),
            Primitive::IsSet => call.has_bracket(Bracket::Set),
            Primitive::IsSymbol => {
                let form = arguments.first().and_then(|value| self.handles.form(value));
                Ok(self.boolean(form.is_some_and(|form| form.identifier().is_some())))
            }
            Primitive::Template => call.template(),
            Primitive::InStep => call.in_step(),
            Primitive::NoProperty => call.no_property(),
            Primitive::Fresh => {
                call.host.spend(1)?;
                Ok(self.number(call.host.fresh_context().0 as usize))
            }
            _ => {
                // These may take long, and the engine looks at the clock only now and then.
                self.watchdog.must_stop();
                if let Some(fault) = self.fault() {
                    return Err(call.host.fail(fault).into());
                }
                check_stack(&self.ctx)?;
                self.contacts.set(self.contacts.get() + usize::from(depends_on_caller(primitive)));
                let result = call.slow();
                self.limit_stack();
                result
            }
        }
    }

    fn boolean(&self, value: bool) -> Value<'a> {
        Value::new_bool(self.ctx.clone(), value)
    }

    fn number(&self, value: usize) -> Value<'a> {
        Value::new_number(self.ctx.clone(), value as f64)
    }

    fn nil(&self) -> Value<'a> {
        Value::new_null(self.ctx.clone())
    }
}

impl<'a> PrimitiveCall<'_, 'a> {
    fn misuse(&self, what: &str) -> Failure {
        let entry = self.primitive.entry();
        Failure::Misuse(format!(
            "`{}` needs {what}, as in {}",
            entry.name.trim_start_matches('%'),
            entry.shape
        ))
    }

    fn is_given(&self, index: usize) -> bool {
        self.arguments.get(index).is_some_and(|value| !value.type_of().is_void())
    }

    fn form(&mut self, index: usize) -> Run<Syntax<'a>> {
        match self.arguments.get(index) {
            Some(value) => self.machine.to_code(self.host, value),
            None => Err(self.misuse("a form")),
        }
    }

    fn symbol(&mut self, index: usize) -> Run<(Syntax<'a>, Identifier)> {
        let form = self.form(index)?;
        form.identifier().map(|name| (form, name)).ok_or_else(|| self.misuse("a symbol"))
    }

    fn text(&mut self, index: usize) -> Run<String> {
        match self.arguments.get(index) {
            Some(value) => self.machine.text(self.host, value),
            None => Err(self.misuse("a text")),
        }
    }

    fn count(&self, index: usize) -> Run<usize> {
        let number =
            self.arguments.get(index).and_then(Value::as_number).filter(|number| *number >= 0.0);
        number
            .map(|number| number as usize)
            .ok_or_else(|| self.misuse("a number that is not negative"))
    }

    /// The form that a token was made from.
    fn token_source(&mut self, index: usize) -> Run<Option<Syntax<'a>>> {
        match self.arguments.get(index).filter(|value| value.is_object()) {
            Some(value) => self.machine.token_source(self.host, value),
            None => Ok(None),
        }
    }

    /// Where an argument was written, or the site of the call if that is not known.
    fn site(&mut self, index: usize) -> Run<Site> {
        if let Some(form) = self.token_source(index)? {
            return Ok(form.site);
        }
        let Some(value) = self.arguments.get(index).filter(|value| !value.is_undefined()) else {
            return Ok(self.host.call_site());
        };
        let site = match self.machine.conversion(self.host, value)? {
            Conversion::Form(form) if value.is_object() => Some(form.site),
            Conversion::Form(literal) => self.machine.literals.borrow().site_of(value, &literal),
            _ => None,
        };
        Ok(site.filter(|&site| site != self.host.computed_site()).unwrap_or(self.host.call_site()))
    }

    fn slow(&mut self) -> Run<Value<'a>> {
        let machine = self.machine;
        let form = match self.primitive {
            Primitive::Gensym => self.gensym()?,
            Primitive::Symbol => self.computed_symbol()?,
            Primitive::WholeSymbol => self.whole_symbol()?,
            Primitive::Isolated => self.isolated()?,
            Primitive::IsWritten => return self.is_written(),
            Primitive::FolderAbove => return self.folder_above(),
            Primitive::ReadLists => return self.read_lists(),
            Primitive::Capture => self.capture()?,
            Primitive::Located => self.located()?,
            Primitive::List => self.sequence(0)?,
            Primitive::FormLike => self.form_like()?,
            Primitive::ExpandOnce | Primitive::ExpandAll | Primitive::Expand => self.expand()?,
            Primitive::Lift => self.lift()?,
            Primitive::Property => return self.property(),
            Primitive::ReadForms => return self.read_forms(),
            Primitive::Items => {
                return self.items();
            }
            Primitive::Eval => return self.eval(),
            Primitive::ModuleExports => {
                let specifier = self.text(0)?;
                return machine.datum(&self.host.ask(Question::ModuleExports(&specifier))?);
            }
            Primitive::Setting => {
                let key = self.text(0)?;
                return machine.datum(&self.host.ask(Question::Setting(&key))?);
            }
            Primitive::IsDevelopment => {
                return Ok(machine.boolean(self.host.config().options.development));
            }
            Primitive::Fit => return self.fit(),
            Primitive::NoFit => return Err(self.no_fit()?),
            Primitive::SyntaxError | Primitive::SyntaxReport | Primitive::SyntaxWarning => {
                return self.report();
            }
            Primitive::ContextualLoad | Primitive::LoadModule => return self.contextual_load(),
            _ => return self.question(),
        };
        machine.to_value(&form)
    }

    /// To each call that it sees, the expander adds two offsets: one in the file that the path is
    /// relative to, unless a form says that, and the call's own.
    fn contextual_load(&mut self) -> Run<Value<'a>> {
        let [given, written] =
            [2, 3].map(|index| self.count(index).ok().map(|at| Span::new(at as u32, at as u32)));
        let base = match given {
            Some(base) => base,
            None => self.site(1).map(|site| self.host.hygiene.written_span(site))?,
        };
        let asker = Site { span: written.unwrap_or(base), origin: self.host.call().expansion };
        let path = self.text(0)?;
        let in_any_language = self.primitive == Primitive::LoadModule;
        self.machine.contextual_load(self.host, &path, Site::read(base), asker, in_any_language)
    }
}

/// Whether a primitive's result or effect depends on the module whose macro call is running.
fn depends_on_caller(primitive: Primitive) -> bool {
    use Primitive as P;
    let makes_forms =
        matches!(primitive, P::Symbol | P::WholeSymbol | P::List | P::FormLike | P::Located);
    let reads = matches!(
        primitive,
        P::Items | P::Print | P::SourceText | P::SourceLocation | P::ContextualLoad
    );
    !makes_forms && !reads
}
