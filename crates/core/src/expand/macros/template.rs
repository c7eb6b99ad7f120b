//! Templates: compiled once, and filled in at each evaluation.
//!
//! Filling one in stamps only its own identifiers, and what goes into its holes passes through
//! untouched and shared. So a step costs the size of its template, never that of its arguments.

use bumpalo::collections::Vec as ArenaVec;
use lather_syntax::{
    Bracket, Context, ExpansionId, Forms, Identifier, Name, Shape, Site, Span, Syntax, number_text,
    stack,
};

use crate::expand::expression::Form;
use crate::expand::problem::Problem;
use crate::expand::scope::ScopeId;
use crate::expand::special::Special;
use crate::expand::{Expander, Outcome};

#[derive(Clone, Copy, Debug)]
pub struct Template<'a> {
    pub root: Piece<'a>,
    pub environment: ScopeId,
    /// How many nodes it has, holes apart.
    size: usize,
    /// For each hole, whether it is spliced.
    pub splices: &'a [bool],
    /// Whether any `x#` is its own.
    pub has_fresh_names: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Piece<'a> {
    Literal(&'a Syntax<'a>),
    Symbol { written: &'a Syntax<'a>, name: Identifier, hygiene: Hygiene },
    Hole(usize),
    Splice(usize, Span),
    Sequence { bracket: Bracket, span: Span, pieces: &'a [Piece<'a>], has_splice: bool },
}

/// Which context a template's symbol gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hygiene {
    Stamped,
    /// `?=it`, `'it`
    Caller,
    /// `it#`
    Fresh,
}

struct Compiling<'a> {
    special: Special,
    /// The context of the quote itself. Any other name in it was planted there.
    own: Context,
    holes: Vec<&'a Syntax<'a>>,
    splices: Vec<bool>,
    size: usize,
    has_fresh_names: bool,
}

/// One evaluation of a template.
struct Filling<'a, 'v> {
    environment: ScopeId,
    expansion: ExpansionId,
    fresh: Context,
    values: &'v [Syntax<'a>],
    /// The last context stamped, and what it became. Most templates have just one.
    stamped: Option<(Context, Context)>,
}

/// A tail that is longer than this is shared, not copied.
const SHORT_TAIL: usize = 8;

impl<'a> Expander<'a> {
    /// Gives the template, and the forms in its holes.
    pub fn compile_template(
        &mut self,
        form: Form<'a>,
        quoted: &'a Syntax<'a>,
    ) -> Outcome<(&'a Template<'a>, Vec<&'a Syntax<'a>>)> {
        let mut compiling = Compiling {
            special: form.special,
            own: form.head.identifier().map_or(Context::default(), |head| head.context),
            holes: Vec::new(),
            splices: Vec::new(),
            size: 0,
            has_fresh_names: false,
        };
        let root = self.piece(quoted, 0, &mut compiling)?;
        if matches!(root, Piece::Splice(..)) {
            return self.fail(quoted.site, Problem::SpliceOutsideSequence);
        }
        let template = Template {
            root,
            environment: self
                .place
                .template_environment
                .unwrap_or(self.modules[self.module()].scope),
            size: compiling.size,
            splices: self.slice(&compiling.splices),
            has_fresh_names: compiling.has_fresh_names,
        };
        Ok((self.alloc(template), compiling.holes))
    }

