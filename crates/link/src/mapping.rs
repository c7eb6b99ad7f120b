//! The source map of a module or script. Generated code maps to the macro's call, and code passed
//! through maps to itself.
//!
//! A coverage tool marks what lies between the two ends of a block that never ran. So those map to
//! the ends of the user's code in it, and never to a macro call that has other branches too.

use lather_emit::{MappedSource, Mapping, Original, Part, SourceMap};
use lather_files::is_in_package;
use lather_library as library;
use lather_model::{Hygiene, Layout, ModuleId, Program};
use lather_syntax::{Cursor, Name, Source, SourceId, Sources, Span};
use rustc_hash::FxHashMap;

/// Builds a source map from mappings in the order of the code, on whichever thread prints it.
pub struct Mapper<'e> {
    hygiene: &'e Hygiene,
    sources: &'e Sources<'e>,
    /// The module's own text, which most mappings lead to.
    entry: Option<&'e Source<'e>>,
    cursor: Cursor<'e>,
    listed: Vec<SourceId>,
    names: Vec<Name>,
    name_indices: FxHashMap<Name, u32>,
    map: SourceMap,
    /// The source offset of the latest mapping.
    latest: u32,
    /// The generated line and the source offset of the latest mapping that was written.
    written: Option<(u32, u32)>,
    /// For each open block, the source offset of what comes before it, such as its test.
    openers: Vec<u32>,
    /// The mappings from the start of a block on, while it has had none of the user's code.
    waiting: Vec<(Mapping, Option<u32>)>,
}

impl<'e> Mapper<'e> {
    pub fn new(program: &'e Program) -> Mapper<'e> {
        let entry = &program.modules[ModuleId::ENTRY];
        let file = entry.path.with_extension("mjs");
        let file = file.file_name().unwrap_or_default().to_string_lossy();
        let length = entry.source.map_or(0, |id| program.sources.get(id).text.len());
        Mapper {
            hygiene: &program.hygiene,
            sources: &program.sources,
            entry: entry.source.map(|id| program.sources.get(id)),
            cursor: program.sources.cursor(),
            listed: Vec::from_iter(entry.source),
            names: Vec::new(),
            name_indices: FxHashMap::default(),
            map: SourceMap::new(&file, length * if length < 64 << 10 { 3 } else { 8 }),
            latest: 0,
            written: None,
            openers: Vec::new(),
            waiting: Vec::new(),
        }
    }

    /// Returns the source map as JSON.
    pub fn finish(self, program: &Program, layout: &dyn Layout) -> String {
        let sources = self.listed.iter().map(|&id| program.sources.get(id));
        let sources = sources.map(|source| MappedSource {
            name: match source.path.starts_with(library::FOLDER) {
                true => program.shown_path(&source.path),
                false => layout.source_name(&source.path),
            },
            text: source.text,
            is_ignored: library::is_built_in(&source.path) || is_in_package(&source.path),
        });
        let names = self.names.iter().map(|&name| program.text(name));
        self.map.finish(&Vec::from_iter(sources), &Vec::from_iter(names))
    }

    #[inline]
    fn add(&mut self, mapping: Mapping) {
        let span = self.hygiene.written_span(mapping.site);
        match mapping.part {
            Part::Start | Part::Named(_) if self.waiting.is_empty() => {
                self.latest = span.start;
                self.write(mapping, span.start);
            }
            Part::Start | Part::Named(_) | Part::BlockStart => self.add_in_new_block(mapping, span),
            Part::End | Part::BlockEnd => self.add_end(mapping, span),
        }
    }

    fn add_in_new_block(&mut self, mapping: Mapping, span: Span) {
        if mapping.part == Part::BlockStart {
            self.openers.push(self.latest);
        }
        self.latest = span.start;
        self.waiting.push((mapping, Some(span.start).filter(|_| mapping.part != Part::BlockStart)));
        if !self.is_around_block(span) {
            self.flush(Some(self.before_indentation(span.start)));
        }
    }

    fn add_end(&mut self, mapping: Mapping, span: Span) {
        if !self.waiting.is_empty() {
            self.flush(None);
        }
        if mapping.part == Part::End || !self.is_around_block(span) {
            self.latest = self.after_brackets(span.end).saturating_sub(1).max(span.start);
        }
        if mapping.part == Part::BlockEnd {
            self.openers.pop();
        }
        self.write(mapping, self.latest);
    }

    /// Whether a span has more in it than the innermost open block, as a call of `match` has.
    fn is_around_block(&self, span: Span) -> bool {
        self.openers.last().is_some_and(|opener| (span.start..span.end).contains(opener))
    }

    /// The start of the line, if only spaces precede this offset there. A tool counts a line as
    /// missed only if all of it is.
    fn before_indentation(&self, offset: u32) -> u32 {
        let (before, _) = self.text_around(offset);
        let trimmed = before.trim_end_matches([' ', '\t']);
        if trimmed.ends_with('\n') {
            offset - (before.len() - trimmed.len()) as u32
        } else {
            offset
        }
    }

    /// The end of the closing brackets at this offset, which are no reason to count a line as run.
    fn after_brackets(&self, offset: u32) -> u32 {
        const MOST: usize = 64;
        let (_, after) = self.text_around(offset);
        let brackets = after.bytes().take(MOST).take_while(|byte| b")]}".contains(byte));
        offset + brackets.count() as u32
    }

    #[inline]
    fn text_around(&self, offset: u32) -> (&str, &str) {
        let own = self.entry.filter(|it| offset.wrapping_sub(it.start) as usize <= it.text.len());
        let source = own.or_else(|| Some(self.sources.get(self.sources.find(offset)?)));
        let halves = source.and_then(|it| it.text.split_at_checked((offset - it.start) as usize));
        halves.unwrap_or_default()
    }

    /// Writes the mappings that are waiting. The blocks among them begin at `start`, if they have
    /// any of the user's code.
    #[inline(never)]
    fn flush(&mut self, start: Option<u32>) {
        for index in 0..self.waiting.len() {
            let (mapping, own) = self.waiting[index];
            let written = || self.hygiene.written_span(mapping.site).start;
            self.write(mapping, own.or(start).unwrap_or_else(written));
        }
        self.waiting.clear();
    }

    #[inline(always)]
    fn write(&mut self, Mapping { line, column, part, .. }: Mapping, offset: u32) {
        let name = if let Part::Named(name) = part { Some(self.index_of(name)) } else { None };
        // All that one macro call generates has one place, which a line need not repeat.
        if self.written.replace((line, offset)) != Some((line, offset)) || name.is_some() {
            let original = self.locate(offset);
            self.map.add(line, column, original, name);
        }
    }

    #[inline(never)]
    fn index_of(&mut self, name: Name) -> u32 {
        *self.name_indices.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.names.len() as u32 - 1
        })
    }

    #[inline(always)]
    fn locate(&mut self, offset: u32) -> Option<Original> {
        let position = self.cursor.position(offset)?;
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
        mappings.into_iter().for_each(|mapping| self.add(mapping));
    }
}
