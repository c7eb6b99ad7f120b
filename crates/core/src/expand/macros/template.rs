//! Templates: compiled once, to be [filled in](super::filling) at each evaluation.

use lather_syntax::{Bracket, Context, Identifier, Name, Shape, Span, Syntax};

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
    pub size: usize,
    /// The context of its stamped symbols, if it has any.
    pub own: Option<Context>,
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
    Sequence { bracket: Bracket, span: Span, pieces: &'a [Piece<'a>], is_simple: bool },
}

impl Piece<'_> {
    /// Whether it can be filled in without the expander: it always has the same shape, and needs
    /// no context but the usual three.
    #[inline]
    pub fn is_simple(&self) -> bool {
        match *self {
            Piece::Literal(_) | Piece::Hole(_) => true,
            Piece::Symbol { hygiene, .. } => hygiene != Hygiene::Planted,
            Piece::Splice(..) => false,
            Piece::Sequence { is_simple, .. } => is_simple,
        }
    }
}

/// Which context a template's symbol gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hygiene {
    Stamped,
    /// `?=it`, `'it`
    Caller,
    /// `it#`
    Fresh,
    /// Stamped too, but another macro put it in the template, so it has another parent.
    Planted,
}

struct Compiling<'a> {
    special: Special,
    /// The context of the quote itself. Any other name in it was planted there.
    own: Context,
    holes: Vec<&'a Syntax<'a>>,
    splices: Vec<bool>,
    size: usize,
    has_own_names: bool,
    has_fresh_names: bool,
}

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
            has_own_names: false,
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
            own: compiling.has_own_names.then_some(compiling.own),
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
        let is_simple = bracket != Bracket::Map && pieces.iter().all(Piece::is_simple);
        Ok(Piece::Sequence {
            bracket,
            span: form.site.span,
            pieces: self.slice(&pieces),
            is_simple,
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
            _ if name.context != compiling.own => Hygiene::Planted,
            Special::Quote | Special::Quasiquote => Hygiene::Caller,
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
        compiling.has_own_names |= hygiene == Hygiene::Stamped;
        if hygiene != Hygiene::Fresh {
            let module = self.module();
            self.modules[module].spelled.insert(self.names.head(name.name));
        }
        Piece::Symbol { written, name, hygiene }
    }
}
