//! Where in a file a frame or a failed import is.

use std::path::Path;

use super::{COMMONJS_OPENING, Environment, Import};
use crate::exception::Frame;

impl Environment {
    /// The line and column in the file, given those that QuickJS reports.
    pub(crate) fn true_position(&self, file: &str, line: u32, reported: u32) -> (u32, u32) {
        let column = self.true_column(file, line, reported);
        let original =
            self.stripped.borrow().get(file).and_then(|it| it.original(line - 1, column - 1));
        original.map_or((line, column), |(line, column)| (line + 1, column + 1))
    }

    fn true_column(&self, file: &str, line: u32, reported: u32) -> u32 {
        let column = self.utf16_column(file, line, reported).unwrap_or(reported);
        let is_shifted = line == 1 && self.wrapped_files.borrow().contains(file);
        let shift = if is_shifted { COMMONJS_OPENING.len() as u32 } else { 0 };
        column.saturating_sub(shift).max(1)
    }

    fn utf16_column(&self, file: &str, line: u32, byte_column: u32) -> Option<u32> {
        let sources = self.wide_sources.borrow();
        let text = sources.get(file)?.lines().nth(line as usize - 1)?;
        let before = text.char_indices().take_while(|&(at, _)| at + 1 < byte_column as usize);
        Some(before.map(|(_, letter)| letter.len_utf16() as u32).sum::<u32>() + 1)
    }

    /// The text of the module `name`, in which its frames have their positions.
    pub fn source_of(&self, name: &str) -> Option<String> {
        let path = self.path_of(name);
        let compiled = self.modules().and_then(|modules| modules.load(&path));
        compiled
            .or_else(|| String::from_utf8(self.files.borrow().read(Path::new(&path)).ok()?).ok())
    }

    /// The position of the latest import.
    pub(crate) fn last_import_site(&self) -> Option<Frame> {
        let imports = self.imports.borrow();
        self.site_of(imports.last()?, "")
    }

    /// The position at which `export` is imported from `module`, whose name QuickJS may have cut
    /// short.
    pub(crate) fn import_site(&self, module: &str, export: &str) -> Option<Frame> {
        let imports = self.imports.borrow();
        let mut candidates = imports.iter().rev().filter(|import| import.name.starts_with(module));
        let word = if export == "default" { "" } else { export };
        candidates.find_map(|import| self.site_of(import, word))
    }

    /// The position of an import's specifier, if its module mentions `word`.
    fn site_of(&self, import: &Import, word: &str) -> Option<Frame> {
        let Import { from, specifier, .. } = import;
        let source = self.source_of(from)?;
        let quoted = |mark| source.find(&format!("{mark}{specifier}{mark}"));
        let start = ['"', '\''].into_iter().find_map(quoted).filter(|_| source.contains(word))?;
        let before = &source[..start];
        Some(Frame {
            function: None,
            file: from.clone(),
            line: before.split('\n').count() as u32,
            column: before.rsplit('\n').next()?.encode_utf16().count() as u32 + 1,
        })
    }
}
