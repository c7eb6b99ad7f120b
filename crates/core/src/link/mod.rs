//! From the core of a module's forms to one ES module: what is left out, what is imported, and
//! what is exported.

pub mod closure;
mod exports;
mod imports;
mod liveness;
pub mod parts;

use lather_emit::ir::{Expr, Kind, Module, Pattern};
use lather_syntax::{Name, Site};

use crate::expand::Expander;
use crate::expand::body::Item;
use crate::expand::definitions::Core;
use crate::expand::forms::core::variable;
use crate::expand::modules::ModuleId;
use crate::expand::scope::BindingId;
use crate::{Imported, Layout};

pub use self::imports::library_export_name;
pub use self::liveness::unrunnable;

pub struct Linked<'a> {
    pub module: Module<'a>,
    pub imports: Vec<Imported>,
    /// The library's definitions that it imports, sorted.
    pub library_names: Vec<String>,
}

pub fn link<'a>(
    expander: &mut Expander<'a>,
    mut forms: Vec<(Item<'a>, Core<'a>)>,
    layout: &dyn Layout,
) -> Linked<'a> {
    if expander.options.export_result
        && !expander.modules[ModuleId::ENTRY].exports.has(Name::DEFAULT)
    {
        export_result(expander, &mut forms);
    }
    let public = exports::public(expander);
    let exposed = exports::exposed(expander);
    let roots: Vec<BindingId> =
        public.iter().map(|export| export.1).chain(exposed.iter().copied()).collect();
    let live = liveness::analyze(expander, &forms, &roots);

    let mut module = Module::default();
    let mut kept: Vec<_> =
        forms.iter().zip(&live.is_kept).filter(|pair| *pair.1).map(|pair| pair.0).collect();
    kept.sort_by_key(|(item, _)| expander.readiness(item));
    module.body.reserve_exact(kept.iter().map(|(_, core)| core.body.len()).sum());
    for (_, core) in kept {
        module.hoisted.extend(core.hoisted);
        module.body.extend(core.body);
    }
    exports::add(expander, &mut module, &public, &exposed, &live);
    imports::add(expander, module, &live, layout)
}

/// Makes the value of the last form the default export.
fn export_result<'a>(expander: &mut Expander<'a>, forms: &mut Vec<(Item<'a>, Core<'a>)>) {
    let name = expander.in_module(ModuleId::ENTRY, |expander| expander.default_binding(Site::NONE));
    let (mut value, mut after) = (Expr::new(Kind::Nil, Site::NONE), None);
    if let Some((item, core)) = forms.last_mut()
        && let Some((last, before)) = core.body.split_last()
    {
        match (last.kind, item.definition.map(|id| expander.definitions[id].declared)) {
            (Kind::Declare(declaration), _)
                if !matches!(declaration.pattern, Pattern::Variable(_)) =>
            {
                let pattern = expander.declaration(declaration.pattern, variable(name, last.site));
                (value, after, core.body) = (declaration.value, Some(pattern), before);
            }
            (_, Some([declared])) => value = variable(*declared, last.site),
            (_, Some(_)) => {}
            (_, None) => (value, core.body) = (*last, before),
        }
    }
    let body: Vec<_> =
        [expander.declaration(Pattern::Variable(name), value)].into_iter().chain(after).collect();
    let form = lather_syntax::Syntax::new(lather_syntax::Shape::Nil, Site::NONE);
    let item = Item::new(form, crate::expand::scope::Order::END, false);
    forms.push((item, expander.core_of(&body)));
}
