//! The mentions of what is no binding of the module's: the names after a dot, and imported paths.

use std::sync::Arc;

use lather_files::FileSystem;
use lather_library as library;
use lather_model::{BindingId, ImportTarget, Imported, Meaning, ModuleId, TypeId};
use lather_syntax::{Name, Site, Span};

use super::Indexing;
use crate::description::{Description, Kind, describe_variants};
use crate::index::{Mention, Subject, Text};
use crate::javascript::Foreign;
use crate::region::{Extent, Region};

impl<'a> Indexing<'_, 'a> {
    /// Adds the mentions for the `.twice` of `m.twice`, the `.Circle` of `Shape.Circle` and the
    /// `.floor` of `Math.floor`, whose text is in `path`.
    pub(super) fn add_members(&mut self, mut owner: BindingId, mut path: Span) {
        while let Some((name, span)) = self.first_member(path) {
            if let Some(foreign) = Foreign::of(self.program, owner) {
                return self.add_properties(foreign, path);
            }
            let module = match self.program.scopes[owner].meaning {
                Meaning::Namespace(import) => self.program.imported_module(import),
                Meaning::Type(id) => return self.add_variant(id, name, span),
                _ => None,
            };
            let Some(export) = module.and_then(|module| self.program.exported(module, name)) else {
                return;
            };
            let naming = module.and_then(|module| self.naming_of_export(module, name));
            (owner, path.start) = (self.program.follow(export), span.end);
            self.add(span, Text::Name, name, owner, naming);
        }
    }

    /// The name that a path such as `.a?.b` starts with.
    fn first_member(&mut self, path: Span) -> Option<(Name, Span)> {
        let written = self.program.sources.text(path)?;
        let text = written.strip_prefix('.').or_else(|| written.strip_prefix("?."))?;
        let whole = self.program.intern(text);
        let (name, start) = (self.program.names.head(whole), path.end - text.len() as u32);
        Some((name, Span::new(start, start + self.program.text(name).len() as u32)))
    }

    fn add_properties(&mut self, mut owner: Foreign, mut path: Span) {
        while let Some((name, span)) = self.first_member(path) {
            let name = self.program.text(name);
            owner.path.push(name.to_owned());
            let description = Description::new(name, Kind::Field, vec![name.to_owned()], None);
            let subject =
                Subject { foreign: Some(owner.clone()), ..Subject::new(description, None) };
            if let Some(region) = self.region(span) {
                self.mentions.push(Mention {
                    region,
                    subject: Arc::new(subject),
                    text: Text::Name,
                    naming: None,
                });
            }
            path.start = span.end;
        }
    }

    /// Adds the mention of a variant. It is a property, and so has no naming: a macro may have
    /// spelled it from a string.
    fn add_variant(&mut self, id: TypeId, name: Name, span: Span) {
        let union = &self.program.types.definitions[id];
        let Some(index) = union.variants.iter().position(|variant| variant.name == name) else {
            return;
        };
        let (site, prefix) =
            (union.variants[index].symbol.site, self.program.text(union.name.name));
        let description =
            describe_variants(self.program, id, &format!("{prefix}.")).swap_remove(index);
        let definition = self.definition(site, name);
        let subject = Arc::new(Subject::new(description, definition));
        if let Some(region) = self.region(span) {
            self.mentions.push(Mention { region, subject, text: Text::Name, naming: None });
        }
    }

    pub(super) fn add_paths(&mut self) {
        for id in self.program.modules[ModuleId::ENTRY].imports.clone() {
            let site = self.program.imports[id].site;
            if self.program.imports[id].is_dynamic
                && let Some(module) = self.program.imported_module(id)
            {
                self.add_escape(module, self.program.hygiene.written_span(site));
            }
            let subject = match self.program.import_target(id) {
                ImportTarget::File(Imported::Source(path) | Imported::Asset(path)) => {
                    self.file_subject(&path)
                }
                ImportTarget::External => Subject {
                    foreign: Some(Foreign::module(self.program, Some(id))),
                    ..module_subject(self.program.imports[id].specifier)
                },
            };
            if let Some(region) = self.region(site.span).filter(|_| site == Site::read(site.span)) {
                self.mentions.push(Mention {
                    region,
                    subject: Arc::new(subject),
                    text: Text::Path,
                    naming: None,
                });
            }
        }
    }

    fn file_subject(&self, path: &std::path::Path) -> Subject {
        let start = || Region { file: path.into(), extent: Extent::default() };
        Subject {
            definition: self.program.config().files.metadata(path).is_ok().then(start),
            built_in_source: library::is_built_in(path).then(start),
            ..module_subject(&self.program.shown_path(path))
        }
    }
}

fn module_subject(name: &str) -> Subject {
    Subject::new(Description::new(name, Kind::Module, vec![name.to_owned()], None), None)
}
