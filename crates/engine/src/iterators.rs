//! Lets `inspect` show the items of a Map or Set iterator without consuming it.
//!
//! QuickJS has no API that looks into an iterator, so `keys`, `values` and `entries` are wrapped to
//! pass each new one to `js/iterators.cjs`. A tracked iterator is slower to step, so
//! `[Symbol.iterator]` is left alone, and a loop over a collection itself runs at full speed.

use rquickjs::function::This;
use rquickjs::{Ctx, Function, Object, Result, Value};

use crate::internals::{require, store};

/// Replaces the methods of a new realm's `Map` and `Set` that make iterators.
pub(crate) fn install(ctx: &Ctx<'_>) -> Result<()> {
    let prototype = |class| ctx.globals().get::<_, Object>(class)?.get::<_, Object>("prototype");
    let (map, set) = (prototype("Map")?, prototype("Set")?);
    wrap(&map, "keys", "Map.keys")?;
    wrap(&map, "values", "Map.values")?;
    wrap(&map, "entries", "Map.entries")?;
    wrap(&set, "values", "Set.values")?;
    wrap(&set, "entries", "Set.entries")?;
    set.set("keys", set.get::<_, Value>("values")?)
}

/// Wraps `prototype[method]`. The original goes in the realm's store under `key`, since the
/// garbage collector cannot see a value that a Rust closure holds.
fn wrap<'js>(prototype: &Object<'js>, method: &'static str, key: &'static str) -> Result<()> {
    let ctx = prototype.ctx();
    store(ctx)?.set(key, prototype.get::<_, Value>(method)?)?;
    let wrapper = move |ctx: Ctx<'js>, This(collection): This<Value<'js>>| -> Result<Value<'js>> {
        let original: Function = store(&ctx)?.get(key)?;
        let iterator: Value = original.call((This(collection.clone()),))?;
        let track: Function = require(&ctx, "iterators")?.get("track")?;
        track.call((iterator, collection, method))
    };
    prototype.set(method, Function::new(ctx.clone(), wrapper)?.with_name(method)?)
}
