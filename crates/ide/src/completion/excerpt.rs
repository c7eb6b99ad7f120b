//! The part of a large module that a completion needs, as a shorter text that means the same.
//!
//! Most of a module is functions, and statements that declare nothing. Those are left out on a
//! guess, which the expansion of the excerpt then checks. If the guess was wrong the excerpt is
//! widened and expanded again:
//!
//! - A name is interned before it can be looked up, even one that a macro computes. So a function
//!   whose name was never interned made no difference.
//! - A function's signature is enough, unless its definition was demanded, as a macro's helper is.
//! - A statement declares nothing, unless its head has proved to be a macro.

use lather_model::{DefinitionState, Demand, Meaning, ModuleId, Special};
use lather_syntax::{Identifier, language_line};
use rustc_hash::FxHashMap;

use super::matching::{BEST_MATCHES, LONGEST_LIST, best_first};
use super::pieces::{FUNCTION_WORDS, Piece, PieceCache, Role};
use super::{CompletionRequest, ends_word, without_marks};

/// What stands for the body of a function. Nothing binds it, so no macro can run that function.
const NO_BODY: &str = "latherOmittedBody";

/// How often an excerpt is widened by what it lacks, before it becomes the whole text.
const MOST_WIDENINGS: usize = 6;

/// A choice of how much to keep of each top-level form of a module.
pub struct Excerpt<'t> {
    pieces: Vec<Piece<'t>>,
    /// How much is kept of each piece.
    kept: Vec<Kept>,
    /// The piece that declares each function.
    functions: FxHashMap<&'t str, usize>,
    widenings: usize,
}

/// How much of a piece an excerpt has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kept {
    Nothing,
    Signature,
    Whole,
}

