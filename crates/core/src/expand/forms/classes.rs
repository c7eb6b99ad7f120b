//! Classes, and the members that they share with impls.

use lather_emit::ir::{Class, Expr, Key, Kind, Member, MemberKind};
use lather_syntax::{Name, Shape, Site, Syntax};
use smallvec::SmallVec;

use super::core::plain_function;
use super::functions::This;
use super::signatures::{Manner, Signature};
use crate::check::types::Type;
use crate::expand::body::ItemKind;
use crate::expand::expression::{Form, Head};
use crate::expand::macros::Position;
use crate::expand::modules::ModuleId;
use crate::expand::problem::Problem;
use crate::expand::scope::{BindingId, Meaning, Mutability};
use crate::expand::special::Special;
use crate::expand::{Expander, Outcome, Place};

/// A member as written, after any macro calls among the members are expanded.
#[derive(Clone, Copy, Debug)]
pub struct Written<'a> {
    pub word: Word,
    pub is_static: bool,
    pub name: &'a Syntax<'a>,
    /// The forms after the name.
    pub rest: &'a [Syntax<'a>],
    pub form: Syntax<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Field,
    Constructor,
    Method(Manner),
    Getter,
    Setter,
    SelfMacro,
}

impl<'a> Expander<'a> {
    pub fn declare_class(
        &mut self,
        form: Form<'a>,
        declared: &mut SmallVec<[BindingId; 2]>,
    ) -> Outcome<ItemKind> {
        let Some(symbol) = form.operands.first() else {
            return self.malformed(form);
        };
        let name = self.binder(symbol)?;
        let binding = self.declare(symbol, name, Meaning::Variable(Mutability::Constant));
        declared.push(binding);
        Ok(ItemKind::Class(binding))
    }

    pub fn class_declaration(&mut self, form: Form<'a>, name: BindingId) -> Outcome<Kind<'a>> {
        let (parent, members) = self.parent_class(&form.operands[1..]);
        self.scopes[name].order = self.scopes[name].order.just_before();
        Ok(Kind::DeclareClass(self.class(Some(name), parent, members)?))
    }

    pub fn class_expression(&mut self, form: Form<'a>) -> Outcome<Kind<'a>> {
        let [symbol, rest @ ..] = form.operands else {
            return self.malformed(form);
        };
        let name = self.binder(symbol)?;
        let (parent, members) = self.parent_class(rest);
        self.in_new_scope(|expander| {
            let name = expander.bind(symbol, name, Meaning::Variable(Mutability::Constant));
            expander.class(Some(name), parent, members).map(Kind::Class)
        })
    }

    fn parent_class(&mut self, forms: &'a [Syntax<'a>]) -> (Option<Expr<'a>>, &'a [Syntax<'a>]) {
        match forms {
            [word, parent, members @ ..] if word.is(Name::EXTENDS) => {
                (Some(self.expression(&self.without_parameters(parent))), members)
            }
            members => (None, members),
        }
    }

    fn class(
        &mut self,
        name: Option<BindingId>,
        parent: Option<Expr<'a>>,
        forms: &'a [Syntax<'a>],
    ) -> Outcome<&'a Class<'a>> {
        let mut written = Vec::new();
        self.written_members(forms, &mut written);
        let members = self.members(&written, Type::Any);
        Ok(self.outline_class(self.alloc(Class { name, parent, members }), &written))
    }

    /// Expands the macro calls among members, and tells what each member is.
    pub fn written_members(&mut self, forms: &'a [Syntax<'a>], out: &mut Vec<Written<'a>>) {
        for form in forms {
            let _ = self.nested(form.site, |expander| expander.written_member(form, out));
        }
    }

    fn written_member(&mut self, form: &Syntax<'a>, out: &mut Vec<Written<'a>>) -> Outcome<()> {
        let head = form.head().map(|head| self.head(head));
        let is_users_macro = matches!(head, Some(Head::Macro(id))
            if self.scopes[self.macros[id].scope].module != ModuleId::LIBRARY);
        if !is_users_macro && let Some(member) = self.member_words(form) {
            out.push(member);
            return Ok(());
        }
        let result = match head {
            Some(Head::Macro(id)) => self.call_macro(id, form, Position::Member)?,
            Some(Head::Special(Special::Begin)) => {
                self.written_members(Form::new(Special::Begin, form).operands, out);
                return Ok(());
            }
            // What a macro gives when it has nothing to add.
            None if matches!(form.shape(), Shape::Nil) => return Ok(()),
            None if let Some(id) = self.symbol_macro_named(form) => {
                self.call_symbol_macro(id, form, Position::Member)?
            }
            _ => {
                return self
                    .expected("a member: a field, a method, an accessor or a constructor", form);
            }
        };
        self.written_members(std::slice::from_ref(self.alloc(result)), out);
        Ok(())
    }

