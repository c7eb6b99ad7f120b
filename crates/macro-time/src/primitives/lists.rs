//! `%read-lists`: the common ground of Lisp readers, for a language's `read` to call.
//!
//! It knows parentheses, `;` comments, prefixes, a dot before the last item of a list, and the
//! tokens on which Lisps agree. The language gives each other token its meaning. Text with a mistake
//! is declined, so that the language can word the mistake itself.

use lather_syntax::{
    Bracket, Context, Identifier, Name, Shape, Site, Span, Spelling, Syntax, text,
};
use rquickjs::{Function, Value};

use super::PrimitiveCall;
use crate::failure::Run;

/// A parenthesis or a prefix that waits for forms.
struct Open {
    start: usize,
    /// The index of its first item among the forms that have been read.
    first: usize,
    is_prefix: bool,
    /// The index of its dot among those forms.
    dot: Option<usize>,
}

impl<'a> PrimitiveCall<'_, 'a> {
    /// Runs `(%read-lists prefixes atom)` on the text that is being read.
    pub(super) fn read_lists(&mut self) -> Run<Value<'a>> {
        let atom = self.arguments.get(1).and_then(Value::as_function);
        let (Some(reading), Some(atom)) = (self.host.call().reading, atom) else {
            return Err(self.misuse("prefixes and a function, in a language's `read`"));
        };
        let table = self.text(0)?;
        let words = Vec::from_iter(table.split_whitespace());
        let prefixes = words.chunks_exact(2).map(|pair| (pair[0], self.host.intern(pair[1])));
        let prefixes = Vec::from_iter(prefixes);
        match self.lists(reading, &prefixes, atom)? {
            Some(forms) => {
                let site = self.host.computed_site();
                self.machine.to_value(&self.host.list(&forms, site))
            }
            None => Ok(self.machine.nil()),
        }
    }

    fn lists(
        &mut self,
        (text, base): (&'a str, u32),
        prefixes: &[(&str, Name)],
        atom: &Function<'a>,
    ) -> Run<Option<Vec<Syntax<'a>>>> {
        let context = self.host.hygiene.expansion(self.host.call().expansion).caller;
        let site = |start, end| Site::read(Span::new(base + start as u32, base + end as u32));
        let symbol = |name, site| Syntax::new(Shape::Symbol(Identifier { name, context }), site);
        let mut delimiters = [false; 256];
        let starts = prefixes.iter().map(|prefix| prefix.0.as_bytes()[0]);
        starts.chain(*b"()\"; \t\r\n").for_each(|byte| delimiters[usize::from(byte)] = true);

        let (mut forms, mut open, mut end) = (Vec::new(), Vec::<Open>::new(), 0);
        while let Some(start) = skip_blanks(text, end) {
            let (rest, first) = (&text[start..], forms.len());
            let lead = rest.as_bytes()[0];
            let mut form = match lead {
                b'(' => {
                    open.push(Open { start, first, is_prefix: false, dot: None });
                    end = start + 1;
                    continue;
                }
                b')' => {
                    let is_whole = |list: &mut Open| {
                        !list.is_prefix && list.dot.is_none_or(|dot| dot + 2 == first)
                    };
                    let Some(list) = open.pop_if(is_whole) else { return Ok(None) };
                    end = start + 1;
                    self.close(&mut forms, list.first, site(list.start, end))?
                }
                _ if lead != b'"' && delimiters[usize::from(lead)] => {
                    let fitting = prefixes.iter().filter(|prefix| rest.starts_with(prefix.0));
                    let Some(&(prefix, name)) = fitting.max_by_key(|prefix| prefix.0.len()) else {
                        return Ok(None);
                    };
                    end = start + prefix.len();
                    open.push(Open { start, first, is_prefix: true, dot: None });
                    forms.push(symbol(name, site(start, end)));
                    continue;
                }
                _ => {
                    let Some(token) = token(rest, &delimiters) else { return Ok(None) };
                    end = start + token.len();
                    if token == "." {
                        match open.last_mut().filter(|list| !list.is_prefix && list.dot.is_none()) {
                            Some(list) => list.dot = Some(first),
                            None => return Ok(None),
                        }
                    }
                    let Some(shape) = self.shape_of(token, context, atom)? else { return Ok(None) };
                    Syntax::new(shape, site(start, end))
                }
            };
            while let Some(prefix) = open.pop_if(|last| last.is_prefix) {
                forms.push(form);
                form = self.close(&mut forms, prefix.first, site(prefix.start, end))?;
            }
            forms.push(form);
        }
        Ok(open.is_empty().then_some(forms))
    }

    /// Takes the forms from an index on, and makes a list of them.
    fn close(&mut self, forms: &mut Vec<Syntax<'a>>, first: usize, site: Site) -> Run<Syntax<'a>> {
        self.host.spend(1)?;
        let items = self.host.forms.copy(&forms[first..]);
        forms.truncate(first);
        Ok(Syntax::new(Shape::Sequence(Bracket::List, items), site))
    }

    /// The form of a token, or `None` if the language declines it.
    fn shape_of(
        &mut self,
        token: &'a str,
        context: Context,
        atom: &Function<'a>,
    ) -> Run<Option<Shape<'a>>> {
        if token.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(token.parse().ok().map(Shape::Number));
        }
        if token.starts_with('"') && token.is_ascii() && !token.contains('\\') {
            return Ok(Some(Shape::String(&token[1..token.len() - 1])));
        }
        if is_ordinary_name(token) {
            let name = self.host.intern(token);
            let is_word = name == Name::THIS || name == Name::SUPER;
            if self.host.names.spelling(name) == Spelling::Plain && !is_word {
                return Ok(Some(Shape::Symbol(Identifier { name, context })));
            }
        }
        let (machine, token) = (self.machine, self.machine.string(&text::from_text(token))?);
        let value: Value = machine.lending(self.host, || atom.call((token,)))?;
        if value.is_undefined() {
            return Ok(None);
        }
        Ok(Some(machine.to_code(self.host, &value)?.shape()))
    }
}

/// Where the next token starts, if there is one.
fn skip_blanks(text: &str, mut at: usize) -> Option<usize> {
    loop {
        match text.as_bytes().get(at)? {
            b' ' | b'\t' | b'\r' | b'\n' => at += 1,
            b';' => at += text[at..].find('\n')?,
            _ => return Some(at),
        }
    }
}

/// The token that starts a text, or `None` for a string that is not closed.
fn token<'t>(text: &'t str, delimiters: &[bool; 256]) -> Option<&'t str> {
    if !text.starts_with('"') {
        let length = text.bytes().position(|byte| delimiters[usize::from(byte)]);
        return Some(&text[..length.unwrap_or(text.len())]);
    }
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(&text[..=at]),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// Whether a token is an operator, or a word that starts with a small letter.
fn is_ordinary_name(token: &str) -> bool {
    let is_operator = |byte: u8| b"+-*/<>=!?".contains(&byte);
    let is_word = token.starts_with(|first: char| first.is_ascii_lowercase());
    token.bytes().all(|byte| is_operator(byte) || is_word && byte.is_ascii_alphanumeric())
}
