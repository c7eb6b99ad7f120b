//! What each primitive does.

use std::time::Instant;

use lather_syntax::{
    Bracket, Context, ExpansionId, Forms, Identifier, Shape, Site, Span, Syntax, print, stack,
};
use rquickjs::Value;
use smallvec::SmallVec;

use super::failure::{Failure, Run};
use super::realm::{Realm, limit_stack};
use super::values::Becoming;
use crate::expand::macros::fitting::{Fit, Slots};
use crate::expand::macros::parameters::Passed;
use crate::expand::primitive::Primitive;
use crate::expand::problem::{Limit, Problem};
use crate::expand::scope::Meaning;
use crate::expand::{Expander, Place};

/// One call of a primitive.
struct Asking<'p, 'a> {
    realm: &'p Realm<'a>,
    expander: &'p mut Expander<'a>,
    primitive: Primitive,
    arguments: &'p [Value<'a>],
}

impl<'a> Realm<'a> {
    #[inline]
    pub fn primitive(
        &self,
        expander: &mut Expander<'a>,
        primitive: Primitive,
        arguments: &[Value<'a>],
    ) -> Run<Value<'a>> {
        let mut asking = Asking { realm: self, expander, primitive, arguments };
        match primitive {
            Primitive::First
            | Primitive::Rest
            | Primitive::Nth
            | Primitive::Length
            | Primitive::IsEmpty => asking.part(),
            Primitive::IsList => asking.has_bracket(Bracket::List),
            Primitive::IsVector => asking.has_bracket(Bracket::Vector),
            Primitive::IsMap => asking.has_bracket(Bracket::Map),
            Primitive::IsSet => asking.has_bracket(Bracket::Set),
            Primitive::IsSymbol => {
                let form = arguments.first().and_then(|value| self.handles.form(value));
                Ok(self.boolean(form.is_some_and(|form| form.identifier().is_some())))
            }
            Primitive::Template => asking.template(),
            Primitive::Fresh => {
                let expansion = asking.expander.current_expansion();
                asking.expander.spend(1, asking.expander.computed_site())?;
                Ok(self.number(asking.expander.hygiene.fresh(expansion).0 as usize))
            }
            _ => {
                // These may take long, and the engine looks at the clock only now and then.
                if self.deadline.get().is_some_and(|deadline| Instant::now() >= deadline) {
                    return Err(asking
                        .expander
                        .exceed(asking.expander.call_site(), Limit::Time)
                        .into());
                }
                let result = asking.slow();
                limit_stack(&self.ctx);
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

impl<'a> Asking<'_, 'a> {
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
            Some(value) => self.realm.to_code(self.expander, value),
            None => Err(self.misuse("a form")),
        }
    }

    fn symbol(&mut self, index: usize) -> Run<(Syntax<'a>, Identifier)> {
        let form = self.form(index)?;
        form.identifier().map(|name| (form, name)).ok_or_else(|| self.misuse("a symbol"))
    }

    fn text(&mut self, index: usize) -> Run<String> {
        match self.arguments.get(index) {
            Some(value) => self.realm.text(self.expander, value),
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
            Some(value) => self.realm.token_source(self.expander, value),
            None => Ok(None),
        }
    }

    /// A form's site, or the call's if there is none, or only a literal, which is a plain value.
    fn site(&mut self, index: usize) -> Run<Site> {
        if let Some(form) = self.token_source(index)? {
            return Ok(form.site);
        }
        let form = match self
            .arguments
            .get(index)
            .map(|value| self.realm.becoming(self.expander, value))
            .transpose()?
        {
            Some(Becoming::Form(form)) => Some(form.site),
            _ => None,
        };
        Ok(form
            .filter(|&site| site != self.expander.computed_site())
            .unwrap_or(self.expander.call_site()))
    }

    fn has_bracket(&mut self, wanted: Bracket) -> Run<Value<'a>> {
        let found = match self.arguments.first().filter(|value| value.is_object()) {
            Some(value) => match self.realm.becoming(self.expander, value)? {
                Becoming::Form(form) => form.sequence().map(|(bracket, _)| bracket),
                Becoming::Sequence(bracket) => Some(bracket),
                Becoming::Nothing(_) => None,
            },
            None => None,
        };
        Ok(self.realm.boolean(found == Some(wanted)))
    }

