//! The warnings found so far, and the one walk over a module's core.

use lather_emit::ir::{Block, Declaration, Expr, Kind, Pattern, Phase};
use lather_model::{
    BindingId, Demand, ModuleCore, ModuleId, Problem, Problems, Readiness, Warning,
};
use lather_syntax::{ExpansionId, Prefetcher, Site, Span, stack};
use rustc_hash::FxHashSet;

use crate::allowing::is_allowed;
use crate::editions::Scrutiny;
use crate::uses::Uses;

/// The most warnings that a module gets, unless the differences of the editions are being listed.
const MOST_WARNINGS: usize = 50;

/// The state of the search for one module's warnings.
pub(crate) struct Linter<'p, 'a> {
    pub program: &'p mut dyn Demand<'a>,
    pub scrutiny: Scrutiny,
    pub uses: Uses,
    /// The phase in which the core being walked runs.
    pub phase: Phase,
    /// The module's core, by the index of the written form that it came from.
    pub bodies: Vec<(usize, &'a [Expr<'a>])>,
    /// Whether any type has been written, in this module or in one that it has needed.
    has_annotations: bool,
    /// Whether the walk visits all core, or only what is notable. It needs all of it in the
    /// scope of a variable that may be unused.
    is_thorough: bool,
    /// The span of the module's whole text.
    text: Span,
    found: Problems,
    /// The place and code of each warning in `found`. A macro may repeat its argument.
    seen: FxHashSet<(Span, &'static str)>,
}

impl<'p, 'a> Linter<'p, 'a> {
    pub fn new(program: &'p mut dyn Demand<'a>) -> Self {
        let has_annotations = !program.types.parsed.is_empty();
        Linter {
            scrutiny: Scrutiny::of(program),
            uses: Uses::new(program),
            phase: Phase::RunTime,
            bodies: Vec::new(),
            has_annotations,
            is_thorough: has_annotations,
            text: program.entry_span(),
            found: Problems::new(),
            seen: FxHashSet::default(),
            program,
        }
    }

    pub fn finish(self) -> Problems {
        self.found
    }

    /// Whether the user wrote a form in this module, rather than a macro.
    pub fn is_written(&self, site: Site) -> bool {
        site.origin == ExpansionId::SOURCE && self.text.contains(site.span)
    }

    /// How many more warnings would be shown.
    pub fn room(&self) -> usize {
        match self.scrutiny {
            Scrutiny::Everything => usize::MAX,
            _ => MOST_WARNINGS - self.found.len(),
        }
    }

    /// Adds a warning, if it is about the user's own text and is not allowed there.
    #[cold]
    pub fn warn(&mut self, site: Site, warning: Warning) {
        let code = warning.code();
        if self.room() > 0
            && self.is_written(site)
            && self.seen.insert((site.span, code))
            && !is_allowed(self.program, ModuleId::ENTRY, site.span, code)
        {
            self.found.push((site, Problem::Warning(warning)));
        }
    }

    /// Walks the core of the module's forms, and then that of its macros.
    pub fn walk_module(&mut self, forms: &ModuleCore<'a>) {
        let (mut previous, mut prefetcher) = (None, Prefetcher::default());
        for (item, unit) in forms {
            let declared = item.definition.map(|id| self.program.definitions[id].declared);
            let own: &[BindingId] = declared.unwrap_or_default();
            let is_unused = matches!(own, [only] if !self.uses.contains(*only));
            unit.uses.iter().for_each(|&(used, _)| self.uses.insert(used));
            for core in unit.body {
                core.prefetch_next(&mut prefetcher);
                self.walk(core);
                if self.program.readiness(item) == Readiness::InTurn {
                    self.check_sequence(&mut previous, core);
                }
            }
            // A definition that only mentions itself is still unused.
            if is_unused {
                self.uses.remove(own[0]);
            }
            self.check_open_calls(unit.open_calls);
            self.bodies.push((item.order.parts().0, unit.body));
        }
        (self.phase, self.is_thorough) = (Phase::MacroTime, true);
        for id in self.program.modules[ModuleId::ENTRY].procedures.clone() {
            let core = self.program.alloc(self.program.macros.procedures[id].core);
            self.walk(core);
        }
    }

    #[inline(always)]
    fn walk(&mut self, core: &'a Expr<'a>) {
        match core.kind {
            _ if !self.is_thorough && !core.may_be_notable() => {}
            Kind::Variable(variable) => self.uses.insert(variable),
            Kind::Nil | Kind::Number(_) | Kind::String(_) | Kind::Global(_) => {}
            Kind::Binary(_, operands) | Kind::Logical(_, operands) => self.walk_all(operands),
            Kind::Block(block) => self.walk_block(block),
            _ => self.walk_compound(core),
        }
    }

    #[inline(never)]
    fn walk_all(&mut self, parts: &'a [Expr<'a>]) {
        stack::deeper(|| parts.iter().for_each(|part| self.walk(part)));
    }

    #[inline(never)]
    fn walk_block(&mut self, block: &'a Block<'a>) {
        let (mut previous, was_thorough) = (None, self.is_thorough);
        for core in block.body {
            self.check_sequence(&mut previous, core);
            if self.is_written(core.site) {
                self.is_thorough |= self.uses.watch_declared(core);
            }
        }
        self.uses.insert_result(block.body.last());
        self.walk_all(block.body);
        self.is_thorough = was_thorough;
    }

    #[inline(never)]
    fn walk_compound(&mut self, core: &'a Expr<'a>) {
        match core.kind {
            Kind::If([test, ..]) | Kind::While([test, _]) => self.check_test(test, core),
            Kind::Function(function) => {
                function.name.into_iter().for_each(|it| self.uses.insert(it))
            }
            Kind::Class(class) => class.name.into_iter().for_each(|it| self.uses.insert(it)),
            _ => {}
        }
        if self.has_annotations {
            self.check_annotations(core);
        }
        if self.scrutiny != Scrutiny::Nothing {
            self.check_guesses(core);
        }
        match core.kind {
            Kind::If(parts) => self.walk_all(parts),
            Kind::Call(parts) => self.walk_all(parts),
            Kind::Declare(Declaration { pattern: Pattern::Variable(_), value }) => {
                self.walk_all(std::slice::from_ref(value))
            }
            _ => stack::deeper(|| core.for_each_child(self.phase, |child| self.walk(child))),
        }
    }
}

/// Visits a piece of core and all the core inside it. `visit` returns whether to go inside.
pub(crate) fn search<'a>(
    core: &'a Expr<'a>,
    phase: Phase,
    mut visit: impl FnMut(&'a Expr<'a>) -> bool,
) {
    let mut waiting = vec![core];
    while let Some(core) = waiting.pop() {
        if visit(core) {
            core.for_each_child(phase, |child| waiting.push(child));
        }
    }
}
