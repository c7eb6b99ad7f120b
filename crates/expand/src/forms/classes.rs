//! Classes, and the members that they share with impls.

use lather_emit::ir::{Class, Expr, Function, Key, Kind, Member, MemberKind};
use lather_model::{
    BindingId, CallPosition, Flavor, FunctionKind, ItemKind, Meaning, MemberWord, Method,
    Mutability, Outcome, Problem, Signature, Special, Type, WrittenMember, plain_function,
};
use lather_syntax::{Name, Shape, Site, Spelling, Syntax};
use smallvec::SmallVec;

use super::functions::This;
use crate::Expander;
use crate::effects::Effect;
use crate::expression::{Form, Head};
use crate::frame::LexicalState;

impl<'a> Expander<'a> {
    pub(crate) fn declare_class(
        &mut self,
        form: Form<'a>,
        declared: &mut SmallVec<[BindingId; 2]>,
    ) -> Outcome<ItemKind> {
        if self.is_anonymous_class(form) {
            return Ok(ItemKind::Special(form.special));
        }
        let Some(symbol) = form.operands.first() else {
            return self.malformed(form);
        };
        let name = self.binder(symbol)?;
        let binding = self.declare(symbol, name, Meaning::Variable(Mutability::Constant));
        declared.push(binding);
        Ok(ItemKind::Class(binding))
    }

