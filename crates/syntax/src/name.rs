//! Interned spellings. A symbol is spelled whole, as `a.b` or `x:number`, and is taken apart
//! once, here.

use std::num::NonZeroU32;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

/// The interned text of a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(NonZeroU32);

/// The class of a symbol, as its punctuation decides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// An ordinary name: `x`, `+`, `:=`, `...`.
    Plain,
    /// A property path: `a.b`, `a?.b`.
    Dotted,
    /// A name with a type annotation or type parameters: `x:number`, `Box<T>`, `f<T>:T`.
    Typed,
    /// A member access with no receiver: `.name`, `.?name`, `.-name`, `.a.b`.
    Step,
    /// A name that ends in a colon: `name:`.
    Key,
    /// A name that starts with a colon: `:name`.
    Marker,
    /// A JavaScript global: `js/name`, `js/a.b`.
    Global,
}

/// What kind of thing a name names. Names of different namespaces never clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    /// Variables, functions and macros. Every symbol's name is in this namespace.
    Ordinary,
    Label,
    /// Type aliases, interfaces and type parameters.
    Type,
}

struct Entry<'a> {
    text: &'a str,
    spelling: Spelling,
    namespace: Namespace,
    head: Name,
}

/// The interner that holds the names of one compilation.
pub struct Names<'a> {
    arena: &'a Bump,
    entries: Vec<Entry<'a>>,
    by_text: FxHashMap<&'a str, Name>,
    /// The names of the other namespaces, by the ordinary name with the same text.
    counterparts: FxHashMap<(Namespace, Name), Name>,
}

macro_rules! known_names {
    (shorthands { $($short:ident = $short_text:literal,)* } words { $($word:ident = $text:literal,)* }) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { _None, $($short,)* $($word,)* }

        impl Name {
            $(pub const $short: Name = Name::at(Known::$short as u32);)*
            $(pub const $word: Name = Name::at(Known::$word as u32);)*
        }

        const SHORTHANDS: &[&str] = &[$($short_text,)*];
        const WORDS: &[&str] = &[$($text,)*];
    };
}

known_names! {
    // The heads that the reader makes up. No text interns to them, so nothing can shadow them.
    shorthands {
        SHORT_QUOTE = "quote",
        SHORT_SYNTAX_QUOTE = "syntax-quote",
        SHORT_UNQUOTE = "unquote",
        SHORT_UNQUOTE_SPLICING = "unquote-splicing",
        SHORT_SPREAD = "...",
        SHORT_TEMPLATE_LITERAL = "template-literal",
        SHORT_TAGGED_TEMPLATE = "tagged-template",
        SHORT_REGEX = "regex",
        SHORT_PROPERTY = "%property",
    }
    // The first of these are the long forms of the shorthands, in the same order.
    words {
        QUOTE = "quote",
        SYNTAX_QUOTE = "syntax-quote",
        UNQUOTE = "unquote",
        UNQUOTE_SPLICING = "unquote-splicing",
        SPREAD = "...",
        TEMPLATE_LITERAL = "template-literal",
        TAGGED_TEMPLATE = "tagged-template",
        REGEX = "regex",
        PROPERTY = "%property",
        QUASIQUOTE = "quasiquote",
        AMPERSAND = "&",
        ARROW = "->",
        EDITION_1 = "%edition-1",
        EDITION_2 = "%edition-2",
        AS = "as",
        ASYNC = "async",
        BAR = "|",
        BEGIN = "begin",
        CASE = "case",
        CATCH = "catch",
        CONSTRUCTOR = "constructor",
        DEFAULT = "default",
        DO = "do",
        ELSE = "else",
        ENV = "&env",
        EQUALS = "=",
        EXTENDS = "extends",
        FINALLY = "finally",
        FN = "fn",
        FORM = "&form",
        FROM = "from",
        IF = "if",
        KEY = "&key",
        LET = "let",
        SELF = "self",
        STATIC = "static",
        SUPER = "super",
        THIS = "this",
        UNDERSCORE = "_",
    }
}

impl Name {
    /// The name's number. Numbers count from 1 without gaps, for tables with a row for each name.
    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize
    }

    /// The name that has this [index](Self::index).
    #[inline]
    pub(crate) const fn at(index: u32) -> Name {
        Name(NonZeroU32::new(index).expect("no name has the number 0"))
    }

    /// Whether the reader made this name up, as the `quote` of `'x`.
    #[inline]
    pub fn is_shorthand(self) -> bool {
        self.index() <= SHORTHANDS.len()
    }

    /// The name that a user would write for this shorthand, or else the name itself.
    #[inline]
    pub fn long_form(self) -> Name {
        if self.is_shorthand() {
            Name(self.0.saturating_add(SHORTHANDS.len() as u32))
        } else {
            self
        }
    }
}

