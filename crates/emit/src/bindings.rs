//! The variables of the JavaScript being made, the program's and our own, and their spellings.
//!
//! Slots count from 0 in the order that lowering meets them, so nothing here depends on the order
//! of the expander's ids.

use std::num::NonZeroU32;
use std::rc::Rc;

use lather_syntax::Name;
use rustc_hash::FxHashMap;

use crate::Tables;
use crate::ir::{Author, VariableId};
use crate::spelling::{is_reserved, js_spelling, preferred_name};

/// The id of a variable or label in the emitted JavaScript.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(NonZeroU32);

/// An interned JavaScript name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WordId(u32);

impl Slot {
    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// A variable's priority for its name. On a clash, the variable with the earlier claim keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// A global of a script, whose name is not ours to choose.
    Fixed,
    /// The user's function or class, whose name shows at run time.
    UserDefinition,
    User,
    Macro,
    Library,
    Temporary,
}

/// The name and properties of one [`Slot`].
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    /// The variable's preferred name, and once it is named, its final name.
    pub word: WordId,
    /// The variable's name in the source, unless a macro or the compiler made it up.
    original: Option<Name>,
    pub claim: Claim,
    /// Whether the variable can be declared with `const`.
    pub is_constant: bool,
    /// Whether reading the variable later than the program did gives the same value.
    pub is_stable: bool,
    pub is_named: bool,
}

/// The text and properties of an interned JavaScript name.
#[derive(Default)]
pub struct Word {
    pub text: Rc<str>,
    pub is_reserved: bool,
    /// Whether the name was made by adding a suffix to another.
    is_variant: bool,
    /// Whether the name stands for one that JavaScript cannot spell.
    is_respelling: bool,
    variants: Vec<WordId>,
    last_suffix: u32,
}

/// A sparse table by index that allocates only the pages in use, as a small script touches few of a
/// large compilation's variables.
struct Sparse<T>(Vec<Option<Box<[Option<T>; PAGE]>>>);

const PAGE: usize = 128;

impl<T: Copy> Sparse<T> {
    #[inline]
    fn get(&self, index: usize) -> Option<T> {
        self.0.get(index / PAGE)?.as_ref()?[index % PAGE]
    }

    #[inline]
    fn set(&mut self, index: usize, value: T) {
        if self.0.len() <= index / PAGE {
            self.0.resize_with(index / PAGE + 1, || None);
        }
        self.0[index / PAGE].get_or_insert_with(|| Box::new([None; PAGE]))[index % PAGE] =
            Some(value);
    }
}

/// The JavaScript variables of the program being emitted, and their names.
pub struct Bindings {
    bindings: Vec<Binding>,
    slots: Sparse<Slot>,
    words: Vec<Word>,
    by_text: FxHashMap<Rc<str>, WordId>,
    by_name: Sparse<WordId>,
    private_names: FxHashMap<Box<str>, WordId>,
    private_uses: FxHashMap<u32, usize>,
    /// The variables that were used without a declaration.
    pub free: Vec<(VariableId, Slot)>,
    /// The non-standard globals that were used.
    pub globals: Vec<WordId>,
    /// Whether a clash that was found later invalidates a name that is already printed.
    pub is_stale: bool,
}

impl Bindings {
    pub fn new() -> Bindings {
        Bindings {
            bindings: Vec::new(),
            slots: Sparse(Vec::new()),
            words: Vec::new(),
            by_text: FxHashMap::default(),
            by_name: Sparse(Vec::new()),
            private_names: FxHashMap::default(),
            private_uses: FxHashMap::default(),
            free: Vec::new(),
            globals: Vec::new(),
            is_stale: false,
        }
    }

    /// Forgets the variables but keeps the interned names, so that no suffix produces one of those
    /// again.
    pub fn start_over(&mut self) {
        self.bindings.clear();
        self.slots.0.clear();
        self.free.clear();
        self.is_stale = false;
        for word in &mut self.words {
            word.variants.clear();
            word.last_suffix = 0;
        }
    }

