//! `js-call?`, which is no macro because it must see that its callee is a property, however that is
//! written, to pass the object as `this`.

use lather_emit::ir::{Action, BinaryOperator, Chain, Expr, Kind, Link};
use lather_syntax::{Site, Syntax};

use super::literals::as_property;
use crate::Expander;
use crate::expression::Exprs;

impl<'a> Expander<'a> {
    /// Expands `(js-call? o.m x)` as `o.m?.(x)`, and `(js-call? f x)` as a call after a test.
    pub(crate) fn optional_call(
        &mut self,
        callee: &Syntax<'a>,
        arguments: &[Syntax<'a>],
        site: Site,
    ) -> Expr<'a> {
        let (callee, arguments) = (self.expression(callee), self.arguments(arguments));
        let mut body = Exprs::new();
        let call = match as_property(&callee) {
            Some((chain, last)) => {
                let last = Link { action: Action::OptionalCall(self.slice(&arguments)), ..last };
                let links = self.slice(&[chain.links, &[last]].concat());
                Kind::Chain(self.alloc(Chain { links, ..chain }))
            }
            None => {
                let callee = match callee.kind {
                    Kind::Variable(_) => callee,
                    _ => self.keep("callee", callee, &mut body),
                };
                let [nil, absent] = [Kind::Nil, Kind::Undefined].map(|it| Expr::new(it, site));
                let exists = self.build.operation(BinaryOperator::NotEqual, callee, nil);
                Kind::If(self.alloc([exists, self.build.call_of(callee, &arguments, site), absent]))
            }
        };
        body.push(Expr::new(call, site));
        self.build.block(self.slice(&body), site)
    }
}