    /// `%first` and its kin. What is no list or vector has no items.
    #[inline]
    fn part(&mut self) -> Run<Value<'a>> {
        let realm = self.realm;
        let Some(subject) = self.arguments.first() else {
            return Err(self.misuse("a form"));
        };
        let forms = match realm.handles.form(subject) {
            Some(form) => form.sequence().map(|(_, forms)| forms).unwrap_or_default(),
            None if subject.is_object() => return self.part_of_collection(subject),
            None => Forms::default(),
        };
        match self.primitive {
            Primitive::Length => Ok(realm.number(forms.len())),
            Primitive::IsEmpty => Ok(realm.boolean(forms.is_empty())),
            Primitive::Rest => realm.to_value(&Syntax::list_of(
                forms.skip(1),
                self.expander.computed_site(),
                self.expander.arena,
            )),
            _ => self
                .index()
                .and_then(|index| forms.get(index))
                .map_or(Ok(realm.nil()), |item| realm.to_value(item)),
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

    /// The same for an array or a seq, whose items need not be able to become code.
    fn part_of_collection(&mut self, subject: &Value<'a>) -> Run<Value<'a>> {
        let realm = self.realm;
        // A seq may have no end.
        let items = match self.primitive {
            Primitive::Length | Primitive::Rest => realm.items(self.expander, subject)?,
            _ => realm.first_items(
                self.expander,
                subject,
                self.index().unwrap_or(0).saturating_add(1),
            )?,
        };
        let items = match items {
            Some(items) => items,
            None => rquickjs::Array::new(realm.ctx.clone())?,
        };
        let length = items.as_object().get::<_, f64>("length")? as usize;
        let (primitive, index) = (self.primitive, self.index().filter(|&index| index < length));
        realm.lending(self.expander, || match (primitive, index) {
            (Primitive::Length, _) => Ok(realm.number(length)),
            (Primitive::IsEmpty, _) => Ok(realm.boolean(length == 0)),
            (Primitive::Rest, _) => realm.array((1..length).map(|index| Ok(items.get(index)?))),
            (_, Some(index)) => Ok(items.get(index)?),
            (_, None) => Ok(realm.nil()),
        })
    }

    #[inline]
    fn template(&mut self) -> Run<Value<'a>> {
        let template = self.expander.macros.templates.get(self.count(0)?).copied();
        let Some(template) =
            template.filter(|template| template.splices.len() + 2 == self.arguments.len())
        else {
            return Err(self.misuse("a template's number"));
        };
        let fresh = Context(self.count(1)? as u32);
        if !self.expander.hygiene.has_context(fresh) {
            return Err(self.misuse("a context"));
        }
        let mut values = SmallVec::<[Syntax; 6]>::new();
        for (value, &is_spliced) in self.arguments[2..].iter().zip(template.splices) {
            values.push(match self.realm.handles.form(value) {
                Some(form) => form,
                None if is_spliced && value.is_object() => {
                    self.realm.sequence_code(self.expander, Bracket::List, value)?
                }
                None => self.realm.to_code(self.expander, value)?,
            });
        }
        self.realm.to_value(&self.expander.instantiate(template, fresh, &values)?)
    }

    fn slow(&mut self) -> Run<Value<'a>> {
        let realm = self.realm;
        let form = match self.primitive {
            Primitive::Gensym => self.gensym()?,
            Primitive::Symbol => self.computed_symbol()?,
            Primitive::Capture => self.capture()?,
            Primitive::Located => self.located()?,
            Primitive::List => self.sequence(0)?,
            Primitive::FormLike => self.form_like()?,
            Primitive::ExpandOnce => self.expand(Some(1))?,
            Primitive::ExpandAll => self.expand(None)?,
            Primitive::Expand => {
                self.expand(self.is_given(1).then(|| self.count(1)).transpose()?)?
            }
            Primitive::Items => {
                return self.items();
            }
            Primitive::Eval => return self.eval(),
            Primitive::ModuleExports => {
                let (specifier, site) = (self.text(0)?, self.expander.call_site());
                let Some(names) = self.expander.export_names(&specifier, site)? else {
                    return Ok(realm.nil());
                };
                return realm
                    .array(names.into_iter().map(|name| realm.string(self.expander.text(name))));
            }
            Primitive::Fit => return self.fit(),
            Primitive::NoFit => return Err(self.no_fit()?),
            Primitive::SyntaxError => {
                return Err(Failure::Problem(
                    self.site(1)?,
                    Box::new(Problem::Raised(self.text(0)?)),
                ));
            }
            Primitive::SyntaxWarning => {
                let (message, site) = (self.text(0)?, self.site(1)?);
                self.expander.warn(site, Problem::Raised(message));
                return Ok(realm.nil());
            }
            Primitive::ContextualLoad => {
                let written_at = self
                    .count(2)
                    .ok()
                    .map(|start| Site::read(Span::new(start as u32, start as u32)));
                let base = written_at.map_or_else(
                    || {
                        self.site(1)
                            .map(|site| Site::read(self.expander.hygiene.written_span(site)))
                    },
                    Ok,
                )?;
                let path = self.text(0)?;
                return realm.contextual_load(self.expander, &path, base);
            }
            _ => return self.question(),
        };
        realm.to_value(&form)
    }