    /// Makes room for a large module, many of whose top-level items have a name of their own.
    pub fn reserve(&mut self, variables: usize, items: usize) {
        let _ = (self.bindings.try_reserve(variables), self.words.try_reserve(items));
        let _ = self.by_text.try_reserve(items / 2);
    }

    pub fn count(&self) -> usize {
        self.bindings.len()
    }

    /// Gives the variable a new slot. Code that is lowered twice thus declares two variables.
    pub fn declare(&mut self, variable: VariableId, tables: Tables) -> Slot {
        let entry = tables.variable(variable);
        let claim = match entry.author {
            Author::User => Claim::User,
            Author::Macro => Claim::Macro,
            Author::Library => Claim::Library,
        };
        // The library's names are spelled by a rule of their own.
        let key = entry.name.index() * 2 + usize::from(claim == Claim::Library);
        let word = self.by_name.get(key).unwrap_or_else(|| {
            let preferred = preferred_name(variable, tables);
            let word = self.intern(&preferred);
            self.words[word.index()].is_respelling |= preferred != tables.names.text(entry.name);
            self.by_name.set(key, word);
            word
        });
        let is_constant = !entry.assigned;
        let original = (claim != Claim::Macro).then_some(entry.name);
        let slot = self.add(Binding {
            word,
            original,
            claim,
            is_constant,
            is_stable: is_constant,
            is_named: false,
        });
        self.redirect(variable, slot);
        slot
    }

    /// Makes later uses of the variable mean `slot`.
    pub fn redirect(&mut self, variable: VariableId, slot: Slot) {
        self.slots.set(variable.0 as usize, slot);
    }

    #[inline]
    pub fn slot(&mut self, variable: VariableId, tables: Tables) -> Slot {
        self.slots.get(variable.0 as usize).unwrap_or_else(|| self.declare_free(variable, tables))
    }

    /// Declares a variable that code outside this program may assign.
    pub fn declare_shared(&mut self, variable: VariableId, tables: Tables) -> Slot {
        let slot = self.declare(variable, tables);
        let binding = &mut self[slot];
        binding.is_stable &= binding.claim == Claim::Library;
        slot
    }

    #[cold]
    pub fn declare_free(&mut self, variable: VariableId, tables: Tables) -> Slot {
        let slot = self.declare_shared(variable, tables);
        self[slot].claim = Claim::Fixed;
        self.free.push((variable, slot));
        slot
    }

    /// Declares a compiler temporary that is assigned once.
    pub fn temporary(&mut self, word: WordId) -> Slot {
        let claim = Claim::Temporary;
        self.add(Binding {
            word,
            original: None,
            claim,
            is_constant: true,
            is_stable: true,
            is_named: false,
        })
    }

    #[inline]
    fn add(&mut self, binding: Binding) -> Slot {
        self.bindings.push(binding);
        Slot(NonZeroU32::MIN.saturating_add(self.bindings.len() as u32 - 1))
    }

    #[inline]
    pub fn name(&self, slot: Slot) -> &str {
        &self[self[slot].word].text
    }

    pub fn intern(&mut self, text: &str) -> WordId {
        let Some(&id) = self.by_text.get(text) else { return self.add_word(text, false) };
        if std::mem::take(&mut self.words[id.index()].is_variant) {
            self.is_stale = true;
        }
        id
    }

    fn add_word(&mut self, text: &str, is_variant: bool) -> WordId {
        let id = WordId(self.words.len() as u32);
        let text: Rc<str> = text.into();
        let is_reserved = is_reserved(&text);
        self.by_text.insert(Rc::clone(&text), id);
        self.words.push(Word { text, is_reserved, is_variant, ..Word::default() });
        id
    }