    pub(crate) fn class_declaration(
        &mut self,
        form: Form<'a>,
        name: BindingId,
    ) -> Outcome<Kind<'a>> {
        let (parent, members) = self.parent_class(&form.operands[1..]);
        self.program.scopes[name].order = self.scopes[name].order.just_before();
        Ok(Kind::DeclareClass(self.class(Some(name), &form.operands[0], parent, members)))
    }

    pub(crate) fn class_expression(&mut self, form: Form<'a>) -> Outcome<Kind<'a>> {
        if self.is_anonymous_class(form) {
            let (parent, members) = self.parent_class(form.operands);
            return Ok(Kind::Class(self.class(None, form.head, parent, members)));
        }
        let [symbol, rest @ ..] = form.operands else {
            return self.malformed(form);
        };
        let name = self.binder(symbol)?;
        let (parent, members) = self.parent_class(rest);
        self.in_new_scope(|expander| {
            let name = expander.bind(symbol, name, Meaning::Variable(Mutability::Constant));
            Ok(Kind::Class(expander.class(Some(name), symbol, parent, members)))
        })
    }

    /// Whether a class starts with its parent or a member. In `(class extends (fn m [] 1))`, which
    /// has no parent, `extends` is a name.
    pub(crate) fn is_anonymous_class(&mut self, form: Form<'a>) -> bool {
        match form.operands {
            [word, parent, ..] if word.is(Name::EXTENDS) => {
                !parent.is(Name::EXTENDS) && self.member_words(parent).is_none()
            }
            [first, ..] => self.member_words(first).is_some(),
            [] => false,
        }
    }

    /// The left operand of `(in #x object)`, if the form is a private name and no variable.
    pub(crate) fn private_name(&mut self, form: &Syntax<'a>) -> Option<Expr<'a>> {
        let name = form.name().filter(|&name| self.names.spelling(name) == Spelling::Plain)?;
        let name = self.text(name).strip_prefix('#').filter(|rest| !rest.is_empty())?;
        self.resolve(form).is_none().then(|| Expr::new(Kind::PrivateName(name), form.site))
    }

    fn parent_class(&mut self, forms: &'a [Syntax<'a>]) -> (Option<Expr<'a>>, &'a [Syntax<'a>]) {
        match forms {
            [word, parent, members @ ..] if word.is(Name::EXTENDS) => {
                (Some(self.expression(&self.without_parameters(parent))), members)
            }
            members => (None, members),
        }
    }

    /// Expands a class. `symbol` is the class's name as written, with any type parameters, or
    /// else the form's head.
    fn class(
        &mut self,
        name: Option<BindingId>,
        symbol: &Syntax<'a>,
        parent: Option<Expr<'a>>,
        forms: &'a [Syntax<'a>],
    ) -> &'a Class<'a> {
        let mut written = Vec::new();
        self.written_members(forms, &mut written);
        self.with_type_parameters(symbol, |expander| {
            let members = expander.members(&written, Type::Any);
            let annotated: Vec<_> = written
                .iter()
                .map(|member| (*member, expander.annotation_of(member.name)))
                .collect();
            let tag = Some(expander.program.signatures.add_class(expander.slice(&annotated)));
            expander.alloc(Class { name, parent, members, tag })
        })
    }

    /// Expands the macro calls among members, and tells what each member is.
    pub(crate) fn written_members(
        &mut self,
        forms: &'a [Syntax<'a>],
        out: &mut Vec<WrittenMember<'a>>,
    ) {
        for form in forms {
            let _ = self.nested(form.site, |expander| expander.written_member(form, out));
        }
    }

    fn written_member(
        &mut self,
        form: &Syntax<'a>,
        out: &mut Vec<WrittenMember<'a>>,
    ) -> Outcome<()> {
        let head = form.head().map(|head| self.head(head));
        let is_users_macro = matches!(head, Some(Head::Macro(id)) if !self.is_library_macro(id));
        if !is_users_macro && let Some(member) = self.member_words(form) {
            out.push(member);
            return Ok(());
        }
        let result = match head {
            Some(Head::Macro(id)) => self.call_macro(id, form, CallPosition::Member)?,
            Some(Head::Special(Special::Begin)) => {
                self.written_members(Form::new(Special::Begin, form).operands, out);
                return Ok(());
            }
            // What a macro gives when it has nothing to add.
            None if matches!(form.shape(), Shape::Nil) => return Ok(()),
            None if let Some(id) = self.symbol_macro_named(form) => {
                self.call_symbol_macro(id, form, CallPosition::Member)?
            }
            _ => {
                return self
                    .expected("a member: a field, a method, an accessor or a constructor", form);
            }
        };
        self.written_members(std::slice::from_ref(self.alloc(result)), out);
        Ok(())
    }

    /// Takes a member apart by its leading words, or returns `None` if the form is no member.
    pub(crate) fn member_words(&mut self, form: &Syntax<'a>) -> Option<WrittenMember<'a>> {
        let items = form.list()?;
        let is_static = items.first()?.is(Name::STATIC);
        let items = &items[usize::from(is_static)..];
        let is_async = items.first()?.is(Name::ASYNC);
        let (first, after) = items[usize::from(is_async)..].split_first()?;
        let member =
            |word, name, rest| Some(WrittenMember { word, is_static, name, rest, form: *form });
        let flavor = self.function_flavor(first);
        let word = match (flavor, self.text(first.name()?)) {
            (Some(flavor), _) => MemberWord::Method(FunctionKind { flavor, is_async }),
            _ if is_async => return None,
            (_, "var" | "let" | "const" | "def") => MemberWord::Field,
            (_, "getter") => MemberWord::Getter,
            (_, "setter") => MemberWord::Setter,
            (_, "do") if is_static => return member(MemberWord::StaticBlock, first, after),
            (_, "macro") if !is_static => MemberWord::SelfMacro,
            (_, "constructor") if !is_static => {
                return member(MemberWord::Constructor, first, after);
            }
            (_, text) if text.starts_with('#') => return member(MemberWord::Field, first, after),
            _ => match self.meaning_of(first)? {
                Meaning::Special(Special::Let(_)) => MemberWord::Field,
                Meaning::Special(Special::Macro) => MemberWord::SelfMacro,
                _ => return None,
            },
        };
        let (name, rest) = after.split_first()?;
        member(word, name, rest)
    }

    pub(crate) fn members(
        &mut self,
        written: &[WrittenMember<'a>],
        this_type: Type<'a>,
    ) -> &'a [Member<'a>] {
        for member in written {
            if let (MemberWord::Method(kind), Some(name)) =
                (member.word, self.member_name(member.name))
            {
                let is_pure = kind.flavor == Flavor::Pure;
                self.note(Effect::Method(self.module(), Method { name, is_pure }));
            }
        }
        let members: Vec<Member> = (written.iter())
            .filter_map(|member| {
                let this_type = if member.is_static { Type::Any } else { this_type };
                self.at(LexicalState { this_type, ..self.frame.lexical }, |expander| {
                    expander.member(member)
                })
                .ok()?
            })
            .collect();
        self.slice(&members)
    }

    fn member(&mut self, member: &WrittenMember<'a>) -> Outcome<Option<Member<'a>>> {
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
            (MemberWord::Method(_), _)
                if !member.is_static
                    && member.name.name().is_some_and(|name| self.text(name) == "constructor")
                    && self.refuses_lookalike(&member.form) =>
            {
                return self.expected(
                    "a method's name; a constructor is `(constructor [parameter…] body…)`",
                    member.name,
                );
            }
            // It only documents the property, but a private one must be declared.
            (MemberWord::Field, []) if !matches!(key, Key::Private(_)) => return Ok(None),
            (MemberWord::Field, []) => MemberKind::Field(None),
            (MemberWord::Field, [value]) => {
                MemberKind::Field(Some(self.field_value(member.name, value)))
            }
            (MemberWord::Field, [_, extra, ..]) => {
                return self.expected("one value for a field", extra);
            }
            (MemberWord::SelfMacro, _) => return self.fail(site, Problem::MisplacedSelfMacro),
            (MemberWord::Constructor, _) => {
                MemberKind::Constructor(self.constructor(member, site)?)
            }
            (MemberWord::Method(kind), _) => {
                let signature = self.signature(Some(member.name), kind, member.rest, site)?;
                MemberKind::Method(self.function(
                    signature,
                    member.rest,
                    None,
                    This::Member,
                    site,
                )?)
            }
            (MemberWord::StaticBlock, body) => MemberKind::StaticBlock(
                self.in_function(This::Member, |inner| inner.body(body, site)),
            ),
            (MemberWord::Getter, _) => MemberKind::Getter(self.accessor(member, 0)?),
            (MemberWord::Setter, _) => MemberKind::Setter(self.accessor(member, 1)?),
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

    fn constructor(&mut self, member: &WrittenMember<'a>, site: Site) -> Outcome<&'a Function<'a>> {
        let signature = self.signature(None, FunctionKind::PLAIN, member.rest, site)?;
        let Signature { clauses: [clause], is_multi_arity: false, .. } = signature else {
            return self.function(signature, member.rest, None, This::Member, site);
        };
        // Unlike any other function, a constructor may have an empty body.
        self.in_function(This::Member, |expander| {
            let parameters = expander.parameters(clause)?;
            let body = expander.body(clause.body(member.rest), site);
            let tag = Some(expander.program.signatures.add_function(signature));
            Ok(expander.alloc(Function { tag, ..plain_function(parameters, body) }))
        })
    }

    fn accessor(&mut self, member: &WrittenMember<'a>, count: usize) -> Outcome<&'a Function<'a>> {
        let site = member.form.site;
        let signature =
            self.signature(Some(member.name), FunctionKind::PLAIN, member.rest, site)?;
        let clause = signature.clauses[0];
        if signature.is_multi_arity || clause.parameters.arity().1 != Some(count) {
            let what = if count == 0 {
                "no parameters for a getter"
            } else {
                "one parameter for a setter"
            };
            return self.expected(what, clause.written);
        }
        self.function(signature, member.rest, None, This::Member, site)
    }
}
