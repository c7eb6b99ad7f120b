//! The functions of `js/forms.js` that Rust calls.

use rquickjs::{Function, Object, Result};

/// Each is described where it is defined.
pub struct Helpers<'a> {
    pub map: Function<'a>,
    pub set: Function<'a>,
    pub classify: Function<'a>,
    pub entries: Function<'a>,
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
            entries: members.get("entries")?,
            items: members.get("items")?,
            first_items: members.get("firstItems")?,
            token_source: members.get("tokenSource")?,
        })
    }
}
