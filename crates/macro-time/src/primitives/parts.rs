//! The primitives that take forms apart.

use lather_model::{Datum, Mismatch, Primitive, Problem};
use lather_syntax::{Bracket, Forms, Shape, Syntax};
use rquickjs::Value;

use super::PrimitiveCall;
use crate::code::Conversion;
use crate::failure::{Failure, Run};

impl<'a> PrimitiveCall<'_, 'a> {
    pub(super) fn has_bracket(&mut self, wanted: Bracket) -> Run<Value<'a>> {
        let found = match self.arguments.first().filter(|value| value.is_object()) {
            Some(value) => match self.machine.conversion(self.host, value)? {
                Conversion::Form(form) => form.sequence().map(|(bracket, _)| bracket),
                Conversion::Sequence(bracket) => Some(bracket),
                Conversion::Impossible(_) => None,
            },
            None => None,
        };
        Ok(self.machine.boolean(found == Some(wanted)))
    }

    /// Runs `%first`, `%rest`, `%nth`, `%length` or `%empty?`. A form that is no sequence has no
    /// items.
    #[inline]
    pub(super) fn part(&mut self) -> Run<Value<'a>> {
        let machine = self.machine;
        let Some(subject) = self.arguments.first() else {
            return Err(self.misuse("a form"));
        };
        let forms = match machine.handles.form(subject) {
            Some(form) => form.sequence().map(|(_, forms)| forms).unwrap_or_default(),
            None if subject.is_object() => return self.part_of_collection(subject),
            None => Forms::default(),
        };
        match self.primitive {
            Primitive::Length => Ok(machine.number(forms.len())),
            Primitive::IsEmpty => Ok(machine.boolean(forms.is_empty())),
            Primitive::Rest => machine.to_value(&Syntax::list_of(
                forms.skip(1),
                self.host.computed_site(),
                self.host.forms,
            )),
            _ => self
                .index()
                .and_then(|index| forms.get(index))
                .map_or(Ok(machine.nil()), |item| machine.to_value(item)),
        }
    }

    fn index(&self) -> Option<usize> {
        match self.primitive {
            Primitive::First => Some(0),
            _ => self
                .arguments
                .get(1)?
                .as_number()
                .filter(|index| *index >= 0.0 && index.fract() == 0.0)
                .map(|index| index as usize),
        }
    }

    /// Does what [`Self::part`] does for an array or a seq, whose items need not be able to become
    /// code.
    fn part_of_collection(&mut self, subject: &Value<'a>) -> Run<Value<'a>> {
        let machine = self.machine;
        // A seq may have no end.
        let needed = self.index().unwrap_or(0).saturating_add(1);
        let items = match self.primitive {
            Primitive::Length | Primitive::Rest => machine.items(self.host, subject)?,
            _ => machine.first_items(self.host, subject, needed)?,
        };
        let items = match items {
            Some(items) => items,
            None => rquickjs::Array::new(machine.ctx.clone())?,
        };
        let length = items.as_object().get::<_, f64>("length")? as usize;
        let (primitive, index) = (self.primitive, self.index().filter(|&index| index < length));
        machine.lending(self.host, || match (primitive, index) {
            (Primitive::Length, _) => Ok(machine.number(length)),
            (Primitive::IsEmpty, _) => Ok(machine.boolean(length == 0)),
            (Primitive::Rest, _) => machine.array((1..length).map(|index| Ok(items.get(index)?))),
            (_, Some(index)) => Ok(items.get(index)?),
            (_, None) => Ok(machine.nil()),
        })
    }

    /// Returns a sequence's items as an array. A map's entry without a key has `undefined` for one,
    /// here and in `form_like`.
    pub(super) fn items(&mut self) -> Run<Value<'a>> {
        let (bracket, forms) =
            self.form(0)?.sequence().unwrap_or((Bracket::List, Forms::default()));
        self.host.spend(forms.len())?;
        let machine = self.machine;
        machine.array(forms.iter().enumerate().map(|(index, item)| match item.shape() {
            Shape::Undefined if bracket == Bracket::Map && index.is_multiple_of(2) => {
                Ok(Value::new_undefined(machine.ctx.clone()))
            }
            _ => machine.to_value(item),
        }))
    }

    /// Matches a pattern of `syntax-match`, and returns the values of its names, or nil.
    pub(super) fn fit(&mut self) -> Run<Value<'a>> {
        let Some(&pattern) = self.host.macros.patterns.get(self.count(0)?) else {
            return Err(self.misuse("a pattern's number"));
        };
        let form = self.form(1)?;
        self.machine.datum(&self.host.fit(pattern, form)?.map_or(Datum::Nil, Datum::Array))
    }

    /// Returns the failure for a form that fits no pattern of a `syntax-match`.
    pub(super) fn no_fit(&mut self) -> Run<Failure> {
        let (first, count, form) = (self.count(0)?, self.count(1)?, self.form(2)?);
        let patterns =
            Vec::from_iter(self.host.macros.patterns.iter().skip(first).take(count).copied());
        let tells_more =
            |it: &Mismatch| it.kind.is_some() || !it.path.is_empty() && !it.is_about_count();
        let mismatch = self.host.mismatch(&patterns, &form).filter(tells_more).map(Box::new);
        let site = match &mismatch {
            Some(mismatch) if mismatch.site != self.host.computed_site() => mismatch.site,
            _ => self.site(2)?,
        };
        // Only its guard can have refused a form that a pattern fits.
        let fitting =
            patterns.iter().find(|&&pattern| self.host.mismatch(&[pattern], &form).is_none());
        if let Some(pattern) = fitting.filter(|_| mismatch.is_none()) {
            let problem =
                Problem::GuardRefused { found: self.host.describe(&form), pattern: pattern.site };
            return Ok(Failure::Problem(site, Box::new(problem)));
        }
        let host = &*self.host;
        let texts = patterns.iter().filter_map(|each| host.sources.text(each.site.span));
        let (found, patterns) = (host.describe(&form), texts.map(str::to_owned).collect());
        Ok(Failure::Problem(site, Box::new(Problem::NoPattern { found, patterns, mismatch })))
    }
}
