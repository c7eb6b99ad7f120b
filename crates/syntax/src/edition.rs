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