impl<'a> Names<'a> {
    pub fn new(arena: &'a Bump) -> Names<'a> {
        let mut names = Names {
            arena,
            entries: Vec::with_capacity(256),
            by_text: FxHashMap::with_capacity_and_hasher(256, Default::default()),
            counterparts: FxHashMap::default(),
        };
        let (spelling, namespace) = (Spelling::Plain, Namespace::Ordinary);
        // Row 0 is no name's, so that an optional name takes no more room than a name.
        names.entries.push(Entry { text: "", spelling, namespace, head: Name::UNDERSCORE });
        for &text in SHORTHANDS.iter().chain(WORDS) {
            let name = Name::at(names.entries.len() as u32);
            names.entries.push(Entry { text, spelling, namespace, head: name });
            names.by_text.insert(text, name);
        }
        names
    }

    /// Makes room for `count` more names.
    pub fn reserve(&mut self, count: usize) {
        self.entries.reserve(count);
        self.by_text.reserve(count);
    }

    pub fn intern(&mut self, text: &str) -> Name {
        match self.by_text.get(text) {
            Some(&name) => name,
            None => self.add(self.arena.alloc_str(text)),
        }
    }

    /// The ordinary name with this text, if there is one yet.
    pub fn find(&self, text: &str) -> Option<Name> {
        self.by_text.get(text).copied()
    }

    /// The name in `namespace` that has the text of an ordinary name. No text interns to it, so no
    /// symbol can reach what it names by accident.
    pub fn intern_in(&mut self, namespace: Namespace, ordinary: Name) -> Name {
        *self.counterparts.entry((namespace, ordinary)).or_insert_with(|| {
            let (text, name) =
                (self.entries[ordinary.index()].text, Name::at(self.entries.len() as u32));
            self.entries.push(Entry { text, spelling: Spelling::Plain, namespace, head: name });
            name
        })
    }

    /// The name with the text of `name` in which a dot or a colon is a letter like any other, and
    /// `this` and `super` are no keywords. A marker stays one.
    pub fn intern_whole(&mut self, name: Name) -> Name {
        match self.spelling(name) {
            Spelling::Plain | Spelling::Marker if name != Name::THIS && name != Name::SUPER => name,
            _ => self.intern_in(Namespace::Ordinary, name),
        }
    }

    /// The name that [`Names::intern_in`] gives, if it has been asked for.
    pub fn find_in(&self, namespace: Namespace, ordinary: Name) -> Option<Name> {
        self.counterparts.get(&(namespace, ordinary)).copied()
    }

    #[inline]
    pub fn namespace(&self, name: Name) -> Namespace {
        self.entries[name.index()].namespace
    }

    fn add(&mut self, text: &'a str) -> Name {
        let (spelling, head_length) = classify(text);
        let head = (head_length < text.len()).then(|| self.intern(&text[..head_length]));
        let name = Name::at(self.entries.len() as u32);
        let (namespace, head) = (Namespace::Ordinary, head.unwrap_or(name));
        self.entries.push(Entry { text, spelling, namespace, head });
        self.by_text.insert(text, name);
        name
    }

    #[inline]
    pub fn text(&self, name: Name) -> &'a str {
        self.entries[name.index()].text
    }

    #[inline]
    pub fn spelling(&self, name: Name) -> Spelling {
        self.entries[name.index()].spelling
    }

    /// The part of a name that has hygiene: the `a` of `a.b`, `a:T` and `a:`. Otherwise the name
    /// itself.
    #[inline]
    pub fn head(&self, name: Name) -> Name {
        self.entries[name.index()].head
    }

    /// The text of a name after its head: `.b`, `:T`, or nothing.
    pub fn tail(&self, name: Name) -> &'a str {
        &self.text(name)[self.text(self.head(name)).len()..]
    }

    /// A number above the [index](Name::index) of each name so far.
    pub fn count(&self) -> usize {
        self.entries.len()
    }
}

/// A symbol's spelling, and the length of its head.
fn classify(text: &str) -> (Spelling, usize) {
    let bytes = text.as_bytes();
    match bytes {
        [] | [_] | b":=" | [b'.', b'.', ..] => return (Spelling::Plain, text.len()),
        [b'.', ..] => return (Spelling::Step, text.len()),
        [b':', ..] => return (Spelling::Marker, text.len()),
        [b'j', b's', b'/', _, ..] => return (Spelling::Global, text.len()),
        _ => {}
    }
    for at in 1..bytes.len() {
        match bytes[at..] {
            [b':'] => return (Spelling::Key, at),
            [b':', ..] => return (Spelling::Typed, at),
            [b'.', _, ..] | [b'?', b'.', _, ..] => return (Spelling::Dotted, at),
            [b'<', ..] if opens_type_parameters(text, at) => return (Spelling::Typed, at),
            _ => {}
        }
    }
    (Spelling::Plain, text.len())
}

fn opens_type_parameters(text: &str, at: usize) -> bool {
    let (before, after) = (&text[..at], &text[at + 1..]);
    before.ends_with(|last: char| last.is_alphanumeric() || "_$?!#".contains(last))
        && after.starts_with(char::is_alphabetic)
        && after.contains('>')
}
