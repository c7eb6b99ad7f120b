//! From a quoted form to its [`Template`].

use lather_model::{Hole, Outcome, Piece, Problem, Special, SymbolMark, Template, type_words};
use lather_syntax::{Bracket, Context, Identifier, Name, Namespace, Shape, Spelling, Syntax};

use super::marks::{TOUCHING_ELLIPSIS, inner_unquote, is_touched_by_ellipsis, private_names};
use super::pattern_variables::VariablePath;
use super::repetition::{HoleNames, Mention, loops_of};
use crate::Expander;
use crate::effects::Effect;
use crate::expression::Form;

/// What is written in a template's hole.
pub(crate) struct WrittenHole<'a> {
    pub form: &'a Syntax<'a>,
    /// The loops in which the form is evaluated, outermost first. Each lists the variables that
    /// stand for one item inside it.
    pub loops: Vec<Vec<VariablePath<'a>>>,
    /// The repeated names that the form mentions.
    pub variables: Vec<VariablePath<'a>>,
}

struct Compiling<'s, 'a> {
    special: Special,
    /// The context of the quote itself. Any other name in it was planted there.
    own: Context,
    names: HoleNames<'s, 'a>,
    /// The form in each hole, and whether it is spliced.
    holes: Vec<(&'a Syntax<'a>, bool)>,
    mentions: Vec<Mention<'a>>,
    /// How many `...` have been found to repeat.
    repetitions: usize,
    /// How many `...` of the template's own level are around the current form.
    ellipses_around: usize,
    size: usize,
    has_own_names: bool,
    has_fresh_names: bool,
}

impl<'a> Expander<'a> {
    /// Compiles a quoted form, and returns its template and what is in its holes.
    pub(crate) fn compile_template(
        &mut self,
        form: Form<'a>,
        quoted: &'a Syntax<'a>,
        names: HoleNames<'_, 'a>,
    ) -> Outcome<(&'a Template<'a>, Vec<WrittenHole<'a>>)> {
        let mut compiling = Compiling {
            special: form.special,
            own: form.head.identifier().map_or(Context::default(), |head| head.context),
            names,
            holes: Vec::new(),
            mentions: Vec::new(),
            repetitions: 0,
            ellipses_around: 0,
            size: 0,
            has_own_names: false,
            has_fresh_names: false,
        };
        let root = self.piece(quoted, 0, &mut compiling)?;
        if matches!(root, Piece::Splice(..)) {
            return self.fail(quoted.site, Problem::SpliceOutsideSequence);
        }
        self.give_ellipses(&mut compiling.mentions, compiling.repetitions)?;

        let mut repetitions = vec![Vec::new(); compiling.repetitions];
        let (mut holes, mut written) = (Vec::new(), Vec::new());
        for (index, &(form, is_spliced)) in compiling.holes.iter().enumerate() {
            let mentions = Vec::from_iter(compiling.mentions.iter().filter(|it| it.hole == index));
            let mut given = Vec::from_iter(mentions.iter().flat_map(|it| it.given.iter().copied()));
            given.sort_unstable();
            given.dedup();
            given.iter().for_each(|&repetition| repetitions[repetition].push(index));
            let name = mentions.first().map_or(Name::UNDERSCORE, |mention| mention.name());
            holes.push(Hole { is_spliced, depth: given.len(), name });
            let variables = mentions.iter().map(|mention| mention.variable).collect();
            written.push(WrittenHole { form, loops: loops_of(&mentions), variables });
        }
        let repetitions = Vec::from_iter(repetitions.iter().map(|holes| self.slice(holes)));
        let template = Template {
            root,
            environment: self.template_scope(),
            size: compiling.size,
            own: compiling.has_own_names.then_some(compiling.own),
            holes: self.slice(&holes),
            repetitions: self.slice(&repetitions),
            has_fresh_names: compiling.has_fresh_names,
        };
        Ok((self.alloc(template), written))
    }

