//! Self macros: `(macro .name [self ...] ...)` in an impl takes over the method calls of that name
//! that are written where its type is in scope.

use lather_model::{
    CallPosition, Impl, ImplId, MacroId, MacroKind, Meaning, Outcome, Problem, Reference, Type,
    TypeId, WrittenMember,
};
use lather_syntax::{Identifier, Spelling, Syntax};

use crate::Expander;

/// A call of a method, however it was spelled.
struct MethodCall<'a> {
    name: &'a str,
    /// The symbol that holds the method's name.
    symbol: &'a Syntax<'a>,
    receiver: Syntax<'a>,
    arguments: &'a [Syntax<'a>],
}

impl<'a> Expander<'a> {
    pub(crate) fn declare_self_macro(
        &mut self,
        id: ImplId,
        member: &WrittenMember<'a>,
    ) -> Outcome<()> {
        let Impl { target, trait_name, scope, .. } = self.types.impls[id];
        let is_beside = |target: &TypeId| self.types.definitions[*target].scope == scope;
        let Some(target) = target.filter(is_beside).filter(|_| trait_name.is_none()) else {
            return self.fail(member.form.site, Problem::MisplacedSelfMacro);
        };
        let Some(name) = member.name.name().filter(|_| self.is_step(member.name)) else {
            return self.expected("a self macro's name, which starts with a dot", member.name);
        };
        self.note_macro_definition(&member.form);
        let definition = self.add_macro(name, member.name.site, MacroKind::Call, member.rest);
        let same_name =
            self.program.types.self_macros.entry(&self.program.names.text(name)[1..]).or_default();
        same_name.retain(|&(owner, id)| owner != target || !self.session.is_earlier_macro(id));
        let earlier = same_name.iter().find(|(owner, _)| *owner == target).map(|&(_, id)| id);
        same_name.push((target, definition));
        match earlier {
            Some(id) => self.fail(
                member.name.site,
                Problem::DeclaredTwice { name, earlier: self.macros[id].site },
            ),
            None => Ok(()),
        }
    }

    /// Compiles a self macro, whether or not it is ever called.
    pub(crate) fn check_self_macro(&mut self, member: &WrittenMember<'a>) -> Outcome<()> {
        let name = member.name.name().and_then(|name| self.text(name).get(1..));
        let same_name = name.and_then(|name| self.types.self_macros.get(name));
        let mut ids = same_name.into_iter().flatten().map(|&(_, id)| id);
        match ids.rfind(|&id| self.macros[id].site == member.name.site) {
            Some(id) => self.define_macro(id),
            None => Ok(()),
        }
    }

