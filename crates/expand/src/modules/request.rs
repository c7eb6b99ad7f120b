//! The operands that `import` and `export ... from` have in common, taken apart.

use lather_syntax::{Bracket, Name, Names, Shape, Syntax};

/// What a form asks of another module, as in `[a b] from "p" with {type: "json"}`.
pub struct Request<'a> {
    pub names: Wanted<'a>,
    pub specifier: &'a Syntax<'a>,
    /// The keys and values of the map after `with`, in turn.
    pub attributes: &'a [Syntax<'a>],
}

/// What stands before the `from` of a [`Request`].
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// There is no `from`.
    Nothing,
    /// `[a b as c]`
    Listed(&'a [Syntax<'a>]),
    /// `m`
    Lone(&'a Syntax<'a>),
    /// `* as m`
    Namespace(&'a Syntax<'a>),
    /// `*`, in an `export`.
    All,
}

impl<'a> Request<'a> {
    /// Takes the operands apart, or returns `None` if they have another shape.
    pub fn of(operands: &'a [Syntax<'a>], names: &Names) -> Option<Request<'a>> {
        let is_word = |form: &Syntax, word| form.name().is_some_and(|it| names.text(it) == word);
        let (operands, attributes) = match operands {
            [before @ .., word, map]
                if is_word(word, "with")
                    && let Shape::Sequence(Bracket::Map, entries) = map.shape() =>
            {
                (before, entries)
            }
            _ => (operands, &[][..]),
        };
        let (specifier, before) = operands.split_last()?;
        let wanted = match before {
            [] => Wanted::Nothing,
            [.., word] if !word.is(Name::FROM) => return None,
            [list, _] if let Some(list) = list.vector() => Wanted::Listed(list),
            [star, _] if is_word(star, "*") => Wanted::All,
            [name, _] => Wanted::Lone(name),
            [star, word, name, _] if is_word(star, "*") && word.is(Name::AS) => {
                Wanted::Namespace(name)
            }
            _ => return None,
        };
        Some(Request { names: wanted, specifier, attributes })
    }
}
