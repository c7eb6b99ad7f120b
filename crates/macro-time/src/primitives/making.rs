//! The primitives that make forms.

use lather_model::{Datum, MacroHost, Question};
use lather_syntax::{Bracket, Context, Identifier, Shape, Site, Span, Syntax, stack};
use rquickjs::Value;
use smallvec::SmallVec;

use super::PrimitiveCall;
use crate::failure::{Failure, Run};

impl<'a> PrimitiveCall<'_, 'a> {
    #[inline]
    pub(super) fn template(&mut self) -> Run<Value<'a>> {
        let template = self.host.macros.templates.get(self.count(0)?).copied();
        let Some(template) =
            template.filter(|template| template.holes.len() + 2 == self.arguments.len())
        else {
            return Err(self.misuse("a template's number"));
        };
        let fresh = Context(self.count(1)? as u32);
        if !self.host.hygiene.has_context(fresh) {
            return Err(self.misuse("a context"));
        }
        let mut values = SmallVec::<[Syntax; 6]>::new();
        for (value, hole) in self.arguments[2..].iter().zip(template.holes) {
            values.push(match self.machine.handles.form(value) {
                Some(form) => form,
                None if hole.is_spliced && value.is_object() => {
                    self.machine.sequence_code(self.host, Bracket::List, value)?
                }
                None => self.machine.to_code(self.host, value)?,
            });
        }
        self.machine.to_value(&self.host.fill(template, fresh, &values)?)
    }

    fn named(&mut self, text: &str, context: Context, site: Site) -> Run<Syntax<'a>> {
        self.host.spend(1 + text.len() / 32)?;
        let name = self.host.intern(&lather_syntax::normalize(text));
        Ok(self.host.symbol(Identifier { name, context }, site))
    }

    /// Makes a fresh symbol. Its context is what makes it fresh, and the number only helps a
    /// reader.
    pub(super) fn gensym(&mut self) -> Run<Syntax<'a>> {
        let prefix = if self.is_given(0) { self.name_prefix(0)? } else { "g".to_owned() };
        let number = self.host.next_gensym();
        let context = self.host.fresh_context();
        self.named(&format!("{prefix}_{number}"), context, self.host.computed_site())
    }

    /// The text of an argument, with `_` for each character that a plain name cannot hold.
    pub(super) fn name_prefix(&mut self, index: usize) -> Run<String> {
        let is_in_name = |character: char| {
            !character.is_whitespace() && !"()[]{}\"'`;,.:<~/".contains(character)
        };
        Ok(self.text(index)?.replace(|character| !is_in_name(character), "_"))
    }

    pub(super) fn computed_symbol(&mut self) -> Run<Syntax<'a>> {
        let text = self.text(0)?;
        let context = match self.is_given(1) {
            true => self.symbol(1)?.1.context,
            false => self.host.hygiene.expansion(self.host.call().expansion).caller,
        };
        self.named(&text, context, self.host.computed_site())
    }

    /// Gives each symbol of that spelling the context that the macro's own templates give it.
    pub(super) fn capture(&mut self) -> Run<Syntax<'a>> {
        let wanted = self.text(0)?;
        let (wanted, form) = (self.host.intern(&wanted), self.form(1)?);
        let changed = match self.host.ask(Question::OwnSymbol(wanted))? {
            Datum::Form(own) if let Some(name) = own.identifier() => {
                recontextualized(self.host, &form, name)?
            }
            _ => None,
        };
        Ok(changed.unwrap_or(form))
    }

    pub(super) fn located(&mut self) -> Run<Syntax<'a>> {
        if self.arguments.len() == 2 {
            let (mut form, like) = (self.form(0)?, self.form(1)?);
            let written = like
                .is_literal()
                .then(|| self.machine.literals.borrow().site_of(&self.arguments[1], &like));
            form.site = written.flatten().unwrap_or(like.site);
            return Ok(form);
        }
        let (mut form, start, end) = (self.form(0)?, self.count(1)?, self.count(2)?);
        let Some(reading @ (_, base)) = self.host.call().reading else {
            return Err(Failure::Misuse(
                "`located` works only while a language reads a file".to_owned(),
            ));
        };
        let [start, end] = [start, end.max(start)]
            .map(|units| base + self.machine.byte_offset(reading, units) as u32);
        form.site = Site::read(Span::new(start, end));
        // A literal is a plain value with no place of its own, so it takes that of its list.
        let unplaced = self.host.computed_site();
        if let Shape::Sequence(bracket, items) = form.shape()
            && items.iter().any(|item| item.site == unplaced)
        {
            let placed = self.host.forms.fill(items.len(), |index| items[index]);
            for item in placed.iter_mut().filter(|item| item.site == unplaced) {
                item.site = form.site;
            }
            form = Syntax::new(Shape::Sequence(bracket, placed), form.site);
        }
        Ok(form)
    }

    pub(super) fn sequence(&mut self, index: usize) -> Run<Syntax<'a>> {
        match self.arguments.get(index).filter(|_| self.is_given(index)) {
            Some(items) => self.machine.sequence_code(self.host, Bracket::List, items),
            None => Ok(self.host.list(&[], self.host.computed_site())),
        }
    }

    pub(super) fn form_like(&mut self) -> Run<Syntax<'a>> {
        let (like, items) = (self.form(0)?, self.sequence(1)?.list().unwrap_or_default());
        let items = match like.sequence() {
            None => return Err(self.misuse("a sequence")),
            Some((Bracket::Map, _)) if !items.len().is_multiple_of(2) => {
                return Err(self.misuse("keys and values in turn"));
            }
            Some((Bracket::Map, _)) => {
                let mut entries = items.to_vec();
                for (index, key) in entries.iter_mut().enumerate().step_by(2) {
                    let given = self.arguments[1]
                        .as_array()
                        .and_then(|array| array.get::<Value>(index).ok());
                    *key = match given.is_some_and(|given| given.is_undefined()) {
                        true => Syntax::new(Shape::Undefined, key.site),
                        false => self.host.as_key(key),
                    };
                }
                Shape::Sequence(Bracket::Map, self.host.forms.copy(&entries))
            }
            Some((bracket, _)) => Shape::Sequence(bracket, items),
        };
        Ok(Syntax::new(items, like.site))
    }
}

/// The form with each symbol that `name` heads put in its context, if there is any such.
fn recontextualized<'a>(
    host: &mut dyn MacroHost<'a>,
    form: &Syntax<'a>,
    name: Identifier,
) -> Run<Option<Syntax<'a>>> {
    let (bracket, items) = match form.shape() {
        Shape::Symbol(symbol) if host.names.head(symbol.name) == name.name => {
            return Ok(Some(host.symbol(Identifier { name: symbol.name, ..name }, form.site)));
        }
        Shape::Sequence(bracket, items) => (bracket, items),
        _ => return Ok(None),
    };
    host.spend(1)?;
    let mut changed: Option<Vec<Syntax>> = None;
    for (index, item) in items.iter().enumerate() {
        if let Some(item) = stack::deeper(|| recontextualized(host, item, name))? {
            changed.get_or_insert_with(|| items.to_vec())[index] = item;
        }
    }
    Ok(changed
        .map(|items| Syntax::new(Shape::Sequence(bracket, host.forms.copy(&items)), form.site)))
}