    /// The primitives that tell something about a form.
    fn question(&mut self) -> Run<Value<'a>> {
        let realm = self.realm;
        let source = match self.primitive {
            Primitive::SourceText | Primitive::SourceLocation => self.token_source(0)?,
            _ => None,
        };
        let form = source.map_or_else(|| self.form(0), Ok)?;
        let answer = match self.primitive {
            Primitive::Print => {
                return realm.string(&match form.name() {
                    Some(name) => self.expander.text(name).to_owned(),
                    None => print(form, &self.expander.names),
                });
            }
            Primitive::SourceText => {
                let written = self
                    .expander
                    .sources
                    .text(form.site.span)
                    .filter(|_| form.site.origin == ExpansionId::SOURCE);
                return realm.string(
                    &written.map_or_else(|| print(form, &self.expander.names), str::to_owned),
                );
            }
            Primitive::SourceLocation => {
                let location = self
                    .expander
                    .sources
                    .location(self.expander.hygiene.written_span(form.site))
                    .unwrap_or_default();
                return realm.object([
                    ("file", realm.string(&self.expander.shown_path(&location.file))?),
                    ("line", realm.number(location.line as usize)),
                    ("column", realm.number(location.column as usize)),
                ]);
            }
            Primitive::TypeOf => {
                let found = self.expander.type_of_form(&form);
                return realm.string(&self.expander.type_text(found));
            }
            Primitive::TypeDef => {
                return match self.type_meaning(&form) {
                    Some(Meaning::Type(id)) => realm.type_definition(self.expander, id),
                    _ => Ok(realm.nil()),
                };
            }
            Primitive::Implements => {
                let wanted = self.form(1)?;
                match (self.type_meaning(&form), self.expander.type_binding(&wanted)) {
                    (Some(Meaning::Type(id)), Some(wanted)) => self.expander.implements(id, wanted),
                    _ => false,
                }
            }
            Primitive::IsBound => {
                self.expander.resolve(&form).or(self.expander.head_reference(&form)).is_some()
            }
            Primitive::IsDeclaredHere => {
                form.identifier().is_some_and(|name| self.expander.is_declared_here(name))
            }
            Primitive::Docstring => {
                let text = self.expander.docstring_of(&form);
                return text.map_or(Ok(realm.nil()), |text| realm.string(text));
            }
            Primitive::ExpansionError => {
                let message = self.expander.expansion_error(&form);
                return message.map_or(Ok(realm.nil()), |message| realm.string(&message));
            }
            Primitive::SameBinding => {
                let pair = form.identifier().zip(self.form(1)?.identifier());
                pair.is_some_and(|(left, right)| self.expander.same_binding(left, right))
            }
            Primitive::IsKind => {
                let name = self.expander.arena.alloc_str(&self.text(1)?);
                let kind = self.expander.kind_named(name, &form)?;
                self.expander.kind_fault(kind, &form, self.expander.place.scope).is_none()
            }
            _ => self.expander.names_macro(&form),
        };
        Ok(realm.boolean(answer))
    }

    fn type_meaning(&mut self, symbol: &Syntax<'a>) -> Option<Meaning<'a>> {
        self.expander.type_binding(symbol).map(|binding| self.expander.scopes[binding].meaning)
    }

    fn named(&mut self, text: &str, context: Context, site: Site) -> Run<Syntax<'a>> {
        self.expander.spend(1 + text.len() / 32, site)?;
        let name = self.expander.names.intern(&lather_syntax::normalize(text));
        Ok(self.expander.symbol(Identifier { name, context }, site))
    }

    /// It is the context that makes the name fresh. The number only helps a reader.
    fn gensym(&mut self) -> Run<Syntax<'a>> {
        let prefix = if self.is_given(0) { self.text(0)? } else { "g".to_owned() };
        let is_in_name = |character: char| {
            !character.is_whitespace() && !"()[]{}\"'`;,.:<~/".contains(character)
        };
        let prefix = prefix.replace(|character| !is_in_name(character), "_");
        let number = self.realm.gensyms.get() + 1;
        self.realm.gensyms.set(number);
        let context = self.expander.hygiene.fresh(self.expander.current_expansion());
        self.named(&format!("{prefix}_{number}"), context, self.expander.computed_site())
    }

    fn computed_symbol(&mut self) -> Run<Syntax<'a>> {
        let text = self.text(0)?;
        let context = match self.is_given(1) {
            true => self.symbol(1)?.1.context,
            false => self.expander.hygiene.expansion(self.expander.current_expansion()).caller,
        };
        self.named(&text, context, self.expander.computed_site())
    }

    /// Gives each symbol of that spelling the context that the macro's own templates give it.
    fn capture(&mut self) -> Run<Syntax<'a>> {
        let wanted = self.text(0)?;
        let (wanted, form) = (self.expander.names.intern(&wanted), self.form(1)?);
        let expansion = self.expander.current_expansion();
        let Some(id) = self.expander.hygiene.expansion(expansion).definition else {
            return Ok(form);
        };
        let (scope, parent) = (self.expander.macros[id].scope, self.expander.macro_context(id));
        let context = self.expander.hygiene.stamp(expansion, scope, parent);
        Ok(recontextualized(self.expander, &form, Identifier { name: wanted, context })?
            .unwrap_or(form))
    }

    fn located(&mut self) -> Run<Syntax<'a>> {
        if self.arguments.len() == 2 {
            let (mut form, like) = (self.form(0)?, self.form(1)?);
            form.site = like.site;
            return Ok(form);
        }
        let (mut form, start, end) = (self.form(0)?, self.count(1)?, self.count(2)?);
        let Some((text, base)) = self.expander.call.and_then(|call| call.reading) else {
            return Err(Failure::Misuse(
                "`located` works only while a language reads a file".to_owned(),
            ));
        };
        let [start, end] =
            [start, end.max(start)].map(|units| base + self.realm.byte_offset(text, units) as u32);
        form.site = Site::read(Span::new(start, end));
        // A literal is a plain value with no place of its own, so it takes that of its list.
        let unplaced = self.expander.computed_site();
        if let Shape::Sequence(bracket, items) = form.shape()
            && items.iter().any(|item| item.site == unplaced)
        {
            let placed = self.expander.arena.alloc_slice_copy(items);
            for item in placed.iter_mut().filter(|item| item.site == unplaced) {
                item.site = form.site;
            }
            form = Syntax::new(Shape::Sequence(bracket, placed), form.site);
        }
        Ok(form)
    }

    fn sequence(&mut self, index: usize) -> Run<Syntax<'a>> {
        match self.arguments.get(index).filter(|_| self.is_given(index)) {
            Some(items) => self.realm.sequence_code(self.expander, Bracket::List, items),
            None => Ok(self.expander.list(&[], self.expander.computed_site())),
        }
    }

    /// An entry without a key has `undefined` for one, here and in `form_like`.
    fn items(&mut self) -> Run<Value<'a>> {
        let (bracket, forms) =
            self.form(0)?.sequence().unwrap_or((Bracket::List, Forms::default()));
        self.expander.spend(forms.len(), self.expander.computed_site())?;
        let realm = self.realm;
        realm.array(forms.iter().enumerate().map(|(index, item)| match item.shape() {
            Shape::Undefined if bracket == Bracket::Map && index.is_multiple_of(2) => {
                Ok(Value::new_undefined(realm.ctx.clone()))
            }
            _ => realm.to_value(item),
        }))
    }

    fn form_like(&mut self) -> Run<Syntax<'a>> {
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
                        false => self.expander.as_key(key),
                    };
                }
                Shape::Sequence(Bracket::Map, self.expander.slice(&entries))
            }
            Some((bracket, _)) => Shape::Sequence(bracket, items),
        };
        Ok(Syntax::new(items, like.site))
    }

    fn expand(&mut self, steps: Option<usize>) -> Run<Syntax<'a>> {
        let form = self.form(0)?;
        Ok(self.expander.nested(form.site, |expander| match steps {
            Some(steps) => expander.expand_steps(&form, steps),
            None => expander.expand_fully(&form),
        })?)
    }

    fn eval(&mut self) -> Run<Value<'a>> {
        let form = self.form(0)?;
        let expander = &mut *self.expander;
        let (failures, scope) =
            (expander.failures, expander.scopes.open_function(expander.place.scope));
        let place = Place {
            macro_function: Some(scope),
            template_environment: Some(expander.place.scope),
            ..Place::at(scope)
        };
        let core = expander.at(place, |expander| expander.body(&[form], form.site));
        if expander.failures != failures {
            return Err(Failure::Reported);
        }
        let (module, core) = (expander.module(), expander.alloc(core));
        expander.modules[module].procedures.push(core);
        self.realm.evaluate(expander, core)
    }

    /// For `syntax-match`: the values of a pattern's names, or nil.
    fn fit(&mut self) -> Run<Value<'a>> {
        let Some(&parameters) = self.expander.macros.patterns.get(self.count(0)?) else {
            return Err(self.misuse("a pattern's number"));
        };
        let (form, site) = (self.form(1)?, self.expander.computed_site());
        let mut slots = Slots::new();
        if let Fit::Misfits(_) = self.expander.fit_parameters(
            parameters,
            self.expander.slice(&[form]).into(),
            site,
            &mut slots,
        )? {
            return Ok(self.realm.nil());
        }
        let realm = self.realm;
        realm.array(parameters.slots.iter().zip(&slots).map(|(slot, form)| match slot.passed {
            Passed::Environment => realm.environment(self.expander),
            _ => realm.to_value(form),
        }))
    }

    fn no_fit(&mut self) -> Run<Failure> {
        let (first, count, form, site) =
            (self.count(0)?, self.count(1)?, self.form(2)?, self.site(2)?);
        let expander = &*self.expander;
        let patterns = expander.macros.patterns.iter().skip(first).take(count);
        let patterns = patterns
            .filter_map(|each| expander.sources.text(each.site.span))
            .map(str::to_owned)
            .collect();
        Ok(Failure::Problem(
            site,
            Box::new(Problem::NoPattern { found: expander.describe(&form), patterns }),
        ))
    }
}

/// The form with each symbol that `name` heads put in its context, if there is any such.
fn recontextualized<'a>(
    expander: &mut Expander<'a>,
    form: &Syntax<'a>,
    name: Identifier,
) -> Run<Option<Syntax<'a>>> {
    let (bracket, items) = match form.shape() {
        Shape::Symbol(symbol) if expander.names.head(symbol.name) == name.name => {
            return Ok(Some(expander.symbol(Identifier { name: symbol.name, ..name }, form.site)));
        }
        Shape::Sequence(bracket, items) => (bracket, items),
        _ => return Ok(None),
    };
    expander.spend(1, form.site)?;
    let mut changed: Option<Vec<Syntax>> = None;
    for (index, item) in items.iter().enumerate() {
        if let Some(item) = stack::deeper(|| recontextualized(expander, item, name))? {
            changed.get_or_insert_with(|| items.to_vec())[index] = item;
        }
    }
    Ok(changed
        .map(|items| Syntax::new(Shape::Sequence(bracket, expander.slice(&items)), form.site)))
}
