//! Lets `inspect` show the items of a Map or Set iterator without consuming it.
//!
//! QuickJS has no API that looks into an iterator, so one that a program asks for comes from
//! `js/iterators.cjs`, which knows its collection and its progress. One that the engine asks for,
//! to loop over a collection or to spread it, cannot be printed and stays the engine's own.

use rquickjs::atom::PredefinedAtom;
use rquickjs::function::This;
use rquickjs::{Array, Ctx, Function, Object, Result, Value};

use crate::ffi::{self, Override};
use crate::internals::require;

/// Replaces the methods of a new realm's `Map` and `Set` that make iterators.
pub(crate) fn install(ctx: &Ctx<'_>) -> Result<()> {
    let globals = ctx.globals();
    let concat: Function = globals.get::<_, Object>("Iterator")?.get("concat")?;
    let prototype = |class| globals.get::<_, Object>(class)?.get::<_, Object>("prototype");
    let (map, set) = (prototype("Map")?, prototype("Set")?);
    replace(&map, "keys", &concat)?;
    replace(&map, "values", &concat)?;
    map.set(PredefinedAtom::SymbolIterator, replace(&map, "entries", &concat)?)?;
    replace(&set, "entries", &concat)?;
    let values = replace(&set, "values", &concat)?;
    set.set("keys", values.clone())?;
    set.set(PredefinedAtom::SymbolIterator, values)
}

/// Replaces `prototype[method]`, and returns the replacement.
fn replace<'js>(
    prototype: &Object<'js>,
    method: &str,
    concat: &Function<'js>,
) -> Result<Value<'js>> {
    let state = Array::new(prototype.ctx().clone())?;
    state.set(Tracking::CONCAT, concat.clone())?;
    let replacement = ffi::override_method::<Tracking>(&prototype.get(method)?, method, &state)?;
    prototype.set(method, replacement.clone())?;
    Ok(replacement)
}

/// Makes tracked iterators. Its state is an array.
struct Tracking;

impl Tracking {
    /// The index of `Iterator.concat`, as it was before the program could change it.
    const CONCAT: usize = 0;
    /// The index of the function that makes the iterators, which is absent until the first call.
    const MAKER: usize = 1;
}

impl Override for Tracking {
    fn call<'js>(this: Value<'js>, original: Value<'js>, state: Array<'js>) -> Result<Value<'js>> {
        if state.len() <= Self::MAKER {
            let tracking: Function = require(state.ctx(), "iterators")?.get("tracking")?;
            let concat: Value = state.get(Self::CONCAT)?;
            state.set(Self::MAKER, tracking.call::<_, Value>((original, concat))?)?;
        }
        state.get::<Function>(Self::MAKER)?.call((This(this),))
    }
}
