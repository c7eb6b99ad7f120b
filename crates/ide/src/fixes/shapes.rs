//! The fixes whose hints show a shape, which the forms at the mistake must be put into.

use lather_model::nearest;
use lather_syntax::{Name, Syntax};

use super::{Guess, Mistake, around, quotations};
use crate::importing::quoted;

const DECLARING: [&str; 4] = ["let", "var", "const", "def"];
const FUNCTIONS: [&str; 6] = ["fn", "defn", "fn*", "fx", "=>", "async"];

impl<'a> Mistake<'_, 'a> {
    pub(super) fn reshapings(&self) -> Option<Vec<Guess>> {
        let (range, written) = (self.range.clone(), self.written());
        let says = |words| self.hint.contains(words);
        let guess = match self.code {
            _ if let Some(guess) = self.for_habit() => guess,
            "assignment-as-test" | "not-a-place" => {
                let sign = &self.list_headed(&["="])?[0];
                return Some(vec![self.replace(sign, "==="), self.replace(sign, ":=")]);
            }
            "lazy-as-array" => Guess::wrap(range, "vec"),
            "not-an-expression" if says("pass an object") => {
                let end = self.text.range_of(self.lists().next()?.1.last()?).end;
                Guess::new("Pass an object", around(range.start..end, "{", "}"))
            }
            "not-an-expression" if says("`(else result)`") => Guess::write(range, "else"),
            "unknown-package" => {
                let packages = quotations(self.hint).map(|(_, package)| package);
                Guess::write(range, quoted(nearest(written.trim_matches('"'), packages)?))
            }
            "unused-import" => self.without_import()?,
            "missing-export" if says("* as") || says("default as") => self.whole_import()?,
            "macro-splice" if written.starts_with("~@") => {
                Guess::write(range.start..range.start + 2, "~")
            }
            _ if says("`(~ x)`") => {
                Guess::write(range, format!("(~ {})", written.strip_prefix('~')?))
            }
            "misplaced-await" => {
                let head = self.text.range_of(&self.list_headed(&FUNCTIONS)?[0]);
                Guess::insert("Make the function `async`", head.start, "async ")
            }
            "misplaced-yield" => match self.list_headed(&FUNCTIONS)? {
                [first, word, ..] if self.text.word(first) == Some("async") => {
                    self.replace(word, "fn*")
                }
                items => self.replace(&items[0], "fn*"),
            },
            "malformed" if says("`(=> [] body") => {
                let head = self.text.range_of(&self.list_headed(&["=>"])?[0]);
                Guess::insert("Add an empty parameter list", head.end, " []")
            }
            "malformed" if says("`& body:") => Guess::write(range, format!("& {written}")),
            "malformed" | "edition-let" => return self.other_declarers(),
            _ => return None,
        };
        Some(vec![guess])
    }

    /// The words such as `const` that the hint offers in place of a declaration's own.
    fn other_declarers(&self) -> Option<Vec<Guess>> {
        let head = &self.list_headed(&DECLARING)?[0];
        let words =
            quotations(self.hint).filter_map(|(_, it)| it.strip_prefix('(')?.split(' ').next());
        let others =
            words.filter(|word| DECLARING.contains(word) && Some(*word) != self.text.word(head));
        Some(others.map(|word| self.replace(head, word)).collect())
    }

    /// The fix for a form that has another language's shape.
    fn for_habit(&self) -> Option<Guess> {
        let says = |words| self.hint.starts_with(words);
        if says("leave out the `=`") {
            Some(self.without("Remove the `=`", self.list_headed(&DECLARING)?, |it| it == "="))
        } else if says("leave out the word") {
            let items = self.list_headed(&["if"])?;
            Some(
                self.without("Remove `then` and `else`", items, |it| matches!(it, "then" | "else")),
            )
        } else if says("the operator comes first") {
            let (list, [left, operator, right]) = self.lists().next()? else { return None };
            let [left, operator, right] = [left, operator, right].map(|it| self.text.source(it));
            let is_bare = operator == "=>" && !left.starts_with('[');
            let left = if is_bare { &format!("[{}]", left.trim_matches(['(', ')'])) } else { left };
            Some(self.replace(list, format!("({operator} {left} {right})")))
        } else if says("write names and values in turn") {
            let words = ["let", "var", "const", "loop", "if-let", "when-let"];
            let pairs = self.list_headed(&words)?.get(1)?.list_or_vector()?;
            let brackets = pairs.iter().map(|pair| self.text.range_of(pair));
            let ends =
                brackets.flat_map(|pair| [pair.start..pair.start + 1, pair.end - 1..pair.end]);
            Some(Guess::new("Write names and values in turn", ends.map(|end| (end, String::new()))))
        } else if says("name the error alone") {
            self.lone_error_name()
        } else if says("a set is written") {
            let braces = self.text.around(self.range.end..self.range.end + 1);
            let range = self.text.range_of(braces.last()?);
            let (opener, closer) = (range.start..range.start + 1, range.end - 1..range.end);
            Some(Guess::new("Write `#[…]`", [(opener, "[".into()), (closer, "]".into())]))
        } else {
            None
        }
    }

    fn lone_error_name(&self) -> Option<Guess> {
        let [_, binder, next, ..] = self.list_headed(&["catch"])? else { return None };
        Some(match binder.list_or_vector() {
            Some(names) => self.replace(binder, self.source(names)),
            None => {
                let both = self.text.range_of(binder).start..self.text.range_of(next).end;
                Guess::write(both, self.text.source(next))
            }
        })
    }

    /// The guess that removes some words from a list, each with the space after it.
    fn without(&self, title: &str, items: &[Syntax], is_spare: fn(&str) -> bool) -> Guess {
        let spare = items.windows(2).filter(|pair| self.text.word(&pair[0]).is_some_and(is_spare));
        let range = |pair: &[Syntax]| {
            let (word, next) = (self.text.range_of(&pair[0]), self.text.range_of(&pair[1]));
            let is_plain = self.text.text[word.end..next.start].trim().is_empty();
            word.start..if is_plain { next.start } else { word.end }
        };
        Guess::new(title, spare.map(|pair| (range(pair), String::new())))
    }

    /// The guess that imports all of a module, or its default export, as the hint says.
    fn whole_import(&self) -> Option<Guess> {
        let wanted = self.list_headed(&["import"])?.get(1)?;
        let name = self.text.word(wanted.vector().and_then(<[_]>::last).unwrap_or(wanted))?;
        Some(match self.hint.contains("* as") {
            true => self.replace(wanted, format!("* as {name}")),
            false => self.replace(wanted, format!("[default as {name}]")),
        })
    }

    /// The guess that removes an imported name, or the whole import if it has no other.
    fn without_import(&self) -> Option<Guess> {
        let (form, items) = self.lists().next()?;
        let names = items.get(1)?.vector().unwrap_or_default();
        let last =
            names.iter().position(|name| self.text.range_of(name) == self.range).unwrap_or(0);
        let first = if last >= 2 && names[last - 1].is(Name::AS) { last - 2 } else { last };
        let range_of = |index: usize| self.text.range_of(&names[index]);
        let range = match (first, last + 1 < names.len()) {
            (_, true) => range_of(first).start..range_of(last + 1).start,
            (1.., false) => range_of(first - 1).end..range_of(last).end,
            (0, false) => {
                let whole = self.text.range_of(form);
                whole.start..whole.end + usize::from(self.text.text[whole.end..].starts_with('\n'))
            }
        };
        Some(Guess::new(
            format!("Remove the import of `{}`", self.written()),
            [(range, String::new())],
        ))
    }
}
