//! From a quoted form to its [`Template`].

use lather_model::{Outcome, Piece, Problem, Special, SymbolMark, Template, type_words};
use lather_syntax::{Bracket, Context, Identifier, Name, Namespace, Shape, Spelling, Syntax};

use crate::Expander;
use crate::effects::Effect;
use crate::expression::Form;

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
    /// Compiles a quoted form, and returns its template and the forms in its holes.
    pub(crate) fn compile_template(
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
            environment: self.template_scope(),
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
        let mut mark = match compiling.special {
            _ if name.context != compiling.own => SymbolMark::Planted,
            Special::Quote | Special::Quasiquote => SymbolMark::Caller,
            _ => SymbolMark::Stamped,
        };
        if let Some(bare) = text.strip_prefix("?=").filter(|bare| has_marks && !bare.is_empty()) {
            (name.name, mark) = (self.program.names.intern(bare), SymbolMark::Caller);
        } else if let Some(bare) =
            head.strip_suffix('#').filter(|bare| has_marks && !bare.is_empty())
        {
            let bare = [bare, self.names.tail(name.name)].concat();
            (name.name, mark) = (self.program.names.intern(&bare), SymbolMark::Fresh);
            compiling.has_fresh_names = true;
        }
        compiling.has_own_names |= mark == SymbolMark::Stamped;
        if mark != SymbolMark::Fresh {
            self.note(Effect::Spelled(self.module(), self.names.head(name.name)));
        }
        if self.names.spelling(name.name) == Spelling::Typed {
            self.spell_types(self.names.tail(name.name));
        }
        Piece::Symbol { written, name, mark }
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
