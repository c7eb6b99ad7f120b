//! The functions of the library that the compiler's own output calls.

macro_rules! helpers {
    ($($variant:ident $name:literal,)*) => {
        /// A function of the library that special forms expand to.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Helper {
            $($variant,)*
        }

        const NAMES: &[&str] = &[$($name,)*];
    };
}

helpers! {
    CallOrGet "%call-or-get",
    CallOrRead "%call-or-read",
    DeepFreeze "freeze",
    DerivedForms "%derived-forms",
    Elements "elements",
    ForItems "%for-items",
    HandOver "hand-over",
    Implement "%implement",
    IsObject "%is-object",
    Iterable "%iterable",
    NoArity "%no-arity",
    NoMatch "%no-match",
    PairsObject "%pairs-object",
    ParseTokens "%parse-tokens",
    Splice "%splice",
    Tokenize "%tokenize",
    Variant "%variant",
    Vec "vec",

    // The operators as values.
    Not "%not",
    BitwiseNot "%bitwise-not",
    And "%and",
    Or "%or",
    Coalesce "%coalesce",
    Add "%add",
    Subtract "%subtract",
    Multiply "%multiply",
    Divide "%divide",
    Remainder "%remainder",
    Power "%power",
    StrictEqual "%strict-equal",
    StrictNotEqual "%strict-not-equal",
    Equal "%equal",
    NotEqual "%not-equal",
    Less "%less",
    LessOrEqual "%less-or-equal",
    Greater "%greater",
    GreaterOrEqual "%greater-or-equal",
    BitwiseAnd "%bitwise-and",
    BitwiseOr "%bitwise-or",
    BitwiseXor "%bitwise-xor",
    ShiftLeft "%shift-left",
    ShiftRight "%shift-right",
    ShiftRightUnsigned "%shift-right-unsigned",
}

impl Helper {
    /// The name of the helper's definition.
    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_library_defines_every_helper() {
        for name in super::NAMES {
            assert!(!crate::entries(name).is_empty(), "{name}");
        }
    }
}
