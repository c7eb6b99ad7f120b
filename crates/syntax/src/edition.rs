//! The editions of the language.

/// A set of rules for reading and expanding. Modules of all editions work together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Edition {
    /// HQL's rules, which guess what some forms mean.
    #[default]
    One,
    /// The rules that do not guess.
    Two,
}

impl Edition {
    /// The edition whose number is written as `name`.
    pub fn named(name: &str) -> Option<Edition> {
        match name {
            "1" => Some(Edition::One),
            "2" => Some(Edition::Two),
            _ => None,
        }
    }
}
