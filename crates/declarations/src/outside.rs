//! Types that the program does not declare: those that it imports from JavaScript or TypeScript,
//! and globals such as the DOM's and Node's.
//!
//! Whether one exists, and what arguments it takes, depends on the project of whoever reads the
//! declarations. So each line that mentions one is marked `@ts-ignore`, which leaves the type as it
//! is where it is known, and makes it `any` where it is not.

use lather_emit::js_spelling;
use lather_model::{BindingId, ImportId, ImportTarget, Meaning, Reference};
use oxc_syntax::identifier::is_identifier_name_patched;

use crate::annotations::Setting;
use crate::text::{can_name_type, export_name, quoted};
use crate::{Writer, renaming};

/// What stands before an unchecked type until [`with_ignore_comments`] removes it. No name or
/// string has a control character in it.
pub const UNCHECKED: char = '\u{1}';

impl Writer<'_, '_> {
    /// Writes a name that is no type of the program's, if it may be one of the reader's.
    pub(super) fn outside_type(&mut self, name: &str, setting: &Setting) -> Option<String> {
        let imported = self.reference(name, setting).and_then(|Reference { binding, tail }| {
            tail.split('.').skip(1).all(is_identifier_name_patched).then_some(())?;
            Some(self.foreign(binding)? + tail)
        });
        let written = imported.or_else(|| {
            let (head, _) = name.split_once('.').unwrap_or((name, ""));
            let is_global = head.starts_with(char::is_uppercase)
                && can_name_type(head)
                && name.split('.').all(is_identifier_name_patched);
            let prefix = is_global.then(|| self.namer.reserve_global(head))?;
            Some(format!("{prefix}{name}"))
        })?;
        Some(format!("{UNCHECKED}{written}"))
    }

    /// Imports a binding that comes from a module that is not Lather, and returns its local name.
    pub(super) fn foreign(&mut self, binding: BindingId) -> Option<String> {
        let (import, export) = match self.program.scopes[binding].meaning {
            Meaning::Foreign(import, export) => (import, Some(self.program.text(export))),
            Meaning::Namespace(import) if self.program.loaded_module(import).is_none() => {
                (import, None)
            }
            _ => return None,
        };
        if let Some(local) = self.locals.get(&binding) {
            return Some(local.clone());
        }
        let specifier = quoted(&self.specifier_of(import)?);
        let name = self.program.scopes[binding].identifier.name;
        let local = self.namer.top_level(self.program.text(name));
        let names = match export {
            Some(name) => format!("{{ {} }}", renaming(&export_name(&js_spelling(name)), &local)),
            None => format!("* as {local}"),
        };
        self.foreign_imports.push(format!("{UNCHECKED}import {names} from {specifier};"));
        self.locals.insert(binding, local.clone());
        Some(local)
    }

    fn specifier_of(&mut self, id: ImportId) -> Option<String> {
        let (target, import) = (self.program.import_target(id), &self.program.imports[id]);
        match target {
            // TypeScript has rules of its own for the names of JSON.
            _ if import.specifier.ends_with(".json") => None,
            ImportTarget::File(file) => Some(self.layout.specifier(&file)),
            ImportTarget::External => {
                let route =
                    self.layout.route(import.specifier, self.program.file_of(import.site.span));
                Some(route.map_or_else(|| import.specifier.to_owned(), |route| route.specifier))
            }
        }
    }
}

/// Puts a `@ts-ignore` above each line that has an [`UNCHECKED`] type.
pub fn with_ignore_comments(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        if line.contains(UNCHECKED) {
            result += &line[..line.len() - line.trim_start().len()];
            result += "// @ts-ignore\n";
        }
        result.extend(line.split(UNCHECKED));
    }
    result
}
