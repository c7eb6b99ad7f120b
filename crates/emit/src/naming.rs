//! Chooses the JavaScript names: each variable's own spelling, unless there is a real clash.
//!
//! One walk keeps, for each word, a stack of the variables in scope that want it. Two of them in
//! one scope clash, and so does a use with whatever is above its variable on the stack. The weaker
//! claim loses and leaves the stack, so the work is linear. The losers then get suffixes.
//!
//! A module is named chunk by chunk. If a variable of an earlier chunk loses, the bindings are
//! marked stale, and a second run that remembers the losers gets every name right.

use lather_syntax::stack::deeper;

use crate::bindings::{Bindings, Claim, Slot, WordId};
use crate::js::{
    ArrayPattern, Body, Class, Element, Function, Head, Js, Key, Node, Pattern, StatementKind,
};

/// The pass that gives each variable a JavaScript name that no other shadows.
#[derive(Default)]
pub struct Namer {
    /// The use of each name, indexed by [`WordId`].
    words: Vec<Usage>,
    /// Whether each variable has lost its preferred name in a clash, indexed by [`Slot`].
    has_lost: Vec<bool>,
    /// The declarations of the open scopes.
    open: Vec<Declared>,
    /// The index in `open` at which the innermost scope starts, unless it is the top level.
    scope_start: Option<usize>,
    /// The scopes and declarations of this chunk, in order.
    events: Vec<Event>,
}

/// The variables, labels and globals that use one name.
#[derive(Clone, Copy, Default)]
struct Usage {
    /// The innermost declaration of this name, as an index into `open`.
    top: Option<u32>,
    suffixes: u32,
    labels: u32,
    is_global: bool,
}

/// A declaration in an open scope, linked to the one of the same name that it shadows.
#[derive(Clone, Copy)]
struct Declared {
    slot: Slot,
    word: WordId,
    below: Option<u32>,
}

/// An entry in the log of a chunk's scopes and declarations.
#[derive(Clone, Copy)]
enum Event {
    Enter,
    Leave,
    Declare(Slot),
    EnterLabel(Slot),
}

impl Namer {
    /// Resets the namer, but remembers which variables lost their preferred names.
    pub fn start_over(&mut self) {
        *self = Namer { has_lost: std::mem::take(&mut self.has_lost), ..Namer::default() };
    }

    /// Declares a top-level variable ahead of the chunk that holds its declaration.
    pub fn announce(&mut self, slot: Slot, bindings: &mut Bindings) {
        self.has_lost.resize(self.has_lost.len().max(bindings.count()), false);
        Walk { namer: self, bindings }.declare(slot);
    }

    /// Finds the clashes in some top-level statements. `announced` counts the slots announced.
    pub fn visit(&mut self, body: Body, announced: usize, bindings: &mut Bindings) {
        self.has_lost.resize(self.has_lost.len().max(bindings.count()), false);
        Walk { namer: self, bindings }.statements(body, announced);
    }

    /// Names all that was declared since the last call.
    pub fn assign(&mut self, bindings: &mut Bindings) {
        enum Undo {
            Scope,
            Label(WordId),
            Suffix(WordId),
        }
        let mut undo = Vec::new();
        let mut events = std::mem::take(&mut self.events);
        for event in events.drain(..) {
            match event {
                Event::Enter => undo.push(Undo::Scope),
                Event::Declare(slot) => {
                    let word = bindings[slot].word;
                    if self.has_lost[slot.index()] {
                        let usage = self.usage(word);
                        bindings[slot].word = bindings.variant(word, usage.suffixes as usize);
                        usage.suffixes += 1;
                        undo.push(Undo::Suffix(word));
                    }
                    bindings[slot].is_named = true;
                }
                Event::EnterLabel(slot) => {
                    let word = bindings[slot].word;
                    let usage = self.usage(word);
                    let taken = usage.labels as usize + usize::from(bindings[word].is_reserved);
                    if taken > 0 {
                        bindings[slot].word = bindings.variant(word, taken - 1);
                    }
                    usage.labels += 1;
                    undo.push(Undo::Label(word));
                }
                Event::Leave => loop {
                    match undo.pop() {
                        Some(Undo::Label(word)) => self.usage(word).labels -= 1,
                        Some(Undo::Suffix(word)) => self.usage(word).suffixes -= 1,
                        Some(Undo::Scope) | None => break,
                    }
                },
            }
        }
        self.events = events;
    }

