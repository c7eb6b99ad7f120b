//! TypeScript declarations for a linked module.
//!
//! Whatever the program says, `tsc --strict` accepts the result: no text of the user's is copied
//! unread, and a type that cannot be shown to be valid is `any`, or is left for the reader
//! to find if it is from [outside](outside). Each declaration is private under
//! a name of its own, and one list at the end exports them.

#![forbid(unsafe_code)]

mod annotations;
mod classes;
mod functions;
mod globals;
mod interfaces;
mod members;
mod outside;

mod records;
mod text;
mod type_forms;
mod type_names;
mod values;

use std::collections::{BTreeMap, VecDeque};

use lather_emit::ir::{Class, Import, Module};
use lather_emit::js_spelling;
use lather_link::{Linked, VariableChanges};
use lather_model::{
    BindingId, Demand, ExportSource, ImplId, Imported, Layout, Meaning, ModuleId, RESERVED_PREFIX,
};
use lather_syntax::stack;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::annotations::AliasPosition;
use crate::text::{Namer, braced_list, export_name, quoted};

/// The stack that oxc needs to parse the longest annotation that it is given, however deep.
const STACK: usize = 64 << 20;

/// Writes the declarations of the module being compiled, as the text of a `.d.mts` file.
pub fn write<'a>(program: &mut dyn Demand<'a>, linked: &Linked<'a>, layout: &dyn Layout) -> String {
    let is_declared = |file: &&Imported| match file {
        Imported::Source(module) => layout.has_declarations(module),
        Imported::Asset(_) => false,
    };
    let mut writer = Writer {
        program,
        layout,
        built: linked.imports.iter().filter(is_declared).collect(),
        variables: &linked.variables,
        namer: Namer::default(),
        locals: FxHashMap::default(),
        waiting: VecDeque::new(),
        imports: BTreeMap::new(),
        foreign_imports: Vec::new(),
        statements: Vec::new(),
        mentions: FxHashMap::default(),
        class_names: FxHashMap::default(),
        additions: FxHashMap::default(),
        searched: FxHashSet::default(),
        fuel: 0,
    };
    stack::with_room(STACK, || writer.module(&linked.module))
}

struct Writer<'w, 'a> {
    program: &'w mut dyn Demand<'a>,
    layout: &'w dyn Layout,
    /// The Lather modules that the module's JavaScript imports, and that have declarations.
    built: FxHashSet<&'w Imported>,
    variables: &'w VariableChanges,
    namer: Namer,
    locals: FxHashMap<BindingId, String>,
    /// The bindings that have a local name and no declaration yet.
    waiting: VecDeque<BindingId>,
    /// The names to import, by specifier.
    imports: BTreeMap<String, Vec<String>>,
    /// The statements that import from modules which are not Lather's.
    foreign_imports: Vec<String>,
    statements: Vec<String>,
    /// For each alias, the aliases that it mentions outside members and functions.
    mentions: FxHashMap<BindingId, Vec<(BindingId, AliasPosition)>>,
    /// The variable that holds each class expression, by the name that the class has inside.
    class_names: FxHashMap<BindingId, BindingId>,
    /// What the impls of the modules `searched` add to each type.
    additions: FxHashMap<BindingId, Vec<(ImplId, &'a Class<'a>)>>,
    searched: FxHashSet<ModuleId>,
    /// How many more values may be looked into for the declaration being written.
    fuel: usize,
}

