//! A project as a value that can be edited, and the files that it amounts to.

use super::folder::Texts;
use super::menu::{Switch, TOPICS};
use std::collections::BTreeSet;

/// The modules `m0.lath`, `m1.lath` and so on, and the state of the shared files beside them.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub modules: Vec<Module>,
    flipped: BTreeSet<Switch>,
    shifted: BTreeSet<&'static str>,
    broken: BTreeSet<&'static str>,
    removed: BTreeSet<&'static str>,
}

/// A generated module.
#[derive(Clone, Debug)]
pub enum Module {
    /// Uses from the topics, and the numbers of the generated modules that it imports.
    Mixed { uses: Vec<&'static str>, imports: BTreeSet<usize> },
    /// One of a topic's whole modules.
    Whole(&'static str),
}

/// A change to a [`Plan`]. Making any but [`Edit::Repair`] a second time undoes it.
#[derive(Clone, Copy, Debug)]
pub enum Edit {
    Flip(Switch),
    /// Moves a shared file's text down by a line, which changes only positions.
    Shift(&'static str),
    /// Leaves a bracket open in a shared file.
    Break(&'static str),
    Remove(&'static str),
    /// Mends every broken file, and restores every removed one.
    Repair,
    /// Adds a use to a module, or drops it.
    Use {
        module: usize,
        text: &'static str,
    },
    /// Makes a module import another, or stop doing so.
    Import {
        module: usize,
        other: usize,
    },
}

impl Plan {
    pub fn new(modules: Vec<Module>) -> Plan {
        Plan { modules, ..Plan::default() }
    }

    /// The file names of the generated modules.
    pub fn entries(&self) -> Vec<String> {
        (0..self.modules.len()).map(|number| format!("m{number}.lath")).collect()
    }

    pub fn apply(&mut self, edit: Edit) {
        match edit {
            Edit::Flip(switch) => toggle(&mut self.flipped, switch),
            Edit::Shift(path) => toggle(&mut self.shifted, path),
            Edit::Break(path) => toggle(&mut self.broken, path),
            Edit::Remove(path) => toggle(&mut self.removed, path),
            Edit::Repair => (self.broken, self.removed) = Default::default(),
            Edit::Use { module, text } => {
                if let Module::Mixed { uses, .. } = &mut self.modules[module] {
                    match uses.iter().position(|&each| each == text) {
                        Some(place) => drop(uses.remove(place)),
                        None => uses.insert(0, text),
                    }
                }
            }
            Edit::Import { module, other } => {
                if let Module::Mixed { imports, .. } = &mut self.modules[module] {
                    toggle(imports, other);
                }
            }
        }
    }

    /// The text of every file in the project.
    pub fn texts(&self) -> Texts {
        let mut texts = Texts::new();
        for file in TOPICS.iter().flat_map(|topic| &topic.files) {
            let mut text = file.text(|switch| self.flipped.contains(&switch));
            if self.shifted.contains(file.path) {
                let has_language = text.starts_with("#lang");
                text.insert(if has_language { text.find('\n').unwrap() } else { 0 }, '\n');
            }
            if self.broken.contains(file.path) {
                text += "(";
            }
            if !self.removed.contains(file.path) {
                texts.insert(file.path.to_owned(), text);
            }
        }
        for (number, name) in self.entries().into_iter().enumerate() {
            texts.insert(name, self.module_text(number).replace("@I", &number.to_string()));
        }
        texts
    }

    fn module_text(&self, number: usize) -> String {
        let (uses, imports) = match &self.modules[number] {
            Module::Mixed { uses, imports } => (uses, imports),
            Module::Whole(text) => return format!("{text}\n"),
        };
        let mut lines = Vec::new();
        for line in uses.iter().flat_map(|text| text.lines()) {
            for line in one_name_each(line) {
                if !(line.starts_with("(import ") && lines.contains(&line)) {
                    lines.push(line);
                }
            }
        }
        lines.push("(export (fn own-@I [] @I))".to_owned());
        lines.push("(export (macro own-macro-@I [] (own-@I)))".to_owned());
        for &other in imports.iter().filter(|&&other| other != number) {
            lines.push(format!(r#"(import m{other} from "./m{other}.lath")"#));
            lines.push(match self.modules[other] {
                Module::Mixed { .. } => {
                    format!("(print (m{other}.own-macro-{other}) m{other}.own-{other})")
                }
                Module::Whole(_) => format!("(print m{other})"),
            });
        }
        lines.join("\n") + "\n"
    }
}

impl Module {
    /// A module with these uses, which imports no other generated module.
    pub fn using(uses: &[&'static str]) -> Module {
        Module::Mixed { uses: uses.to_vec(), imports: BTreeSet::new() }
    }
}

/// Splits an import of several names into an import of each, so that two uses can share one. Any
/// other line stays whole.
fn one_name_each(line: &str) -> Vec<String> {
    match line.strip_prefix("(import [").and_then(|rest| rest.split_once(']')) {
        Some((names, rest)) => {
            names.split(' ').map(|name| format!("(import [{name}]{rest}")).collect()
        }
        None => vec![line.to_owned()],
    }
}

fn toggle<T: Ord>(set: &mut BTreeSet<T>, item: T) {
    if !set.remove(&item) {
        set.insert(item);
    }
}
