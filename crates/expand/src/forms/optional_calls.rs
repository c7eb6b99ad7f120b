//! `js-call?`, which is no macro because it must see that its callee is a property, however that is
//! written, to pass the object as `this`.

use lather_emit::ir::{Action, Chain, Expr, Key, Kind, Link};
use lather_syntax::{Site, Syntax};

use super::literals::as_property;
use crate::Expander;
use crate::expression::Exprs;

impl<'a> Expander<'a> {
    /// Expands `(js-call? o.m x)` as `o.m?.call(o, x)`.
    pub(crate) fn optional_call(
        &mut self,
        callee: &Syntax<'a>,
        arguments: &[Syntax<'a>],
        site: Site,
    ) -> Expr<'a> {
        let (callee, arguments) = (self.expression(callee), self.arguments(arguments));
        let mut body = Exprs::new();
        let (object, this, read) = match as_property(&callee) {
            None => (callee, Expr::new(Kind::Undefined, site), None),
            Some((chain, last)) => {
                let (object, this) = self.object_and_this(chain, &mut body);
                let optional = last.optional || chain.links.iter().any(|link| link.optional);
                (object, this, Some(Link { optional, ..last }))
            }
        };
        let action = Action::Call(self.build.prepend(this, &arguments));
        let call = Link { key: Key::Named("call"), optional: true, action, site };
        let links = self.slice(&Vec::from_iter(read.into_iter().chain([call])));
        body.push(Expr::new(Kind::Chain(self.alloc(Chain { object, links })), site));
        self.build.block(self.slice(&body), site)
    }

    /// Mentions the object of a method twice, with any temporary for it declared in `body`.
    fn object_and_this(&mut self, chain: Chain<'a>, body: &mut Exprs<'a>) -> (Expr<'a>, Expr<'a>) {
        let site = chain.object.site;
        let object = match (chain.object.kind, chain.links) {
            (Kind::Super, []) => return (chain.object, Expr::new(Kind::This, site)),
            (Kind::Variable(_) | Kind::Global(_) | Kind::This, []) => chain.object,
            (_, []) => self.keep("target", chain.object, body),
            _ => self.keep("target", Expr::new(Kind::Chain(self.alloc(chain)), site), body),
        };
        (object, object)
    }
}
