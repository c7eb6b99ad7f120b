//! Fusion: the core of a module's forms goes in, and comes out with its pipelines as plain loops.
//!
//! A *pipeline* is a chain of lazy functions of the library, its *stages*, that ends in a *consumer*
//! or a `for`. The library says in `loops.lath` what each looks like as a part of a loop, and this
//! crate only nests those *templates*. It works on core, after all checks, so names are resolved,
//! threading macros are gone, and no diagnostic, type or view of an expansion can tell.

#![forbid(unsafe_code)]

mod callbacks;
mod hand_over;
mod jumps;
mod known;
mod pipeline;
mod search;
mod template;

use std::borrow::Cow;

use lather_emit::ir::{Expr, Kind, Phase};
use lather_library::{Helper, Property};
use lather_model::{BindingId, Demand, Item, ScopeId, Unit, variable};
use lather_syntax::Site;
use rustc_hash::FxHashMap;

use self::template::Template;

/// Returns the forms of the module being compiled, with their pipelines fused.
pub fn fuse<'f, 'a>(
    program: &mut dyn Demand<'a>,
    forms: &'f [(Item<'a>, Unit<'a>)],
) -> Cow<'f, [(Item<'a>, Unit<'a>)]> {
    let mut fused = Cow::Borrowed(forms);
    let mut fuser = Fuser {
        program,
        is_concerned: FxHashMap::default(),
        templates: FxHashMap::default(),
        loop_labels: Vec::new(),
        has_changed: false,
    };
    for (index, (_, unit)) in forms.iter().enumerate() {
        if let Some(unit) = fuser.unit(unit) {
            fused.to_mut()[index].1 = unit;
        }
    }
    fused
}

/// The pass that rewrites the units of one module.
struct Fuser<'f, 'a> {
    program: &'f mut dyn Demand<'a>,
    /// For each definition of the library that has been met, whether a call of it may be rewritten.
    is_concerned: FxHashMap<BindingId, bool>,
    /// The loop of each function that has been asked for, by the number of arguments.
    templates: FxHashMap<(BindingId, usize), Option<Template<'a>>>,
    /// Each enclosing label whose whole body is a loop, with that loop.
    loop_labels: Vec<(BindingId, &'a Expr<'a>)>,
    /// Whether anything in the current unit has been rewritten.
    has_changed: bool,
}

/// A call of a function of the library, with no spread among its arguments.
#[derive(Clone, Copy)]
struct LibraryCall<'a> {
    function: BindingId,
    arguments: &'a [Expr<'a>],
    site: Site,
}

impl<'a> Fuser<'_, 'a> {
    /// Returns the unit as it is to be emitted, if that differs.
    fn unit(&mut self, unit: &Unit<'a>) -> Option<Unit<'a>> {
        if !unit.uses.iter().any(|&(used, _)| self.is_concerned(used)) {
            return None;
        }
        self.has_changed = false;
        let body: Vec<Expr> = unit.body.iter().map(|core| self.rewrite(core)).collect();
        // An inlined callback could hide a misplaced `await`, and its loops could nest too deeply.
        let is_sound =
            |body| lather_emit::check(body, self.program.tables(), Phase::RunTime).is_empty();
        (self.has_changed && is_sound(unit.body) && is_sound(&body)).then(|| {
            let Unit { body, uses, .. } = self.program.unit_of(&body);
            Unit { body, uses, ..*unit }
        })
    }

    fn is_concerned(&mut self, used: BindingId) -> bool {
        let is_wanted = |property| matches!(property, Property::Fuses { .. } | Property::Walks(_));
        let ask = || self.program.properties(used).any(is_wanted);
        self.program.scopes[used].scope == ScopeId::LIBRARY
            && *self.is_concerned.entry(used).or_insert_with(ask)
    }

    fn library_call(&self, expr: &Expr<'a>) -> Option<LibraryCall<'a>> {
        let Kind::Call([callee, arguments @ ..]) = expr.at(Phase::RunTime).kind else {
            return None;
        };
        let Kind::Variable(function) = callee.kind else { return None };
        (self.program.library_name(function).is_some() && !has_spread(arguments))
            .then_some(LibraryCall { function, arguments, site: expr.site })
    }

    fn declaims(&self, function: BindingId, property: Property) -> bool {
        self.program.properties(function).any(|each| each == property)
    }

    fn library_function(&mut self, name: &str) -> BindingId {
        let interned = self.program.intern(name);
        self.program.library_binding(interned).unwrap_or_else(|| panic!("the library lacks {name}"))
    }

    fn helper_call(&mut self, helper: Helper, argument: Expr<'a>) -> Expr<'a> {
        let callee = variable(self.library_function(helper.name()), argument.site);
        self.program.build.call_of(callee, &[argument], argument.site)
    }

    /// Builds core that runs `steps` and then gives `value`.
    fn after(&self, mut steps: Vec<Expr<'a>>, value: Expr<'a>) -> Expr<'a> {
        if steps.is_empty() {
            return value;
        }
        steps.push(value);
        self.program.build.block(self.program.slice(&steps), value.site)
    }
}

fn has_spread(arguments: &[Expr]) -> bool {
    arguments.iter().any(|argument| matches!(argument.kind, Kind::Spread(_)))
}
