//! The edit that makes a module import one more name.

use std::path::{Path, PathBuf};

use lather_files::{normalize, relative};
use lather_library as library;
use lather_syntax::text::from_text;
use lather_syntax::{Name, Names, Shape, Site, Syntax, print};

use crate::region::Extent;
use crate::rename::Edit;
use crate::text::Text;

/// The places in one module where an import can go.
pub struct Importer {
    folder: PathBuf,
    /// Each module that has a list of imported names, with the end of that list and what must
    /// precede a further name.
    lists: Vec<(PathBuf, Extent, &'static str)>,
    /// Where a new `import` goes, with the text before it and after it.
    new_form: (Extent, &'static str, &'static str),
}

impl Importer {
    /// The start of a text that holds all its imports, which is all that need be read of it.
    pub fn head_of(text: &str) -> &str {
        let last = text.rfind("(import").unwrap_or(0);
        text[last..].find("\n(").map_or(text, |length| &text[..last + length + 1])
    }

    pub fn new(path: &Path, text: &Text) -> Importer {
        let folder = path.parent().unwrap_or(path).to_owned();
        let imports = text.read.forms.iter().filter(|form| text.head_word(form) == Some("import"));
        let lists = imports.clone().filter_map(|form| {
            let [_, list, from, specifier] = form.list()? else { return None };
            let (names, specifier) = (list.vector()?, specifier.string()?);
            let end =
                names.last().map_or(text.range_of(list).start + 1, |it| text.range_of(it).end);
            let module = match specifier.starts_with('.') {
                true => normalize(&folder.join(specifier)),
                false => specifier.into(),
            };
            let space = if names.is_empty() { "" } else { " " };
            from.is(Name::FROM).then(|| (module, text.extent(end..end), space))
        });
        let (at, before, after) = match imports.clone().next_back() {
            Some(last) => (end_of_import(text, text.range_of(last).end), "\n", ""),
            None => (start_of_code(text), "", "\n"),
        };
        Importer { lists: lists.collect(), new_form: (text.extent(at..at), before, after), folder }
    }

    /// The specifier by which this module imports the one at a canonical path.
    pub fn specifier(&self, module: &Path) -> String {
        if library::is_built_in(module) {
            return module.display().to_string();
        }
        let path = relative(&self.folder, module);
        let parts = Vec::from_iter(path.iter().map(|part| part.to_string_lossy()));
        format!("{}{}", if path.starts_with("..") { "" } else { "./" }, parts.join("/"))
    }

    /// The edit that imports a name from the module at a canonical path.
    pub fn import(&self, name: &str, module: &Path) -> Edit {
        if let Some((_, extent, space)) = self.lists.iter().find(|(path, ..)| path == module) {
            return Edit { extent: *extent, text: format!("{space}{name}") };
        }
        let (extent, before, after) = self.new_form;
        let specifier = quoted(&self.specifier(module));
        Edit { extent, text: format!("{before}(import [{name}] from {specifier}){after}") }
    }
}

/// The end of an import that ends at `end`, with any comment after it on its line.
fn end_of_import(text: &Text, end: usize) -> usize {
    let rest = text.text[end..].split('\n').next().unwrap_or_default();
    let is_comment = [";", "//"].iter().any(|mark| rest.trim_start().starts_with(mark));
    if is_comment { end + rest.len() } else { end }
}

/// The index of the first form, or of the comment lines that stand directly above it.
fn start_of_code(text: &Text) -> usize {
    let first = text.read.forms.first().map_or(text.text.len(), |form| text.range_of(form).start);
    let lines = text.text[..first].split_inclusive('\n').rev();
    let comments = lines.take_while(|line| line.starts_with(';') || line.starts_with("//"));
    first - comments.map(str::len).sum::<usize>()
}

/// A text as a string literal.
pub(crate) fn quoted(text: &str) -> String {
    let (arena, value) = (bumpalo::Bump::new(), from_text(text));
    print(Syntax::new(Shape::String(&value), Site::NONE), &Names::new(&arena))
}
