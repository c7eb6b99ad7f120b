//! The source map of a module or script. Generated code maps to the macro's call, and code passed
//! through maps to itself.

use lather_emit::{Mapping, Original, SourceMap};
use lather_library as library;
use lather_model::{Hygiene, Layout, ModuleId, Program};
use lather_syntax::{Cursor, Site, SourceId};

/// Builds a source map from mappings in the order of the code, on whichever thread prints it.
pub struct Mapper<'e> {
    hygiene: &'e Hygiene,
    cursor: Cursor<'e>,
    listed: Vec<SourceId>,
    map: SourceMap,
}

impl<'e> Mapper<'e> {
    pub fn new(program: &'e Program) -> Mapper<'e> {
        let entry = &program.modules[ModuleId::ENTRY];
        let file = entry.path.with_extension("mjs");
        let file = file.file_name().unwrap_or_default().to_string_lossy();
        let length = entry.source.map_or(0, |id| program.sources.get(id).text.len());
        Mapper {
            hygiene: &program.hygiene,
            cursor: program.sources.cursor(),
            listed: Vec::from_iter(entry.source),
            map: SourceMap::new(&file, length * 3),
        }
    }

    /// Returns the source map as JSON.
    pub fn finish(self, program: &Program, layout: &dyn Layout) -> String {
        let sources = self.listed.iter().map(|&id| program.sources.get(id));
        let named = sources.map(|source| match source.path.starts_with(library::FOLDER) {
            true => (program.shown_path(&source.path), source.text),
            false => (layout.source_name(&source.path), source.text),
        });
        self.map.finish(&named.collect::<Vec<_>>())
    }

    #[inline]
    fn locate(&mut self, site: Site) -> Option<Original> {
        let position = self.cursor.position(self.hygiene.written_span(site).start)?;
        let known = self.listed.iter().position(|&each| each == position.source);
        let source = known.unwrap_or_else(|| {
            self.listed.push(position.source);
            self.listed.len() - 1
        });
        Some(Original { source: source as u32, line: position.line, column: position.column })
    }
}

impl Extend<Mapping> for Mapper<'_> {
    fn extend<I: IntoIterator<Item = Mapping>>(&mut self, mappings: I) {
        for Mapping { line, column, site } in mappings {
            let original = self.locate(site);
            self.map.add(line, column, original);
        }
    }
}