    #[inline]
    fn usage(&mut self, word: WordId) -> &mut Usage {
        if self.words.len() <= word.index() {
            self.words.resize(word.index() + 1, Usage::default());
        }
        &mut self.words[word.index()]
    }
}

/// The traversal of a JavaScript tree that finds name clashes.
struct Walk<'w> {
    namer: &'w mut Namer,
    bindings: &'w mut Bindings,
}

impl Walk<'_> {
    fn scope(&mut self, inside: impl FnOnce(&mut Self)) {
        let start = self.namer.open.len();
        let outer_start = self.namer.scope_start.replace(start);
        self.namer.events.push(Event::Enter);
        deeper(|| inside(self));
        self.namer.events.push(Event::Leave);
        for index in (start..self.namer.open.len()).rev() {
            let Declared { word, below, .. } = self.namer.open[index];
            let usage = self.namer.usage(word);
            if usage.top == Some(index as u32) {
                usage.top = below;
            }
        }
        self.namer.open.truncate(start);
        self.namer.scope_start = outer_start;
    }

    /// The innermost variable that still holds the name `word`, and its index in `open`.
    #[inline(always)]
    fn holder(&mut self, word: WordId) -> Option<(usize, Slot)> {
        loop {
            let index = self.namer.usage(word).top? as usize;
            let Declared { slot, below, .. } = self.namer.open[index];
            if !self.namer.has_lost[slot.index()] {
                return Some((index, slot));
            }
            self.namer.usage(word).top = below;
        }
    }

    fn lose(&mut self, slot: Slot) {
        self.namer.has_lost[slot.index()] = true;
        self.bindings.is_stale |= self.bindings[slot].is_named;
    }

    fn declare(&mut self, slot: Slot) {
        let binding = self.bindings[slot];
        if binding.claim == Claim::Fixed {
            return;
        }
        self.namer.events.push(Event::Declare(slot));
        let word = binding.word;
        // An earlier chunk may have used the global that a top-level variable would hide.
        let hides_global = self.namer.scope_start.is_none() && self.namer.usage(word).is_global;
        if self.bindings[word].is_reserved || hides_global {
            self.lose(slot);
        }
        if self.namer.has_lost[slot.index()] {
            return;
        }
        if let Some((index, rival)) = self.holder(word)
            && index >= self.namer.scope_start.unwrap_or(0)
        {
            if self.bindings[rival].claim <= binding.claim {
                return self.lose(slot);
            }
            self.lose(rival);
        }
        let index = self.namer.open.len() as u32;
        let below = self.namer.usage(word).top.replace(index);
        self.namer.open.push(Declared { slot, word, below });
    }

    #[inline(always)]
    fn mention(&mut self, slot: Slot) {
        let Namer { words, open, .. } = &*self.namer;
        let top = words.get(self.bindings[slot].word.index()).and_then(|usage| usage.top);
        if top.is_none_or(|top| open[top as usize].slot != slot) {
            self.mention_with_rivals(slot);
        }
    }

    #[inline(never)]
    fn mention_with_rivals(&mut self, slot: Slot) {
        let binding = self.bindings[slot];
        if binding.claim == Claim::Fixed {
            return self.global(binding.word);
        }
        while !self.namer.has_lost[slot.index()]
            && let Some((_, inner)) = self.holder(binding.word)
            && inner != slot
        {
            self.lose(if self.bindings[inner].claim < binding.claim { slot } else { inner });
        }
    }

    fn global(&mut self, word: WordId) {
        self.namer.usage(word).is_global = true;
        while let Some((_, slot)) = self.holder(word) {
            self.lose(slot);
        }
    }

    fn block(&mut self, body: Body) {
        if !body.is_empty() {
            self.scope(|walk| walk.statements(body, 0));
        }
    }

    fn statements(&mut self, body: Body, announced: usize) {
        let mut declare = |slot: Slot| {
            if slot.index() >= announced {
                self.declare(slot);
            }
        };
        for statement in body {
            match statement.kind {
                StatementKind::Declare(_, (pattern, _)) => pattern.for_each_slot(&mut declare),
                StatementKind::Reserve(slot)
                | StatementKind::Function(&Function { name: Some(slot), .. })
                | StatementKind::Class(&Class { name: Some(slot), .. }) => declare(slot),
                _ => {}
            }
        }
        body.iter().for_each(|statement| self.statement(statement.kind));
    }

    fn statement(&mut self, kind: StatementKind) {
        match kind {
            StatementKind::Expression(value)
            | StatementKind::Return(value)
            | StatementKind::Throw(value) => {
                self.expression(value);
            }
            StatementKind::Declare(_, (pattern, value)) => {
                self.pattern(*pattern);
                self.expression(value);
            }
            StatementKind::Reserve(_)
            | StatementKind::Break(_)
            | StatementKind::Continue(_)
            | StatementKind::Directive(_)
            | StatementKind::Debugger => {}
            StatementKind::Function(function) => self.function(function),
            StatementKind::Class(class) => self.class(class),
            StatementKind::Block(body) => self.block(body),
            StatementKind::If(branch) => {
                self.expression(&branch.test);
                self.block(branch.consequent);
                self.block(branch.alternative);
            }
            StatementKind::Switch(switch) => {
                self.mention(switch.selector);
                switch.cases.iter().for_each(|case| self.block(case));
            }
            StatementKind::Try(attempt) => {
                self.block(attempt.body);
                if let Some((variable, handler)) = attempt.handler {
                    self.scope(|walk| {
                        variable.into_iter().for_each(|slot| walk.declare(slot));
                        walk.statements(handler, 0);
                    });
                }
                attempt.finalizer.into_iter().for_each(|finalizer| self.block(finalizer));
            }
            StatementKind::Loop(repeated) => self.scope(|walk| {
                walk.namer.events.extend(repeated.label.map(Event::EnterLabel));
                match repeated.head {
                    Head::While(test) => walk.expression(&test),
                    Head::Count(slot, parts) => {
                        walk.declare(slot);
                        parts.iter().for_each(|part| walk.expression(part));
                    }
                    Head::Each { pattern, iterable, .. } => {
                        pattern.for_each_slot(&mut |slot| walk.declare(slot));
                        walk.pattern(pattern);
                        walk.expression(&iterable);
                    }
                }
                walk.block(repeated.body);
            }),
            StatementKind::Labeled(label, body) => self.scope(|walk| {
                walk.namer.events.push(Event::EnterLabel(label));
                walk.statements(body, 0);
            }),
        }
    }

    #[inline]
    fn expression(&mut self, js: &Js) {
        match js.node {
            Node::Variable(slot) | Node::Increment(slot) => self.mention(slot),
            _ if js.is_constant() => {}
            _ => deeper(|| self.compound(js)),
        }
    }

    fn compound(&mut self, js: &Js) {
        match js.node {
            Node::Global(name) => {
                let word = self.bindings.intern(name);
                self.global(word);
            }
            Node::Function(function) => self.scope(|walk| {
                function.name.into_iter().for_each(|name| walk.declare(name));
                walk.function(function);
            }),
            Node::Class(class) => self.scope(|walk| {
                class.name.into_iter().for_each(|name| walk.declare(name));
                walk.class(class);
            }),
            Node::Destructure((pattern, value)) => {
                self.pattern(*pattern);
                self.expression(value);
            }
            _ => js.for_each_operand(|operand| self.expression(operand)),
        }
    }

    /// Visits a function. Its parameters and body are one scope, as `let` cannot declare a
    /// parameter again.
    fn function(&mut self, function: &Function) {
        self.scope(|walk| {
            let parameters = Pattern::Array(&function.parameters);
            parameters.for_each_slot(&mut |slot| walk.declare(slot));
            walk.elements(&function.parameters);
            walk.statements(function.body, 0);
        });
    }

    fn class(&mut self, class: &Class) {
        class.parent.iter().for_each(|parent| self.expression(parent));
        for member in class.members {
            self.key(member.key);
            member.value.iter().for_each(|value| self.expression(value));
        }
    }

    fn pattern(&mut self, pattern: Pattern) {
        match pattern {
            Pattern::Skip => {}
            Pattern::Variable(slot) => self.mention(slot),
            Pattern::Array(array) => deeper(|| self.elements(array)),
            Pattern::Object(object) => deeper(|| {
                for (key, element) in object.properties {
                    self.key(*key);
                    self.element(element);
                }
                object.rest.into_iter().for_each(|rest| self.mention(rest));
            }),
        }
    }

    fn elements(&mut self, array: &ArrayPattern) {
        array.elements.iter().for_each(|element| self.element(element));
        array.rest.into_iter().for_each(|rest| self.pattern(rest));
    }

    fn element(&mut self, element: &Element) {
        self.pattern(element.pattern);
        element.default.into_iter().for_each(|default| self.expression(default));
    }

    fn key(&mut self, key: Key) {
        if let Key::Computed(key) = key {
            self.expression(key);
        }
    }
}