    /// Compiles a form that is inside `level` templates of its own.
    fn piece(
        &mut self,
        form: &'a Syntax<'a>,
        level: usize,
        compiling: &mut Compiling<'_, 'a>,
    ) -> Outcome<Piece<'a>> {
        let (bracket, items) = match form.shape() {
            Shape::Sequence(bracket, items) => (bracket, items),
            Shape::Symbol(name) => return self.symbol_piece(form, name, level, compiling),
            _ => {
                compiling.size += 1;
                return Ok(Piece::Literal(form));
            }
        };
        let (unquoted, spliced) =
            (form.operand_of(Name::UNQUOTE), form.operand_of(Name::UNQUOTE_SPLICING));
        let is_template =
            form.operand_of(Name::SYNTAX_QUOTE).or(form.operand_of(Name::QUASIQUOTE)).is_some();
        let level = match unquoted.or(spliced) {
            _ if compiling.special == Special::Quote => level,
            Some(hole)
                if level == 0
                    && hole.name().is_some_and(|it| is_touched_by_ellipsis(self.text(it))) =>
            {
                return self.fail(hole.site, Problem::BadParameters(TOUCHING_ELLIPSIS));
            }
            Some(hole) if level == 0 => {
                let (index, is_spliced) = (compiling.holes.len(), spliced.is_some());
                compiling.holes.push((hole, is_spliced));
                self.add_mentions(
                    hole,
                    (index, is_spliced),
                    compiling.names,
                    &mut compiling.mentions,
                )?;
                return Ok(match is_spliced {
                    true => Piece::Splice(index, form.site.span),
                    false => Piece::Hole(index),
                });
            }
            Some(_) => level - 1,
            None => level + usize::from(is_template),
        };
        compiling.size += 1;
        self.spend(items.len(), form.site)?;
        let pieces = self.nested(form.site, |it| it.pieces(bracket, items, level, compiling))?;
        let is_simple = bracket != Bracket::Map && pieces.iter().all(Piece::is_simple);
        Ok(Piece::Sequence { bracket, span: form.site.span, pieces, is_simple })
    }

    /// Compiles the items of a sequence. An *entry* is one item, or in a map a key and its value.
    fn pieces(
        &mut self,
        bracket: Bracket,
        items: &'a [Syntax<'a>],
        level: usize,
        compiling: &mut Compiling<'_, 'a>,
    ) -> Outcome<&'a [Piece<'a>]> {
        let width = if bracket == Bracket::Map { 2 } else { 1 };
        let is_ellipsis = |entry: &[Syntax]| entry[entry.len() - 1].is(Name::SPREAD);
        let mut pieces = Vec::with_capacity(items.len());
        let mut entries = items.chunks(width);
        while let Some(entry) = entries.next() {
            let (first_piece, first_mention, size) =
                (pieces.len(), compiling.mentions.len(), compiling.size);
            let following =
                entries.clone().take_while(|next| !is_ellipsis(entry) && is_ellipsis(next));
            let ellipses = following.count();
            let own_ellipses = if level == 0 { ellipses } else { 0 };
            compiling.ellipses_around += own_ellipses;
            for item in entry {
                pieces.push(self.piece(item, level, compiling)?);
            }
            compiling.ellipses_around -= own_ellipses;
            for _ in 0..ellipses {
                let mentions = &mut compiling.mentions[first_mention..];
                // An inner template keeps its `...`, unless a name has no other to take it apart.
                let is_needed =
                    |it: &Mention| it.depth() > it.around.len() + compiling.ellipses_around;
                if !mentions.iter().any(|it| level == 0 && it.depth() > 0 || is_needed(it)) {
                    break;
                }
                let span = entries.next().unwrap_or(entry)[0].site.span;
                let number = compiling.repetitions;
                compiling.repetitions += 1;
                mentions.iter_mut().for_each(|mention| mention.around.insert(0, number));
                let entry = pieces.split_off(first_piece);
                pieces.push(match entry[..] {
                    [Piece::Hole(index)] if width == 1 => Piece::Splice(index, span),
                    _ => {
                        let size = (compiling.size - size + 1) as u32;
                        Piece::Repeated { entry: self.slice(&entry), number: number as u32, size }
                    }
                });
            }
        }
        Ok(self.slice(&pieces))
    }

    fn symbol_piece(
        &mut self,
        written: &'a Syntax<'a>,
        mut name: Identifier,
        level: usize,
        compiling: &mut Compiling<'_, 'a>,
    ) -> Outcome<Piece<'a>> {
        compiling.size += 1;
        let (text, head) = (self.text(name.name), self.text(self.names.head(name.name)));
        let has_marks = level == 0 && compiling.special != Special::Quote;
        let mut mark = match compiling.special {
            _ if name.context != compiling.own => SymbolMark::Planted,
            Special::Quote | Special::Quasiquote => SymbolMark::Caller,
            _ => SymbolMark::Stamped,
        };
        if let Some(before) = inner_unquote(text).filter(|_| has_marks) {
            return self.fail(written.site, Problem::UnquoteInName { name: name.name, before });
        }
        let is_private = has_marks && private_names(text).next().is_some();
        if let Some(bare) = text.strip_prefix("?=").filter(|bare| has_marks && !bare.is_empty()) {
            (name.name, mark) = (self.program.names.intern(bare), SymbolMark::Caller);
        } else if let Some(bare) = head.strip_suffix('#')
            && has_marks
            && !bare.is_empty()
            && private_names(head).next().is_none()
        {
            let bare = [bare, self.names.tail(name.name)].concat();
            (name.name, mark) = (self.program.names.intern(&bare), SymbolMark::Fresh);
        }
        compiling.has_fresh_names |= mark == SymbolMark::Fresh || is_private;
        compiling.has_own_names |= mark == SymbolMark::Stamped;
        if mark != SymbolMark::Fresh {
            self.note(Effect::Spelled(self.module(), self.names.head(name.name)));
        }
        if self.names.spelling(name.name) == Spelling::Typed {
            self.spell_types(self.names.tail(name.name));
        }
        let symbol = Piece::Symbol { written, name, mark };
        Ok(if is_private { Piece::Private(self.alloc(symbol)) } else { symbol })
    }

    /// Notes the types that a template's annotation names, since a derive may turn them into code.
    fn spell_types(&mut self, annotation: &str) {
        for (_, word) in type_words(annotation) {
            let path = self.program.names.intern(word);
            let name = self.program.names.intern_in(Namespace::Type, self.names.head(path));
            self.note(Effect::Spelled(self.module(), name));
        }
    }
}
