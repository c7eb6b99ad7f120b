//! The names that a module binds and exports, as far as its text shows them without expansion.

use std::path::PathBuf;

use lather_model::Special;
use lather_syntax::{Name, Syntax, Written, forms_around, stack};
use rustc_hash::FxHashMap;

use crate::style::Style;

/// What a module's text says of a name.
#[derive(Clone, Debug)]
pub enum Origin {
    /// It is defined here.
    Defined(Style),
    /// It is an export of whatever this module means by that name.
    Local(String),
    /// It is that export of the module with that specifier.
    Imported { specifier: String, name: String },
    /// It stands for the whole module with this specifier.
    Namespace(String),
}

/// The names of one module.
#[derive(Debug, Default)]
pub struct Interface {
    pub path: PathBuf,
    /// The module whose exports this one starts with, if not Lather's own names.
    pub language: Option<PathBuf>,
    pub bound: FxHashMap<String, Origin>,
    pub exports: FxHashMap<String, Origin>,
    /// The specifiers of `(export * from "…")`.
    pub passes_on: Vec<String>,
    /// Whether the module may export more than its text shows, as a macro call can make it.
    pub is_open: bool,
}

impl Interface {
    pub fn of(path: PathBuf, language: Option<PathBuf>, written: &Written) -> Interface {
        let is_open = language.is_some();
        let mut interface = Interface { path, language, is_open, ..Interface::default() };
        // A local macro counts throughout the file, unless the top level has its name.
        for at in memchr::memmem::find_iter(written.text.as_bytes(), "macro") {
            let around = forms_around(&written.read.forms, written.span(at..at + 1));
            let form = around.filter(|form| form.list().is_some()).last();
            if let Some(form) = form.filter(|it| head_of(it, written) == Some(Special::Macro)) {
                interface.declare(form, false, written);
            }
        }
        written.read.forms.iter().for_each(|form| interface.declare(form, false, written));
        interface
    }

    fn declare(&mut self, form: &Syntax, is_exported: bool, written: &Written) {
        let (Some(special), Some([_, operands @ ..])) = (head_of(form, written), form.list())
        else {
            self.is_open |= form.sequence().is_some();
            return;
        };
        let (symbol, style) = match (special, operands) {
            (Special::Begin, _) => {
                let declare = |form| stack::deeper(|| self.declare(form, is_exported, written));
                return operands.iter().for_each(declare);
            }
            (Special::Import, _) => return self.bound.extend(requested(operands, written)),
            (Special::Export, _) => return stack::deeper(|| self.export(operands, written)),
            (Special::Macro, [name, forms @ ..]) => (name, Style::of_macro(forms, written)),
            (Special::Function(_) | Special::Let(_), [name, ..])
            | (Special::Async, [_, name, ..]) => (name, Style::default()),
            _ => return,
        };
        let Some(name) = symbol.name() else {
            self.is_open |= is_exported;
            return;
        };
        let name = written.names.text(name).split([':', '<']).next().unwrap_or_default();
        self.bound.insert(name.to_owned(), Origin::Defined(style));
        if is_exported {
            self.exports.insert(name.to_owned(), Origin::Defined(style));
        }
    }

    fn export(&mut self, operands: &[Syntax], written: &Written) {
        let local = |(name, alias): (&str, &str)| (alias.to_owned(), Origin::Local(name.into()));
        match operands {
            [list] if let Some(list) = list.vector() => {
                self.exports.extend(aliases(list, written).map(local));
            }
            [name] if let Some(name) = written.word(name) => {
                self.exports.extend([local((name, name))]);
            }
            [declaration] => self.declare(declaration, true, written),
            [star, _, specifier] if written.word(star) == Some("*") => {
                self.passes_on.extend(specifier.string().map(str::to_owned));
            }
            _ => self.exports.extend(requested(operands, written)),
        }
    }
}

fn head_of(form: &Syntax, written: &Written) -> Option<Special> {
    Special::named(written.word(form.head()?)?)
}

/// The names that the operands of an `import`, or of an `export` with `from`, ask for.
fn requested(operands: &[Syntax], written: &Written) -> Vec<(String, Origin)> {
    let from = operands.iter().rposition(|operand| operand.is(Name::FROM));
    let parts = from.and_then(|at| Some((operands[..at].last()?, operands.get(at + 1)?.string()?)));
    let Some((wanted, specifier)) = parts else { return Vec::new() };
    let imported = |(name, alias): (&str, &str)| {
        (alias.to_owned(), Origin::Imported { specifier: specifier.into(), name: name.into() })
    };
    match (wanted.vector(), written.word(wanted)) {
        (Some(list), _) => aliases(list, written).map(imported).collect(),
        (_, Some(name)) => vec![(name.to_owned(), Origin::Namespace(specifier.to_owned()))],
        _ => Vec::new(),
    }
}

/// Each name of a list such as `[a b as c]`, with the name that it is given.
fn aliases<'a>(list: &[Syntax], written: &Written<'a>) -> impl Iterator<Item = (&'a str, &'a str)> {
    let mut words = list.iter().filter_map(|item| written.word(item)).peekable();
    std::iter::from_fn(move || {
        let name = words.next()?;
        let alias = words.next_if_eq(&"as").and_then(|_| words.next());
        Some((name, alias.unwrap_or(name)))
    })
}
