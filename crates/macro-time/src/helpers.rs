//! The functions and values of `js/forms.js` that Rust uses.

use rquickjs::{Function, Object, Result, Value};

/// Each is described where it is defined.
pub struct Helpers<'a> {
    pub map: Function<'a>,
    pub set: Function<'a>,
    pub classify: Function<'a>,
    pub object_prototype: Value<'a>,
    pub seq_brand: Value<'a>,
    pub items: Function<'a>,
    pub first_items: Function<'a>,
    pub token_source: Function<'a>,
}

impl<'a> Helpers<'a> {
    /// Takes the functions from the object that the file gives.
    pub fn new(members: &Object<'a>) -> Result<Helpers<'a>> {
        Ok(Helpers {
            map: members.get("map")?,
            set: members.get("set")?,
            classify: members.get("classify")?,
            object_prototype: members.get("objectPrototype")?,
            seq_brand: members.get("seqBrand")?,
            items: members.get("items")?,
            first_items: members.get("firstItems")?,
            token_source: members.get("tokenSource")?,
        })
    }
}
