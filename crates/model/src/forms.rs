//! Making forms, and reading what the spelling of a symbol says.

use lather_syntax::{Bracket, Identifier, Name, Shape, Site, Spelling, Syntax, number_text, print};

use crate::builtins::LIBRARY_CONTEXT;
use crate::program::Program;

impl<'a> Program<'a> {
    #[inline]
    pub fn symbol(&self, identifier: Identifier, site: Site) -> Syntax<'a> {
        Syntax::new(Shape::Symbol(identifier), site)
    }

    /// Makes a symbol that means this built-in anywhere.
    pub fn builtin_symbol(&self, name: Name, site: Site) -> Syntax<'a> {
        self.symbol(Identifier { name, context: LIBRARY_CONTEXT }, site)
    }

    /// Makes a list of forms that the compiler itself puts together.
    pub fn list(&self, items: &[Syntax<'a>], site: Site) -> Syntax<'a> {
        Syntax::new(Shape::Sequence(Bracket::List, self.forms.copy(items)), site)
    }

    /// The identifier that a symbol binds, if it is one that can be bound.
    #[inline]
    pub fn as_binder(&self, form: &Syntax<'a>) -> Option<Identifier> {
        let Identifier { name, context } = form.identifier()?;
        let head = self.names.head(name);
        let is_name = matches!(self.names.spelling(name), Spelling::Plain | Spelling::Typed);
        (is_name && head != Name::THIS && head != Name::SUPER)
            .then_some(Identifier { name: head.long_form(), context })
    }

    /// Returns a symbol without its type parameters: `Box` for `Box<T>`.
    pub fn without_parameters(&self, symbol: &Syntax<'a>) -> Syntax<'a> {
        let Some(name) = self.as_binder(symbol) else {
            return *symbol;
        };
        let mut bare = self.symbol(name, symbol.site);
        bare.node = symbol.node;
        bare
    }

    /// Returns the word of a key symbol: the `name` of `name:`.
    pub fn key_word(&self, form: &Syntax<'a>) -> Option<&'a str> {
        let name = form.name().filter(|&name| self.names.spelling(name) == Spelling::Key)?;
        Some(self.text(self.names.head(name)))
    }

    /// Returns the text of a marker symbol: the `T` of `:T`.
    pub fn marker_text(&self, form: &Syntax<'a>) -> Option<&'a str> {
        let name = form.name().filter(|&name| self.names.spelling(name) == Spelling::Marker)?;
        Some(&self.text(name)[1..])
    }

    /// Whether a form is a step of a chain, such as `.trim`.
    #[inline]
    pub fn is_step(&self, form: &Syntax<'a>) -> bool {
        form.name().is_some_and(|name| self.names.spelling(name) == Spelling::Step)
    }

    /// The text of a member's name, unless it is computed.
    pub fn member_name(&self, name: &Syntax<'a>) -> Option<&'a str> {
        name.string().or_else(|| Some(self.text(self.names.head(name.name()?))))
    }

    /// The key that a form gives when it is put in a key's place. A symbol gives its spelling.
    pub fn as_key(&self, form: &Syntax<'a>) -> Syntax<'a> {
        let shape = match form.shape() {
            Shape::Symbol(symbol) => {
                Shape::String(self.key_word(form).unwrap_or(self.text(symbol.name)))
            }
            Shape::Number(value) => Shape::String(self.arena.alloc_str(&number_text(value))),
            Shape::Nil
            | Shape::Undefined
            | Shape::String(_)
            | Shape::Sequence(Bracket::Vector, [_]) => return *form,
            _ => Shape::Sequence(Bracket::Vector, self.slice(&[*form])),
        };
        Syntax::new(shape, form.site)
    }

    /// Describes a form in a few words, for a message.
    pub fn describe(&self, form: &Syntax<'a>) -> String {
        const LONGEST: usize = 40;
        let is_small = form.sequence().is_none_or(|(_, items)| {
            items.len() <= 6 && items.iter().all(|item| item.sequence().is_none())
        });
        let text = if is_small { print(*form, &self.names) } else { String::new() };
        if is_small && text.len() <= LONGEST {
            return format!("`{text}`");
        }
        match form.shape() {
            Shape::Sequence(Bracket::List, _) => "a list",
            Shape::Sequence(Bracket::Vector, _) => "a vector",
            Shape::Sequence(Bracket::Set, _) => "a set",
            Shape::Sequence(Bracket::Map, _) => "a map",
            Shape::Symbol(_) => "a name",
            Shape::String(_) => "a string",
            _ => "a number",
        }
        .to_owned()
    }
}

/// Iterates over these forms and all the forms inside them, in the order of the text.
pub fn walk<'f, 'a>(forms: &'f [Syntax<'a>]) -> impl Iterator<Item = &'f Syntax<'a>> {
    let mut waiting = vec![forms.iter()];
    std::iter::from_fn(move || {
        loop {
            let Some(form) = waiting.last_mut()?.next() else {
                waiting.pop();
                continue;
            };
            if let lather_syntax::Shape::Sequence(_, items) = form.shape() {
                waiting.push(items.iter());
            }
            return Some(form);
        }
    })
}

/// A docstring without the indentation that its later lines have from the code around it.
pub fn without_indentation(doc: &str) -> String {
    let later = doc.lines().skip(1).filter(|line| !line.trim().is_empty());
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common = later.map(indent).min().unwrap_or(0);
    let lines = doc.lines().map(|line| line[common.min(indent(line))..].trim_end());
    lines.collect::<Vec<_>>().join("\n").trim().to_owned()
}