    /// The result of the self macro that takes over this call, if one does.
    #[inline]
    pub(crate) fn self_macro_step(
        &mut self,
        form: &Syntax<'a>,
        callee: Option<Reference<'a>>,
        position: CallPosition,
    ) -> Option<Outcome<Syntax<'a>>> {
        if self.types.self_macros.is_empty() {
            return None;
        }
        let (call, chosen) = self.method_call(form, callee)?;
        let mut candidates = self.types.self_macros.get(call.name)?.clone();
        let context = call.symbol.identifier()?.context;
        if let Some(chosen) = chosen {
            candidates.retain(|&(owner, _)| owner == chosen);
        } else {
            let owners = candidates.iter().map(|&(owner, _)| self.types.definitions[owner].binding);
            let in_scope = self.those_in_scope(Vec::from_iter(owners), context);
            let place = |&(owner, _): &(TypeId, MacroId)| {
                in_scope.iter().position(|&each| each == self.types.definitions[owner].binding)
            };
            candidates.retain(|each| place(each).is_some());
            candidates.sort_by_key(place);
        }
        if chosen.is_none() && !candidates.is_empty() {
            let found = self.type_of_form(&call.receiver);
            if found != Type::Any
                && !candidates.iter().any(|&(owner, _)| found == Type::Named(owner))
            {
                return None;
            }
        }
        match candidates[..] {
            [] => None,
            [(_, id)] => Some(self.take_over(id, form, &call, position)),
            _ => {
                let owners =
                    candidates.iter().map(|&(owner, _)| self.types.definitions[owner].name.name);
                let problem = Problem::AmbiguousSelfMacro {
                    name: call.name.to_owned(),
                    owners: owners.collect(),
                };
                Some(self.fail(form.site, problem))
            }
        }
    }

    fn take_over(
        &mut self,
        id: MacroId,
        form: &Syntax<'a>,
        call: &MethodCall<'a>,
        position: CallPosition,
    ) -> Outcome<Syntax<'a>> {
        let context = call.symbol.identifier().map_or(Default::default(), |name| name.context);
        let head =
            self.symbol(Identifier { name: self.macros[id].name, context }, call.symbol.site);
        let mut plain = self.list(&[&[head, call.receiver], call.arguments].concat(), form.site);
        plain.node = form.node;
        let (expansion, result) = self.apply_macro(id, &plain, position)?;
        Ok(self.note_step(expansion, form, result))
    }

    /// Takes apart `(.name x ...)`, `(x.name ...)`, `(x .name ...)` and `((Type .name) x ...)`.
    /// In the second, `x` may be a form that the step touches.
    fn method_call(
        &mut self,
        form: &Syntax<'a>,
        callee: Option<Reference<'a>>,
    ) -> Option<(MethodCall<'a>, Option<TypeId>)> {
        let items = form.list()?;
        let (head, operands) = items.split_first()?;
        let step_name = |expander: &Self, step: &Syntax<'a>| {
            step.name().filter(|_| expander.is_step(step)).map(|name| &expander.text(name)[1..])
        };
        let (symbol, chosen) = match head.list() {
            Some([owner, step]) if self.is_step(step) => match self.meaning_of(owner) {
                Some(Meaning::Type(id)) => (step, Some(id)),
                _ => (head, None),
            },
            _ => (head, None),
        };
        if let Some(name) = step_name(self, symbol) {
            let (receiver, arguments) = operands.split_first()?;
            return Some((MethodCall { name, symbol, receiver: *receiver, arguments }, chosen));
        }
        if !self.is_chain(head, operands, callee) {
            return None;
        }
        if let Some(last) = items.iter().rposition(|item| self.is_step(item)) {
            let is_dotted =
                head.name().is_some_and(|name| self.names.spelling(name) == Spelling::Dotted)
                    || self.as_property(head).is_some();
            let receiver =
                if last == 1 && !is_dotted { *head } else { self.list(&items[..last], form.site) };
            let (symbol, arguments) = (&items[last], &items[last + 1..]);
            return Some((
                MethodCall { name: step_name(self, symbol)?, symbol, receiver, arguments },
                None,
            ));
        }
        if let Some([object, symbol]) = self.as_property(head) {
            let (path, name) = self.without_last_name(symbol)?;
            let receiver = match path.name().is_some_and(|path| self.text(path).is_empty()) {
                true => *object,
                false => self.list(&[*head.head()?, *object, path], head.site),
            };
            return Some((MethodCall { name, symbol, receiver, arguments: operands }, None));
        }
        let (receiver, name) = self.without_last_name(head)?;
        Some((MethodCall { name, symbol: head, receiver, arguments: operands }, None))
    }

    /// Splits `a.b.name` into the symbol `a.b` and the last name, unless that is optional.
    fn without_last_name(&mut self, symbol: &Syntax<'a>) -> Option<(Syntax<'a>, &'a str)> {
        let Identifier { name, context } = symbol.identifier()?;
        let (path, name) =
            self.text(name).rsplit_once('.').filter(|(path, _)| !path.ends_with('?'))?;
        let mut site = symbol.site;
        site.span.end = site.span.end.saturating_sub(name.len() as u32 + 1).max(site.span.start);
        let receiver = Identifier { name: self.program.names.intern(path), context };
        let mut receiver = self.symbol(receiver, site);
        receiver.node = symbol.node;
        Some((receiver, name))
    }

    /// Whether a list may be a call of a self macro, going by its spelling.
    pub(crate) fn may_call_self_macro(&self, form: &Syntax<'a>) -> bool {
        let names_one = |item: &Syntax| {
            let last = item.name().and_then(|name| self.text(name).rsplit_once('.'));
            last.is_some_and(|(_, name)| self.types.self_macros.contains_key(name))
        };
        !self.types.self_macros.is_empty()
            && form.list().is_some_and(|items| items.iter().any(names_one))
    }
}
