//! `read-forms`: Lather's reader, for macros and for the readers of languages.
//!
//! A language may hand over its whole text, a piece of it, or a copy with some changes. In each case
//! the forms are placed where their text is in the file.

use lather_model::{MacroHost, Problem};
use lather_syntax::{Shape, Site, Span, Syntax, stack, text};
use rquickjs::Value;

use super::PrimitiveCall;
use crate::failure::{Failure, Run};

impl<'a> PrimitiveCall<'_, 'a> {
    pub(super) fn read_forms(&mut self) -> Run<Value<'a>> {
        let mut whole = self.text(0)?;
        if !text::is_plain(&whole) {
            whole = String::from_utf16_lossy(&text::units(&whole));
        }
        let start = if self.is_given(1) { byte_offset(&whole, self.count(1)?) } else { 0 };
        let end = if self.is_given(2) { byte_offset(&whole, self.count(2)?) } else { whole.len() };

        let host = &mut *self.host;
        let piece = &whole[start..end.max(start)];
        host.spend(piece.len() / 64)?;
        let context = host.hygiene.expansion(host.call().expansion).caller;
        let nesting = host.config().options.limits.nesting;
        let read = host.read_forms(host.arena.alloc_str(piece), context, nesting);
        host.spend(read.nodes)?;

        let file = host.call().reading.map(|(source, base)| (Alignment::of(&whole, source), base));
        let computed = host.computed_site();
        // The reader counts its offsets from 1.
        let place = |span: Span| {
            file.as_ref().map_or(computed, |(alignment, base)| {
                let [from, to] = [span.start, span.end].map(|offset| {
                    base + alignment.offset(start + offset.saturating_sub(1) as usize) as u32
                });
                Site::read(Span::new(from, to))
            })
        };
        if let Some(error) = read.errors.into_iter().next() {
            return Err(Failure::Problem(place(error.span), Box::new(Problem::Read(error))));
        }
        let (machine, host) = (self.machine, &*self.host);
        machine.array(read.forms.iter().map(|form| machine.to_value(&placed(host, form, &place))))
    }
}

/// Converts an index in UTF-16 code units to a byte offset.
fn byte_offset(text: &str, units: usize) -> usize {
    if text.is_ascii() {
        return units.min(text.len());
    }
    let mut offsets =
        text.char_indices().flat_map(|(at, each)| std::iter::repeat_n(at, each.len_utf16()));
    offsets.nth(units).unwrap_or(text.len())
}

/// A copy of a form, with each part at the site that `place` gives for its span.
fn placed<'a>(
    host: &dyn MacroHost<'a>,
    form: &Syntax<'a>,
    place: &dyn Fn(Span) -> Site,
) -> Syntax<'a> {
    let shape = match form.shape() {
        Shape::Sequence(bracket, items) => stack::deeper(|| {
            Shape::Sequence(
                bracket,
                host.forms.fill(items.len(), |at| placed(host, &items[at], place)),
            )
        }),
        atom => atom,
    };
    Syntax::new(shape, place(form.site.span))
}

/// Where the parts of a text are in the source that it was made from.
struct Alignment {
    /// The runs that both have, in order: an offset in the text, one in the source, and a length.
    runs: Vec<[usize; 3]>,
}

impl Alignment {
    /// Aligns a piece of the source as a whole, and else line by line if no line has been added or
    /// removed. Of a changed part, the unchanged start and end are aligned.
    fn of(text: &str, source: &str) -> Alignment {
        let found = if text == source { Some(0) } else { source.find(text) };
        if let Some(start) = found {
            return Alignment { runs: vec![[0, start, text.len()]] };
        }
        let [lines, source_lines] =
            [text, source].map(|it| Vec::from_iter(it.split_inclusive('\n')));
        let parts = match lines.len() == source_lines.len() {
            true => lines.into_iter().zip(source_lines).collect(),
            false => vec![(text, source)],
        };
        let (mut runs, mut at, mut source_at) = (Vec::new(), 0, 0);
        for (part, original) in parts {
            let front = common(part.chars(), original.chars());
            let back = common(part[front..].chars().rev(), original[front..].chars().rev());
            runs.push([at, source_at, front]);
            (at, source_at) = (at + part.len(), source_at + original.len());
            runs.push([at - back, source_at - back, back]);
        }
        Alignment { runs }
    }

    /// The offset in the source for one in the text. Inside a change, it is that of the change.
    fn offset(&self, offset: usize) -> usize {
        let after = self.runs.partition_point(|run| run[0] <= offset);
        let [start, source_start, length] = self.runs[after.saturating_sub(1)];
        source_start + (offset - start).min(length)
    }
}

/// How many bytes two sequences of characters start with in common.
fn common(left: impl Iterator<Item = char>, right: impl Iterator<Item = char>) -> usize {
    left.zip(right).take_while(|(a, b)| a == b).map(|(same, _)| same.len_utf8()).sum()
}
