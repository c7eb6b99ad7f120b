//! A text cut into top-level forms, without reading again those that an edit has left alone.
//!
//! A piece runs from one `(` in the first column to the next, with the comment lines above it. Each
//! is read alone, once. That is how the whole text reads too, as long as no piece has a syntax
//! error: a `(` in the first column of a string, a comment or a list always leaves one.

use lather_syntax::Edition;
use std::ops::Range;

use bumpalo::Bump;
use lather_model::Special;
use lather_syntax::{Bracket, Context, Name, Names, Read, ReadErrorKind, Reader, Spelling, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use super::focus::has_declaration;

/// The words with which a piece can start to be a [`Role::Function`].
pub(super) const FUNCTION_WORDS: [&str; 6] = ["fn", "defn", "fn*", "fx", "async", "export"];

/// What is known of the pieces of one document, by their text. It only ever saves time.
#[derive(Default)]
pub struct PieceCache {
    /// The edition in which the pieces are read.
    edition: Edition,
    roles: FxHashMap<Box<str>, Role>,
}

/// A part of a text that is one top-level form, unless its role is [`Role::Other`].
pub(super) struct Piece<'t> {
    pub text: &'t str,
    pub role: Role,
}

/// What a piece is, going by its spelling. Ranges and offsets are bytes of the piece.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A function declaration, which may be exported.
    Function {
        name: Range<usize>,
        /// Where the first list of its body starts, which is after its signature and docstring.
        body: Option<usize>,
        is_exported: bool,
    },
    /// A list that declares nothing, unless its head is a macro.
    Statement {
        head: Range<usize>,
    },
    /// Text that may start or end in the middle of a form.
    Fragment,
    Other,
}

impl PieceCache {
    /// Reads a text ahead of its first completion, if it is large enough to need pieces.
    pub fn prepare(&mut self, text: &str, max_nesting: usize) {
        if super::is_large(text) {
            self.pieces(text, max_nesting);
        }
    }

    /// Has pieces read in this edition from now on, and returns whether they were not so far.
    pub fn switch_to(&mut self, edition: Edition) -> bool {
        let is_change = std::mem::replace(&mut self.edition, edition) != edition;
        if is_change {
            self.roles.clear();
        }
        is_change
    }

    /// The pieces of a text, in order. None is a [`Role::Fragment`].
    pub(super) fn pieces<'t>(&mut self, text: &'t str, max_nesting: usize) -> Vec<Piece<'t>> {
        let arena = Bump::new();
        let mut names = Names::new(&arena);
        let ranges = cut(text);
        let mut pieces = Vec::with_capacity(ranges.len());
        for range in &ranges {
            let text = &text[range.clone()];
            let role = self.roles.get(text).cloned().unwrap_or_else(|| {
                let read = read(text, &arena, &mut names, self.edition, max_nesting);
                let role = role_of(&read, text, &names);
                self.roles.insert(text.into(), role.clone());
                role
            });
            pieces.push(Piece { text, role });
        }
        self.forget_all_but(&pieces);

        let is_fragment = |piece: &Piece| piece.role == Role::Fragment;
        let first = pieces.iter().position(is_fragment);
        if let Some((first, last)) = first.zip(pieces.iter().rposition(is_fragment)) {
            let joined = &text[ranges[first].start..ranges[last].end];
            let runs_on = runs_on(&read(joined, &arena, &mut names, self.edition, max_nesting));
            let end = if runs_on { pieces.len() } else { last + 1 };
            pieces[first..end].iter_mut().for_each(|piece| piece.role = Role::Other);
        }
        pieces
    }

    /// Drops what is known of earlier texts, once that is as much as is known of this one.
    fn forget_all_but(&mut self, pieces: &[Piece]) {
        if self.roles.len() > 2 * pieces.len() {
            let current: FxHashSet<&str> = pieces.iter().map(|piece| piece.text).collect();
            self.roles.retain(|text, _| current.contains(&**text));
        }
    }
}

/// The byte ranges of the pieces of a text, which cover it.
fn cut(text: &str) -> Vec<Range<usize>> {
    let (mut ranges, mut start) = (Vec::new(), 0);
    // The start of the comment lines that lead up to the current line.
    let mut comments = None;
    for line in memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1) {
        match text.as_bytes()[line..] {
            [b';', ..] | [b'/', b'/', ..] => _ = comments.get_or_insert(line),
            [b'(', ..] => {
                let end = comments.take().unwrap_or(line);
                ranges.push(std::mem::replace(&mut start, end)..end);
            }
            _ => comments = None,
        }
    }
    ranges.push(start..text.len());
    ranges
}

fn read<'a>(
    text: &'a str,
    arena: &'a Bump,
    names: &mut Names<'a>,
    edition: Edition,
    max_nesting: usize,
) -> Read<'a> {
    Reader { arena, names, context: Context::default(), max_nesting, edition }.read(text, 0)
}