    fn piece(
        &mut self,
        form: &'a Syntax<'a>,
        level: usize,
        compiling: &mut Compiling<'a>,
    ) -> Outcome<Piece<'a>> {
        let (bracket, items) = match form.shape() {
            Shape::Sequence(bracket, items) => (bracket, items),
            Shape::Symbol(name) => return Ok(self.symbol_piece(form, name, level, compiling)),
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
            Some(hole) if level == 0 => {
                compiling.holes.push(hole);
                compiling.splices.push(spliced.is_some());
                let index = compiling.holes.len() - 1;
                return Ok(if spliced.is_some() {
                    Piece::Splice(index, form.site.span)
                } else {
                    Piece::Hole(index)
                });
            }
            Some(_) => level - 1,
            None => level + usize::from(is_template),
        };
        compiling.size += 1;
        self.spend(items.len(), form.site)?;
        let pieces = self.nested(form.site, |expander| {
            items
                .iter()
                .map(|item| expander.piece(item, level, compiling))
                .collect::<Outcome<Vec<_>>>()
        })?;
        let has_splice = pieces.iter().any(|piece| matches!(piece, Piece::Splice(..)));
        Ok(Piece::Sequence {
            bracket,
            span: form.site.span,
            pieces: self.slice(&pieces),
            has_splice,
        })
    }

    fn symbol_piece(
        &mut self,
        written: &'a Syntax<'a>,
        mut name: Identifier,
        level: usize,
        compiling: &mut Compiling<'a>,
    ) -> Piece<'a> {
        compiling.size += 1;
        let (text, head) = (self.text(name.name), self.text(self.names.head(name.name)));
        let has_marks = level == 0 && compiling.special != Special::Quote;
        let mut hygiene = match compiling.special {
            Special::Quote | Special::Quasiquote if name.context == compiling.own => {
                Hygiene::Caller
            }
            _ => Hygiene::Stamped,
        };
        if let Some(bare) = text.strip_prefix("?=").filter(|bare| has_marks && !bare.is_empty()) {
            (name.name, hygiene) = (self.names.intern(bare), Hygiene::Caller);
        } else if let Some(bare) =
            head.strip_suffix('#').filter(|bare| has_marks && !bare.is_empty())
        {
            let bare = [bare, self.names.tail(name.name)].concat();
            (name.name, hygiene) = (self.names.intern(&bare), Hygiene::Fresh);
            compiling.has_fresh_names = true;
        }
        if hygiene != Hygiene::Fresh {
            let module = self.module();
            self.modules[module].spelled.insert(self.names.head(name.name));
        }
        Piece::Symbol { written, name, hygiene }
    }

    /// Fills in a template for the call that is under way. The value of a spliced hole is a
    /// sequence or nil.
    #[inline]
    pub fn instantiate(
        &mut self,
        template: &Template<'a>,
        fresh: Context,
        values: &[Syntax<'a>],
    ) -> Outcome<Syntax<'a>> {
        let expansion = self.current_expansion();
        self.spend(template.size, self.hygiene.computed_site(expansion))?;
        let mut filling =
            Filling { environment: template.environment, expansion, fresh, values, stamped: None };
        self.fill(&template.root, &mut filling)
    }

    #[inline]
    fn fill(&mut self, piece: &Piece<'a>, filling: &mut Filling<'a, '_>) -> Outcome<Syntax<'a>> {
        let origin = filling.expansion;
        Ok(match *piece {
            Piece::Hole(index) | Piece::Splice(index, _) => filling.values[index],
            Piece::Literal(literal) => {
                Syntax::new(literal.shape(), Site { span: literal.site.span, origin })
            }
            Piece::Symbol { written, name, hygiene } => {
                let context = match (hygiene, filling.stamped) {
                    (Hygiene::Stamped, Some((parent, context))) if parent == name.context => {
                        context
                    }
                    (Hygiene::Stamped, _) => {
                        let context = self.hygiene.stamp(origin, filling.environment, name.context);
                        filling.stamped = Some((name.context, context));
                        context
                    }
                    (Hygiene::Caller, _) => self.hygiene.expansion(origin).caller,
                    (Hygiene::Fresh, _) => filling.fresh,
                };
                self.symbol(
                    Identifier { name: name.name, context },
                    Site { span: written.site.span, origin },
                )
            }
            Piece::Sequence { bracket, span, pieces, has_splice } => {
                let site = Site { span, origin };
                return stack::deeper(|| match bracket {
                    Bracket::Map => self.fill_map(pieces, site, filling),
                    _ if has_splice => self.fill_with_splices(bracket, pieces, site, filling),
                    _ => {
                        let arena = self.arena;
                        let item = |index: usize| match pieces[index] {
                            Piece::Hole(hole) => Ok(filling.values[hole]),
                            ref piece => self.fill(piece, filling),
                        };
                        let items = arena.alloc_slice_try_fill_with(pieces.len(), item)?;
                        Ok(Syntax::new(Shape::Sequence(bracket, items), site))
                    }
                });
            }
        })
    }

    fn fill_with_splices(
        &mut self,
        bracket: Bracket,
        mut pieces: &[Piece<'a>],
        site: Site,
        filling: &mut Filling<'a, '_>,
    ) -> Outcome<Syntax<'a>> {
        let mut tail = Forms::default();
        if let [before @ .., Piece::Splice(index, span)] = pieces {
            tail = self.spliced_forms(&filling.values[*index], Site { span: *span, ..site })?;
            pieces = before;
        }
        let shared = if tail.back.is_empty() { std::mem::take(&mut tail.front) } else { tail.back };
        let shares = bracket == Bracket::List && shared.len() > SHORT_TAIL;
        let copied = tail.front.len() + if shares { 0 } else { shared.len() };
        let mut items = ArenaVec::with_capacity_in(pieces.len() + copied, self.arena);
        for piece in pieces {
            match *piece {
                Piece::Splice(index, span) => {
                    let forms =
                        self.spliced_forms(&filling.values[index], Site { span, ..site })?;
                    self.spend(forms.len(), site)?;
                    items.extend(forms.iter().copied());
                }
                _ => items.push(self.fill(piece, filling)?),
            }
        }
        self.spend(copied, site)?;
        items.extend_from_slice_copy(tail.front);
        if shares {
            return Ok(Syntax::list_of(
                Forms { front: items.into_bump_slice(), back: shared },
                site,
                self.arena,
            ));
        }
        items.extend_from_slice_copy(shared);
        Ok(Syntax::new(Shape::Sequence(bracket, items.into_bump_slice()), site))
    }

    /// What iterating over a form at macro time gives.
    #[inline]
    fn spliced_forms(&mut self, value: &Syntax<'a>, site: Site) -> Outcome<Forms<'a>> {
        match value.sequence() {
            Some((bracket, forms)) if bracket != Bracket::Map => Ok(forms),
            _ => self.unusual_splice(value, site),
        }
    }

    fn unusual_splice(&mut self, value: &Syntax<'a>, site: Site) -> Outcome<Forms<'a>> {
        let items: Vec<Syntax> = match value.shape() {
            Shape::Nil => Vec::new(),
            Shape::Sequence(_, items) => {
                let entry = |entry| Syntax::new(Shape::Sequence(Bracket::Vector, entry), site);
                items.chunks_exact(2).map(entry).collect()
            }
            Shape::String(text) => {
                let character = |part| Syntax::new(Shape::String(part), site);
                text.split_inclusive(|_| true).map(character).collect()
            }
            _ => return self.fail(site, Problem::CannotSplice(self.describe(value))),
        };
        Ok(self.slice(&items).into())
    }

    fn fill_map(
        &mut self,
        pieces: &[Piece<'a>],
        site: Site,
        filling: &mut Filling<'a, '_>,
    ) -> Outcome<Syntax<'a>> {
        let mut items = Vec::with_capacity(pieces.len());
        for entry in pieces.chunks_exact(2) {
            if let Piece::Splice(index, span) = entry[1] {
                let site = Site { span, ..site };
                let forms = self.spliced_forms(&filling.values[index], site)?.flatten(self.arena);
                if !forms.len().is_multiple_of(2) {
                    return self.fail(site, Problem::OddSplice);
                }
                self.spend(forms.len(), site)?;
                items.extend(
                    forms.chunks_exact(2).flat_map(|pair| [self.as_key(&pair[0]), pair[1]]),
                );
                continue;
            }
            let (key, value) = (self.fill(&entry[0], filling)?, self.fill(&entry[1], filling)?);
            let is_shorthand = match (entry[0], entry[1]) {
                // `{~name}` and `{?=it}` take their keys from what the symbols become.
                (_, Piece::Hole(_)) => {
                    matches!(key.shape(), Shape::Undefined) && value.name().is_some()
                }
                (_, Piece::Symbol { written, .. }) => {
                    written.site.span == key.site.span
                        && written.name().map(|name| self.text(name)) == key.string()
                }
                _ => false,
            };
            items.push(match entry[0] {
                _ if is_shorthand => self.as_key(&value),
                Piece::Hole(_) => self.as_key(&key),
                _ => key,
            });
            items.push(value);
        }
        Ok(Syntax::new(Shape::Sequence(Bracket::Map, self.slice(&items)), site))
    }

    /// The key that a form gives when it is put in a key's place. A symbol gives its spelling.
    pub fn as_key(&self, form: &Syntax<'a>) -> Syntax<'a> {
        let shape = match form.shape() {
            Shape::Symbol(symbol) => {
                Shape::String(self.key_word(form).unwrap_or(self.text(symbol.name)))
            }
            Shape::Number(value) => Shape::String(self.arena.alloc_str(&number_text(value))),
            Shape::Nil
            | Shape::Undefined
            | Shape::String(_)
            | Shape::Sequence(Bracket::Vector, [_]) => return *form,
            _ => Shape::Sequence(Bracket::Vector, self.slice(&[*form])),
        };
        Syntax::new(shape, form.site)
    }
}
