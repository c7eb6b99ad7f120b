//! What the source says of functions and classes and their core does not. It is kept only when
//! declarations are wanted.

use lather_emit::ir::{ArrayPattern, Class, Expr, Function};
use rustc_hash::FxHashMap;

use crate::check::types::Typing;
use crate::expand::Expander;
use crate::expand::forms::classes::{Word, Written};
use crate::expand::forms::signatures::{Clause, Manner, Signature};
use crate::expand::scope::BindingId;

#[derive(Default)]
pub struct Outlines<'a> {
    /// By the address of their core.
    signatures: FxHashMap<usize, Signature<'a>>,
    /// By the address of their class's core.
    fields: FxHashMap<usize, Vec<Field<'a>>>,
    /// The clauses of a multi-arity function, by the variable that holds its arguments.
    pub(super) clauses: FxHashMap<BindingId, Vec<(ArrayPattern<'a>, Expr<'a>)>>,
}

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub name: &'a str,
    pub is_static: bool,
    pub typing: Typing<'a>,
}

fn address<T>(core: &T) -> usize {
    std::ptr::from_ref(core).addr()
}

impl<'a> Outlines<'a> {
    pub(super) fn signature(&self, function: &Function<'a>) -> Option<Signature<'a>> {
        self.signatures.get(&address(function)).copied()
    }

    pub(super) fn fields(&self, class: &Class<'a>) -> Vec<Field<'a>> {
        self.fields.get(&address(class)).cloned().unwrap_or_default()
    }
}

impl<'a> Expander<'a> {
    #[inline]
    pub fn outline_function(
        &mut self,
        function: &'a Function<'a>,
        signature: &Signature<'a>,
    ) -> &'a Function<'a> {
        if self.options.declarations {
            self.outlines.signatures.insert(address(function), *signature);
        }
        function
    }

    #[inline]
    pub fn outline_arrow(&mut self, function: &'a Function<'a>, clause: Clause<'a>) {
        if self.options.declarations {
            let (manner, clauses, scope) = (Manner::PLAIN, self.slice(&[clause]), self.place.scope);
            let signature =
                Signature { name: None, manner, clauses, is_multi_arity: false, doc: None, scope };
            self.outline_function(function, &signature);
        }
    }

    pub fn outline_clause(
        &mut self,
        arguments: BindingId,
        parameters: ArrayPattern<'a>,
        body: Expr<'a>,
    ) {
        if self.options.declarations {
            self.outlines.clauses.entry(arguments).or_default().push((parameters, body));
        }
    }

    pub fn outline_class(
        &mut self,
        class: &'a Class<'a>,
        members: &[Written<'a>],
    ) -> &'a Class<'a> {
        if self.options.declarations {
            let field = |member: &Written<'a>| {
                let is_public =
                    |name: &&str| member.name.string().is_some() || !name.starts_with('#');
                let name = self.member_name(member.name).filter(is_public)?;
                let typing = self.annotation_of(member.name);
                (member.word == Word::Field).then_some(Field {
                    name,
                    is_static: member.is_static,
                    typing,
                })
            };
            let fields = members.iter().filter_map(field).collect();
            self.outlines.fields.insert(address(class), fields);
        }
        class
    }
}