/// Whether a text ends in something that would swallow what follows, such as a string. An unclosed
/// bracket does not, since the reader ends it at the next `(` in the first column.
fn runs_on(read: &Read) -> bool {
    let mut unfinished = read.errors.iter().filter(|error| error.is_unfinished());
    unfinished.any(|error| !matches!(error.kind, ReadErrorKind::UnclosedBracket { .. }))
}

fn role_of(read: &Read, text: &str, names: &Names) -> Role {
    // The first line of a template literal reads as a syntax-quote when its end is cut off.
    if !read.errors.is_empty() || read.forms.iter().any(Syntax::is_shorthand) {
        return Role::Fragment;
    }
    let [form] = &read.forms[..] else {
        return Role::Other;
    };
    let piece = Written { text, names };
    piece.function(form, false).or_else(|| piece.statement(form)).unwrap_or(Role::Other)
}

/// The text of a piece, with the names that reading it has made.
struct Written<'w, 'a> {
    text: &'w str,
    names: &'w Names<'a>,
}

impl Written<'_, '_> {
    fn function(&self, form: &Syntax, is_exported: bool) -> Option<Role> {
        let is =
            |word: &Syntax, text: &str| word.name().is_some_and(|it| self.names.text(it) == text);
        let operands = match form.list()? {
            [export, inner] if !is_exported && is(export, "export") => {
                return self.function(inner, true);
            }
            [first, word, rest @ ..] if is(first, "async") && is(word, "fn") => rest,
            [word, rest @ ..] if ["fn", "defn", "fn*", "fx"].iter().any(|it| is(word, it)) => rest,
            _ => return None,
        };
        let [name, after_name @ ..] = operands else {
            return None;
        };
        Some(Role::Function { name: self.plain(name)?, body: body_start(after_name), is_exported })
    }

    fn statement(&self, form: &Syntax) -> Option<Role> {
        let [head, operands @ ..] = form.list()? else {
            return None;
        };
        let range = self.plain(head)?;
        let is_step = |name| self.names.spelling(name) == Spelling::Step;
        let special = Special::named(&self.text[range.clone()]);
        let may_declare = special.is_some_and(Special::may_declare)
            || has_declaration(self.names, form)
            // `(value .name)` may call a self macro.
            || operands.first().and_then(Syntax::name).is_some_and(is_step);
        (!may_declare).then_some(Role::Statement { head: range })
    }

    /// The range of a symbol that is a plain name, and is written just as it is spelled.
    fn plain(&self, symbol: &Syntax) -> Option<Range<usize>> {
        let name = symbol.name().filter(|&name| self.names.spelling(name) == Spelling::Plain)?;
        let range = symbol.site.span.start as usize..symbol.site.span.end as usize;
        (self.text.get(range.clone())? == self.names.text(name)).then_some(range)
    }
}

/// Where the first list in the body of a function starts, given the forms after its name. A
/// function with several clauses has no such place.
fn body_start(forms: &[Syntax]) -> Option<usize> {
    let parameters = forms.iter().position(|form| form.string().is_none())?;
    forms[parameters].vector().or(forms[parameters].items(Bracket::Map))?;
    let mut pairs = forms[parameters..].windows(2);
    let pair = pairs.find(|pair| pair[1].sequence().is_some() && !pair[0].is(Name::ARROW))?;
    Some(pair[1].site.span.start as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The name of each piece that is a function.
    fn functions(text: &str) -> Vec<&str> {
        let pieces = PieceCache::default().pieces(text, 100);
        assert_eq!(pieces.iter().map(|piece| piece.text).collect::<String>(), text);
        let names = pieces.into_iter().filter_map(|piece| match piece.role {
            Role::Function { name, .. } => Some(&piece.text[name]),
            _ => None,
        });
        names.collect()
    }

    #[test]
    fn a_form_inside_something_else_is_no_piece() {
        let around = [
            ("(do", ")"),
            ("/*", "*/"),
            ("(f \"", "\")"),
            ("(f `a", "`)"),
            ("`a", "`"),
            ("'", "'b"),
        ];
        for (open, close) in around {
            let text = format!("(fn a [] 1)\n(g)\n{open}\n(fn b [] 1)\n(g)\n{close}\n(fn c [] 1)");
            let found = functions(&text);
            assert!(found.contains(&"a") && !found.contains(&"b"), "{text}");
        }
    }

    #[test]
    fn an_unclosed_bracket_spares_the_pieces_after_it() {
        assert_eq!(functions("(fn a [] (g\n(fn b [] 1)\n(export (fx c [] 1))"), ["b", "c"]);
    }

    #[test]
    fn a_comment_belongs_to_the_form_directly_below_it() {
        assert_eq!(cut("(a)\n; x\n\n; y\n// z\n(b)"), [0..9, 9..21]);
    }
}