    pub fn member_words(&mut self, form: &Syntax<'a>) -> Option<Written<'a>> {
        let items = form.list()?;
        let is_static = items.first()?.is(Name::STATIC);
        let items = &items[usize::from(is_static)..];
        let is_async = items.first()?.is(Name::ASYNC);
        let (first, after) = items[usize::from(is_async)..].split_first()?;
        let flavor = self.function_flavor(first);
        let word = match (flavor, self.text(first.name()?)) {
            (Some(flavor), _) => Word::Method(Manner { flavor, is_async }),
            _ if is_async => return None,
            (_, "var" | "let" | "const" | "def") => Word::Field,
            (_, "getter") => Word::Getter,
            (_, "setter") => Word::Setter,
            (_, "macro") if !is_static => Word::SelfMacro,
            (_, text) if text.starts_with('#') || text == "constructor" && !is_static => {
                let word = if text == "constructor" { Word::Constructor } else { Word::Field };
                return Some(Written { word, is_static, name: first, rest: after, form: *form });
            }
            _ => match self.meaning_of(first)? {
                Meaning::Special(Special::Let(_)) => Word::Field,
                Meaning::Special(Special::Macro) => Word::SelfMacro,
                _ => return None,
            },
        };
        let (name, rest) = after.split_first()?;
        Some(Written { word, is_static, name, rest, form: *form })
    }

    /// The text of a member's name, unless it is computed.
    pub fn member_name(&self, name: &Syntax<'a>) -> Option<&'a str> {
        name.string().or_else(|| Some(self.text(self.names.head(name.name()?))))
    }

    pub fn members(&mut self, written: &[Written<'a>], this_type: Type<'a>) -> &'a [Member<'a>] {
        let methods = written.iter().filter(|member| matches!(member.word, Word::Method(_)));
        let names: Vec<&str> = methods.filter_map(|member| self.member_name(member.name)).collect();
        if self.module() == ModuleId::ENTRY {
            self.method_names.extend(names);
        }
        let members: Vec<Member> = (written.iter())
            .filter_map(|member| {
                let this_type = if member.is_static { Type::Any } else { this_type };
                self.at(Place { this_type, ..self.place }, |expander| expander.member(member))
                    .ok()?
            })
            .collect();
        self.slice(&members)
    }

    fn member(&mut self, member: &Written<'a>) -> Outcome<Option<Member<'a>>> {
        let site = member.form.site;
        let key = match (member.name.vector(), member.name.string(), self.member_name(member.name))
        {
            (Some([computed]), ..) => {
                let key = self.scoped_expression(computed);
                Key::Computed(self.alloc(key))
            }
            (_, Some(text), _) => Key::Named(text),
            (_, _, Some(name)) => self.property_key(name),
            _ => return self.expected("a member's name", member.name),
        };
        let kind = match (member.word, member.rest) {
            // It only documents the property, but a private one must be declared.
            (Word::Field, []) if !matches!(key, Key::Private(_)) => return Ok(None),
            (Word::Field, []) => MemberKind::Field(None),
            (Word::Field, [value]) => MemberKind::Field(Some(self.field_value(member.name, value))),
            (Word::Field, [_, extra, ..]) => return self.expected("one value for a field", extra),
            (Word::SelfMacro, _) => return self.fail(site, Problem::MisplacedSelfMacro),
            (Word::Constructor, _) => MemberKind::Constructor(self.constructor(member, site)?),
            (Word::Method(manner), _) => {
                let signature = self.signature(Some(member.name), manner, member.rest, site)?;
                MemberKind::Method(self.function(&signature, None, This::Member, site)?)
            }
            (Word::Getter, _) => MemberKind::Getter(self.accessor(member, 0)?),
            (Word::Setter, _) => MemberKind::Setter(self.accessor(member, 1)?),
        };
        Ok(Some(Member { key, is_static: member.is_static, kind, site }))
    }

    fn field_value(&mut self, name: &Syntax<'a>, value: &Syntax<'a>) -> Expr<'a> {
        let value = self.in_function(This::Member, |expander| expander.scoped_expression(value));
        let annotation = self.annotation_of(name);
        let wanted = self.declared_type(annotation);
        self.check(&value, wanted, name.site, || "this field".to_owned());
        value
    }

    fn constructor(
        &mut self,
        member: &Written<'a>,
        site: Site,
    ) -> Outcome<&'a lather_emit::ir::Function<'a>> {
        let signature = self.signature(None, Manner::PLAIN, member.rest, site)?;
        let Signature { clauses: [clause], is_multi_arity: false, .. } = signature else {
            return self.function(&signature, None, This::Member, site);
        };
        // Unlike any other function, a constructor may have an empty body.
        self.in_function(This::Member, |expander| {
            let parameters = expander.parameters(clause)?;
            let body = expander.body(clause.body, site);
            let function = expander.alloc(plain_function(parameters, body));
            Ok(expander.outline_function(function, &signature))
        })
    }

    fn accessor(
        &mut self,
        member: &Written<'a>,
        count: usize,
    ) -> Outcome<&'a lather_emit::ir::Function<'a>> {
        let site = member.form.site;
        let signature = self.signature(Some(member.name), Manner::PLAIN, member.rest, site)?;
        let clause = signature.clauses[0];
        if signature.is_multi_arity || clause.parameters.arity().1 != Some(count) {
            let what = if count == 0 {
                "no parameters for a getter"
            } else {
                "one parameter for a setter"
            };
            return self.expected(what, clause.written);
        }
        self.function(&signature, None, This::Member, site)
    }
}