    /// A suffixed variant of a name: `x_2`, `x_3` and so on, skipping any that a variable prefers.
    /// The variants of a reserved word start with one like `class_`.
    pub fn variant(&mut self, of: WordId, index: usize) -> WordId {
        while self[of].variants.len() <= index {
            let word = &mut self.words[of.index()];
            word.last_suffix += 1;
            let text = match word.last_suffix {
                1 if word.is_reserved => format!("{}_", word.text),
                1 => continue,
                suffix => format!("{}_{suffix}", word.text),
            };
            let variant = match self.by_text.get(text.as_str()) {
                None => self.add_word(&text, true),
                Some(&known) if self[known].is_variant => known,
                Some(_) => continue,
            };
            self.words[of.index()].variants.push(variant);
        }
        self[of].variants[index]
    }

    /// The JavaScript spelling of a private name. `#a-b` and `#a_b` stay distinct.
    pub fn private_name(&mut self, name: &str) -> &str {
        if !self.private_names.contains_key(name) {
            let mut word = self.intern(&js_spelling(name));
            if name == "constructor" {
                word = self.intern("constructor_");
            }
            while self.private_uses.contains_key(&word.0) {
                let uses = self.private_uses.entry(word.0).or_default();
                *uses += 1;
                let text = format!("{}_{uses}", self.words[word.index()].text);
                word = self.intern(&text);
            }
            self.private_uses.insert(word.0, 1);
            self.private_names.insert(name.into(), word);
        }
        &self[self.private_names[name]].text
    }
}

/// The final names of slots, which are all that the printer needs of the [`Bindings`].
#[derive(Default)]
pub struct SlotNames {
    words: Vec<Box<str>>,
    /// For each slot, its name in JavaScript and in the source.
    slots: Vec<(WordId, Option<Name>)>,
    /// For each slot, whether those two differ.
    is_renamed: Vec<bool>,
}

/// A cursor over the bindings that have been passed on as [`SlotNames`].
#[derive(Clone, Copy, Default)]
pub struct Passed {
    words: usize,
    slots: usize,
}

impl Bindings {
    /// The names chosen since `passed`, which this advances. A name never changes once its chunk is
    /// named.
    pub fn names_since(&self, passed: &mut Passed) -> SlotNames {
        let now = Passed { words: self.words.len(), slots: self.bindings.len() };
        let Passed { words, slots } = std::mem::replace(passed, now);
        let bindings = &self.bindings[slots..];
        let is_renamed = |it: &Binding| self[it.word].is_variant || self[it.word].is_respelling;
        SlotNames {
            words: self.words[words..].iter().map(|word| Box::from(&*word.text)).collect(),
            slots: bindings.iter().map(|it| (it.word, it.original)).collect(),
            is_renamed: bindings.iter().map(is_renamed).collect(),
        }
    }
}

impl SlotNames {
    pub fn reserve(&mut self, variables: usize) {
        let _ = self.slots.try_reserve(variables);
    }

    pub fn extend(&mut self, later: SlotNames) {
        self.words.extend(later.words);
        self.slots.extend(later.slots);
        self.is_renamed.extend(later.is_renamed);
    }

    #[inline]
    pub fn of(&self, slot: Slot) -> &str {
        &self.words[self.slots[slot.index()].0.index()]
    }

    /// The name that a variable has in the source.
    pub fn original(&self, slot: Slot) -> Option<Name> {
        self.slots[slot.index()].1
    }

    /// The name that a variable has in the source, if it has another in JavaScript.
    #[inline]
    pub fn renamed_from(&self, slot: Slot) -> Option<Name> {
        if self.is_renamed[slot.index()] { self.original(slot) } else { None }
    }
}

impl WordId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl std::ops::Index<Slot> for Bindings {
    type Output = Binding;

    #[inline]
    fn index(&self, slot: Slot) -> &Binding {
        &self.bindings[slot.index()]
    }
}

impl std::ops::IndexMut<Slot> for Bindings {
    #[inline]
    fn index_mut(&mut self, slot: Slot) -> &mut Binding {
        &mut self.bindings[slot.index()]
    }
}

impl std::ops::Index<WordId> for Bindings {
    type Output = Word;

    #[inline]
    fn index(&self, word: WordId) -> &Word {
        &self.words[word.index()]
    }
}
