//! The fixes for edition 1's guesses. Each gives a form that means the same in both editions.

use lather_model::walk;
use lather_syntax::{Name, Syntax, language_line};

use super::{Guess, Mistake, around, quotations};
use crate::importing::quoted;

/// The most arguments that a fix adds to a call.
const MOST_MISSING: usize = 3;

impl<'a> Mistake<'_, 'a> {
    pub(super) fn edition_fixes(&self) -> Option<Vec<Guess>> {
        let guesses = match self.code {
            "edition-const" => self.unfrozen(),
            "edition-path" => self.read_or_called_path(),
            "edition-step" if self.hint.starts_with("write") => self.read_or_called_step(),
            "edition-lookup" => self.lookup(),
            "edition-case" => Some(self.named_cases()),
            "edition-this" => self.method_call(),
            "edition-let" => self.binding_list(),
            "edition-cond" => self.clauses(),
            _ if self.hint.starts_with("a clause is a test and its body") => self.clauses(),
            "edition-arity" => Some(self.padded_calls()),
            "edition-for" => Some(vec![Guess::wrap(self.range.clone(), "Object.entries")]),
            _ => None,
        };
        let header = self.hint.contains("`#lang lather/2`").then(|| self.edition_two());
        Some(guesses.into_iter().flatten().chain(header).collect())
    }

    fn edition_two(&self) -> Guess {
        let (text, title) = (self.text.text, "Move this file to edition 2");
        match language_line(text) {
            Some(line) => Guess::new(title, [(line.span, "lather/2".to_owned())]),
            None => {
                let script_line =
                    text.split_inclusive('\n').next().filter(|it| it.starts_with("#!"));
                Guess::insert(title, script_line.map_or(0, str::len), "#lang lather/2\n")
            }
        }
    }

    /// The guesses for the constant that is declared at the mistake, or that its message names.
    fn unfrozen(&self) -> Option<Vec<Guess>> {
        let name = quotations(self.message).next().map(|(_, name)| name);
        let declares = |form: &&Syntax<'a>| {
            let target = form.list().and_then(|items| self.text.word(items.get(1)?));
            matches!(self.text.head_word(form), Some("const" | "def"))
                && target.and_then(|it| it.split(':').next()) == name
        };
        let items = match name {
            Some(_) => {
                let all = Vec::from_iter(walk(&self.text.read.forms).filter(declares));
                let above = all.iter().rfind(|it| self.text.range_of(it).start < self.range.start);
                above.or(all.first())?.list()?
            }
            None => self.list_headed(&["const", "def"])?,
        };
        // After `let`, edition 2 takes a vector for a list of bindings.
        let word = if items.get(1)?.vector().is_some() { "var" } else { "let" };
        let range = self.text.range_of(&items[0]);
        let declare = Guess::new(format!("Declare it with `{word}`"), [(range, word.to_owned())]);
        let value = self.text.range_of(items.last()?);
        let mut freeze = Guess::wrap(value, "freeze");
        freeze.changes.insert(0, declare.changes[0].clone());
        freeze.title = format!("Declare it with `{word}`, and `freeze` its value");
        Some([declare].into_iter().chain(name.is_none().then_some(freeze)).collect())
    }

    /// The guesses for `(a.b.c x)`, whose `b` is called if it is a function.
    fn read_or_called_path(&self) -> Option<Vec<Guess>> {
        let ((_, name), path) = (quotations(self.message).next()?, self.written());
        let (object, method) = path.rsplit_once('.').filter(|_| !path.starts_with('.')).unzip();
        let (_, items) = self.lists().next()?;
        let has_steps = items[1..].iter().any(|item| self.is_step(item));
        let read = (object.zip(method).filter(|_| !has_steps)).map(|(object, method)| {
            Guess::write(self.range.clone(), format!(".{method} {object}"))
        });
        let steps = path.replacen(&format!(".{name}."), &format!(" .{name} ."), 1);
        Some(
            read.into_iter()
                .chain([Guess::write(self.range.clone(), steps.trim_start())])
                .collect(),
        )
    }

    /// The guesses for `(a.b)` and `(a .b)`, whose `b` is read unless it is a function.
    fn read_or_called_step(&self) -> Option<Vec<Guess>> {
        let (list, items) = self.lists().next()?;
        let (last, before) =
            items.split_last().filter(|(it, _)| self.text.range_of(it) == self.range)?;
        let (path, name) = self.text.word(last)?.rsplit_once('.')?;
        let object = match (before, path) {
            ([], _) => path.to_owned(),
            ([object], "") => self.text.source(object).to_owned(),
            (_, "") => format!("({})", self.source(before)),
            _ => return None,
        };
        let read = match before.iter().all(|it| it.name().is_some()) && before.len() <= 1 {
            true => format!("{object}.{name}"),
            false => format!("(js-get {object} {})", quoted(name)),
        };
        Some(vec![self.replace(list, read), self.replace(list, format!("(.{name} {object})"))])
    }

    fn lookup(&self) -> Option<Vec<Guess>> {
        let head = self.text.range_of(self.lists().next()?.1.first()?);
        Some(vec![Guess::insert("Look it up with `get`", head.start, "get ")])
    }

    /// A guess for each enum of the module that has the case.
    fn named_cases(&self) -> Vec<Guess> {
        let case = self.written();
        let enums =
            walk(&self.text.read.forms).filter(|it| self.text.head_word(it) == Some("enum"));
        let names = enums.filter_map(|form| {
            let [_, name, cases @ ..] = form.list()? else { return None };
            let mut cases = cases.iter().filter_map(|it| self.text.word(it.list()?.get(1)?));
            cases.any(|it| Some(it) == case.strip_prefix('.')).then(|| self.text.word(name))?
        });
        let owners = names.filter_map(|name| name.split(':').next());
        owners.map(|name| Guess::write(self.range.clone(), format!("{name}{case}"))).collect()
    }

    /// The guess for `((js-get object "name") x)`.
    fn method_call(&self) -> Option<Vec<Guess>> {
        let callee = self.lists().next()?.1.first()?;
        let [word, object, key] = callee.list()? else { return None };
        let name = if self.text.word(word)? == "." { self.text.word(key)? } else { key.string()? };
        Some(vec![self.replace(callee, format!(".{name} {}", self.text.source(object)))])
    }

    /// The guess for `(const [a 1] body)`.
    fn binding_list(&self) -> Option<Vec<Guess>> {
        let pairs = self.list_headed(&["const", "def", "var"])?.get(1)?;
        Some(vec![self.replace(pairs, format!("({})", self.source(pairs.vector()?)))])
    }

    /// The guess for a `cond` whose tests and results are not in clauses.
    fn clauses(&self) -> Option<Vec<Guess>> {
        let (pairs, []) = self.list_headed(&["cond"])?[1..].as_chunks::<2>() else { return None };
        let changes = pairs.iter().flat_map(|[test, result]| {
            let (test_range, end) = (self.text.range_of(test), self.text.range_of(result).end);
            let [mut opener, closer] = around(test_range.start..end, "(", ")");
            if test.is(Name::ELSE) || self.text.word(test) == Some(":else") {
                opener = (test_range, "(else".to_owned());
            }
            [opener, closer]
        });
        Some(vec![Guess::new("Put each test and its result in a clause", changes)])
    }

    /// The guesses for a call that lacks arguments. The trial tells how many it lacks.
    fn padded_calls(&self) -> Vec<Guess> {
        let pad = |count| {
            let title = format!("Pass{}", " `undefined`".repeat(count));
            Guess::insert(title, self.range.end - 1, &" undefined".repeat(count))
        };
        (1..=MOST_MISSING).filter(|_| self.written().ends_with(')')).map(pad).collect()
    }

    fn is_step(&self, form: &Syntax) -> bool {
        self.text.word(form).is_some_and(|word| word.starts_with('.') && word != "...")
    }
}