impl<'t> Excerpt<'t> {
    /// The first guess at what a request needs.
    pub fn new(
        request: &'t CompletionRequest,
        cache: &mut PieceCache,
        max_nesting: usize,
    ) -> Excerpt<'t> {
        let pieces = match language_line(&request.text) {
            // A language may give any text any meaning.
            Some(line) if line.edition_name().is_none() => {
                vec![Piece { text: &request.text, role: Role::Other }]
            }
            _ => cache.pieces(&request.text, max_nesting),
        };
        let mut functions = FxHashMap::with_capacity_and_hasher(pieces.len(), Default::default());
        let (mut kept, mut start) = (Vec::with_capacity(pieces.len()), 0);
        for (index, piece) in pieces.iter().enumerate() {
            let has_cursor = (start..start + piece.text.len()).contains(&request.probe_at);
            let is_repeated = piece
                .function_name()
                .is_some_and(|name| *functions.entry(name).or_insert(index) < index);
            let is_needed = has_cursor || is_repeated || piece.role == Role::Other;
            kept.push(if is_needed { Kept::Whole } else { Kept::Nothing });
            start += piece.text.len();
        }
        let mut excerpt = Excerpt { pieces, kept, functions, widenings: 0 };
        if !excerpt.functions.is_empty() {
            excerpt.keep_likely_signatures(request);
        }
        excerpt
    }

    /// Keeps the signatures of the functions that the kept text mentions, and of those to offer.
    fn keep_likely_signatures(&mut self, request: &'t CompletionRequest) {
        let whole = self.pieces.iter().zip(&self.kept).filter(|(_, kept)| **kept == Kept::Whole);
        let mut names: Vec<&str> = whole.flat_map(|(piece, _)| words(piece.text)).collect();
        let latest_first = self.pieces.iter().rev().filter_map(Piece::function_name);
        match &request.receiver {
            Some(receiver) => names.extend(words(receiver)),
            None if self.functions.len() <= LONGEST_LIST => names.extend(latest_first),
            None => names.extend(best_first(&request.typed, latest_first).take(BEST_MATCHES)),
        }
        for index in names.into_iter().filter_map(|name| self.functions.get(name)) {
            self.kept[*index] = self.kept[*index].max(Kept::Signature);
        }
    }

    /// The text to expand.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for (piece, kept) in self.pieces.iter().zip(&self.kept) {
            match (kept, &piece.role) {
                (Kept::Nothing, _) => {}
                (Kept::Signature, &Role::Function { body: Some(body), is_exported, .. }) => {
                    let end = if is_exported { "))\n" } else { ")\n" };
                    text.extend([&piece.text[..body], " ", NO_BODY, end]);
                }
                _ => text.push_str(piece.text),
            }
        }
        text
    }

    /// How many functions the text leaves out.
    pub fn omitted_functions(&self) -> usize {
        self.functions.values().filter(|&&index| self.kept[index] == Kept::Nothing).count()
    }

    /// Adds what the expansion of [`Excerpt::text`] has lacked, and returns whether it lacked
    /// anything. If so, that expansion is not to be trusted.
    pub fn widen(&mut self, program: &mut dyn Demand) -> bool {
        if self.kept.iter().all(|&kept| kept == Kept::Whole) {
            return false;
        }
        let before = self.kept.clone();
        self.keep_what_was_used(program);
        self.keep_macro_calls(program);
        self.widenings += 1;
        let is_rebound = |word| !is_special_form(program, word);
        if self.kept != before && self.widenings > MOST_WIDENINGS
            || FUNCTION_WORDS.into_iter().any(is_rebound)
        {
            self.kept.fill(Kept::Whole);
        }
        self.kept != before
    }

    /// Keeps the signature of each function that was named, and all of each that was demanded.
    fn keep_what_was_used(&mut self, program: &dyn Demand) {
        let module = &program.modules[ModuleId::ENTRY];
        let mut demanded = Vec::new();
        for (&text, &index) in &self.functions {
            let Some(name) = program.names.find(text) else { continue };
            let binding =
                program.scopes.bound_in(module.scope, Identifier { name, context: module.context });
            let definition = binding.and_then(|binding| program.scopes[binding].definition);
            let is_demanded = definition.is_some_and(|id| {
                !matches!(program.definitions[id].state, DefinitionState::Waiting)
            });
            self.kept[index] = self.kept[index].max(Kept::Signature);
            demanded.extend(is_demanded.then_some(index));
        }
        // What a demanded function mentions is likely to be demanded next.
        while let Some(index) = demanded.pop() {
            if std::mem::replace(&mut self.kept[index], Kept::Whole) != Kept::Whole {
                let mentioned = words(self.pieces[index].text);
                demanded.extend(mentioned.filter_map(|word| self.functions.get(word)));
            }
        }
    }

    /// Keeps each statement whose head may make it a declaration.
    fn keep_macro_calls(&mut self, program: &mut dyn Demand) {
        let mut verdicts = FxHashMap::default();
        for (piece, kept) in self.pieces.iter().zip(&mut self.kept) {
            if let Role::Statement { head } = &piece.role {
                let head = &piece.text[head.clone()];
                if !self.functions.contains_key(head)
                    && *verdicts.entry(head).or_insert_with(|| may_declare(program, head))
                {
                    *kept = Kept::Whole;
                }
            }
        }
    }
}

impl<'t> Piece<'t> {
    fn function_name(&self) -> Option<&'t str> {
        match &self.role {
            Role::Function { name, .. } => Some(&self.text[name.clone()]),
            _ => None,
        }
    }
}

/// Roughly the names that a text mentions. A mistake here costs only time.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(ends_word).filter_map(|token| without_marks(token).split('.').next())
}

/// What a name means at the top level: below all the module's declarations, and as a built-in,
/// which it still is above a variable of that name.
fn meanings<'a>(program: &mut dyn Demand<'a>, text: &str) -> [Option<Meaning<'a>>; 2] {
    let module = &program.modules[ModuleId::ENTRY];
    let (scope, context) = (module.scope, module.context);
    let name = program.intern(text);
    [program.scopes.bound_in(scope, Identifier { name, context }), program.builtin(name)].map(
        |found| {
            let target = program.follow(found?);
            Some(program.scopes[target].meaning)
        },
    )
}

/// Whether a word has only its built-in meaning.
fn is_special_form(program: &mut dyn Demand, word: &str) -> bool {
    matches!(meanings(program, word), [None, Some(Meaning::Special(_))])
}

/// Whether a top-level list with this head may declare a name.
fn may_declare(program: &mut dyn Demand, head: &str) -> bool {
    meanings(program, head).into_iter().flatten().any(|meaning| match meaning {
        Meaning::Macro { .. } => true,
        Meaning::Special(special) => Special::may_declare(special),
        _ => false,
    })
}
