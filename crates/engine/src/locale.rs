//! The methods that depend on a locale. QuickJS's own ignore it, so `js/locale.cjs` and
//! `js/collation.cjs` take their place.

use rquickjs::function::{Rest, This};
use rquickjs::object::Property;
use rquickjs::{Ctx, Function, Object, Result, Value};

use crate::internals::{function, require};

/// Each method's class and name, and the script and the export that stand in for it.
const METHODS: [(&str, &str, &str, &str); 10] = [
    ("Array", "toLocaleString", "locale", "listText"),
    ("BigInt", "toLocaleString", "locale", "numberText"),
    ("Date", "toLocaleDateString", "locale", "dateText"),
    ("Date", "toLocaleString", "locale", "dateAndTimeText"),
    ("Date", "toLocaleTimeString", "locale", "timeText"),
    ("Number", "toLocaleString", "locale", "numberText"),
    ("String", "localeCompare", "collation", "compare"),
    ("String", "toLocaleLowerCase", "locale", "lowerCase"),
    ("String", "toLocaleUpperCase", "locale", "upperCase"),
    ("Uint8Array", "toLocaleString", "locale", "listText"),
];

/// Replaces the methods in a new realm. No script is read until one is called.
pub(crate) fn install<'js>(ctx: &Ctx<'js>) -> Result<()> {
    for (class, method, script, export) in METHODS {
        let own: Object = ctx.globals().get::<_, Object>(class)?.get("prototype")?;
        // All typed arrays inherit their methods from one object.
        let prototype = own.get_prototype().filter(|_| class == "Uint8Array").unwrap_or(own);
        let forward = move |ctx: Ctx<'js>, this: This<Value<'js>>, rest: Rest<Value<'js>>| {
            require(&ctx, script)?.get::<_, Function>(export)?.call::<_, Value>((this.0, rest))
        };
        let replacement = function(ctx, forward)?.with_name(method)?;
        prototype.prop(method, Property::from(replacement).writable().configurable())?;
    }
    Ok(())
}
