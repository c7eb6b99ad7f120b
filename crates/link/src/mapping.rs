//! The source map of a module or script. Generated code maps to the macro's call, and code passed
//! through maps to itself.
//!
//! A coverage tool marks what lies between the two ends of a block that never ran. So those map to
//! the ends of the user's code in it, and never to a macro call that has other branches too.

use lather_emit::{MappedSource, Mapping, Original, Part, SourceMap};
use lather_files::is_in_package;
use lather_library as library;
use lather_model::{Hygiene, Layout, ModuleId, Program};
use lather_syntax::{Cursor, Name, Position, Source, SourceId, Sources, Span};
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
    /// Returns a function that starts a map, on any thread. It has the module's whole text to quote,
    /// which a thread that waits for the first code can do meanwhile.
    pub fn maker(program: &'e Program) -> impl Fn() -> Mapper<'e> + Sync {
        let (hygiene, sources) = (&program.hygiene, &program.sources);
        let module = &program.modules[ModuleId::ENTRY];
        let (id, file) = (module.source, module.path.with_extension("mjs"));
        move || {
            let file = file.file_name().unwrap_or_default().to_string_lossy();
            let entry = id.map(|id| sources.get(id));
            let text = entry.map(|entry| entry.text);
            let length = text.map_or(0, str::len);
            Mapper {
                hygiene,
                sources,
                entry,
                cursor: sources.cursor(),
                listed: Vec::from_iter(id),
                names: Vec::new(),
                name_indices: FxHashMap::default(),
                map: SourceMap::new(&file, text, length * if length < 64 << 10 { 3 } else { 8 }),
                latest: 0,
                written: None,
                openers: Vec::new(),
                waiting: Vec::new(),
            }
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
        let starts_block = mapping.part == Part::BlockStart;
        if starts_block {
            self.openers.push(self.latest);
        }
        self.latest = span.start;
        let own = Some(span.start).filter(|_| !starts_block);
        if self.is_around_block(span) {
            return self.waiting.push((mapping, own));
        }
        let start = self.before_indentation(span.start);
        if !self.waiting.is_empty() {
            self.flush(Some(start));
        }
        self.write(mapping, own.unwrap_or(start));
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
        match before.iter().rposition(|byte| !matches!(byte, b' ' | b'\t')) {
            Some(last) if before[last] == b'\n' => offset - (before.len() - 1 - last) as u32,
            _ => offset,
        }
    }

    /// The end of the closing brackets at this offset, which are no reason to count a line as run.
    fn after_brackets(&self, offset: u32) -> u32 {
        const MOST: usize = 64;
        let (_, after) = self.text_around(offset);
        let brackets =
            after.iter().take(MOST).take_while(|byte| matches!(byte, b')' | b']' | b'}'));
        offset + brackets.count() as u32
    }

    #[inline]
    fn text_around(&self, offset: u32) -> (&[u8], &[u8]) {
        let own = self.entry.filter(|it| offset.wrapping_sub(it.start) as usize <= it.text.len());
        let source = own.or_else(|| Some(self.sources.get(self.sources.find(offset)?)));
        let halves =
            source.and_then(|it| it.text.as_bytes().split_at_checked((offset - it.start) as usize));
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
        let Position { source, line, column } = self.cursor.position(offset)?;
        let source = if self.listed.first() == Some(&source) { 0 } else { self.list(source) };
        Some(Original { source, line, column })
    }

    /// The index of a source among those of the map.
    #[inline(never)]
    fn list(&mut self, source: SourceId) -> u32 {
        let known = self.listed.iter().position(|&each| each == source);
        known.unwrap_or_else(|| {
            self.listed.push(source);
            self.listed.len() - 1
        }) as u32
    }
}

impl Extend<Mapping> for Mapper<'_> {
    fn extend<I: IntoIterator<Item = Mapping>>(&mut self, mappings: I) {
        mappings.into_iter().for_each(|mapping| self.add(mapping));
    }
}