impl<'a> Writer<'_, 'a> {
    fn module(&mut self, module: &Module<'a>) -> String {
        let mut exports = Vec::new();
        for (name, binding) in self.exports(module) {
            let local = self.local(binding);
            exports.push(renaming(&local, &export_name(&name)));
        }
        while let Some(binding) = self.waiting.pop_front() {
            self.fuel = values::FUEL;
            let statement = match self.program.scopes[binding].meaning {
                Meaning::Type(id) => self.record_or_union(id),
                Meaning::Erased => self.alias(binding),
                _ => self.variable(binding),
            };
            self.statements.push(statement);
        }
        let import = |(specifier, names): (&String, &Vec<String>)| {
            format!("import {} from {};", braced_list(names), quoted(specifier))
        };
        let imports =
            Vec::from_iter(self.imports.iter().map(import).chain(self.foreign_imports.drain(..)))
                .join("\n");
        let exports = format!("export {};", braced_list(&exports));
        let stars = module.imports.iter().filter(|import| import.exports_all).map(star_export);
        let stars = Vec::from_iter(stars).join("\n");
        let parts = [imports].into_iter().chain(self.statements.drain(..)).chain([stars, exports]);
        let text = Vec::from_iter(parts.filter(|part| !part.is_empty())).join("\n\n") + "\n";
        outside::with_ignore_comments(&text)
    }

    /// The JavaScript's exports that are meant for people, and the types.
    fn exports(&mut self, module: &Module<'a>) -> Vec<(String, BindingId)> {
        let program = &mut *self.program;
        // What stands in for a function that exists only at macro time is in a scope of its own.
        let mut exports: Vec<(String, BindingId)> = (module.exports.iter())
            .filter(|export| program.scopes.is_top_level(export.variable))
            .filter(|export| !export.name.starts_with(RESERVED_PREFIX))
            .map(|export| (export.name.clone(), export.variable))
            .collect();
        let mut taken: FxHashSet<String> = exports.iter().map(|(name, _)| name.clone()).collect();
        let written = program.modules[ModuleId::ENTRY].exports.list.clone();
        for export in written {
            let found = program.exported(ModuleId::ENTRY, export.name);
            if let Some(binding) = found.map(|binding| program.follow(binding))
                && let Meaning::Erased = program.scopes[binding].meaning
                && !matches!(export.source, ExportSource::Star(_))
            {
                let name = program.text(export.name);
                let names = [name.to_owned(), js_spelling(name).into_owned()].into_iter();
                let names = names.filter(|name| taken.insert(name.clone()));
                exports.extend(names.map(|name| (name, binding)));
            }
        }
        exports
    }

    /// Returns what the declarations call a binding, which is imported if it can be, and else
    /// declared here.
    fn local(&mut self, binding: BindingId) -> String {
        if let Some(local) = self.locals.get(&binding) {
            return local.clone();
        }
        if let Some(local) = self.foreign(binding) {
            return local;
        }
        let name = self.variables.get(self.program, binding).name;
        let local = self.namer.top_level(self.program.text(name));
        self.locals.insert(binding, local.clone());
        match self.origin(binding) {
            Some((specifier, export)) => {
                let name = renaming(&export_name(export), &local);
                self.imports.entry(specifier).or_default().push(name);
            }
            None => self.waiting.push_back(binding),
        }
        local
    }

    /// The specifier and export under which another module's declarations have this binding.
    fn origin(&mut self, binding: BindingId) -> Option<(String, &'a str)> {
        let home = self.program.scopes.module_of(binding);
        let file = Imported::Source(self.program.modules[home].path.clone());
        if home == ModuleId::ENTRY || !self.built.contains(&file) {
            return None;
        }
        // Aliases that refer to each other must all be here for their cycle to be broken.
        let is_alias = matches!(self.program.scopes[binding].meaning, Meaning::Erased);
        if is_alias && self.imports_entry(home) {
            return None;
        }
        let export = self.program.public_name(binding).map(|name| self.program.text(name))?;
        (!export.starts_with(RESERVED_PREFIX)).then(|| (self.layout.specifier(&file), export))
    }

    fn imports_entry(&mut self, start: ModuleId) -> bool {
        let (mut waiting, mut seen) = (vec![start], FxHashSet::default());
        while let Some(module) = waiting.pop() {
            if seen.insert(module) {
                let imports = self.program.modules[module].imports.iter();
                waiting.extend(imports.filter_map(|&import| self.program.loaded_module(import)));
            }
        }
        seen.contains(&ModuleId::ENTRY)
    }
}

/// An `export *`. TypeScript would refuse one whose module has no declarations, or one that gives a
/// name which another gives too.
fn star_export(import: &Import) -> String {
    format!("// @ts-ignore\nexport * from {};", quoted(&import.specifier))
}

fn renaming(from: &str, to: &str) -> String {
    if from == to { from.to_owned() } else { format!("{from} as {to}") }
}
