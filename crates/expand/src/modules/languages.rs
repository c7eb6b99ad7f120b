//! `#lang`: a module whose exports are the names that a file starts with, and which may also
//! read the file and take over its body.

use std::path::{Path, PathBuf};

use lather_emit::ir::{Expr, Kind};
use lather_library as library;
use lather_model::{
    BindingId, CallPosition, Datum, MacroCall, ModuleId, ModuleStage, Outcome, Problem, Procedure,
    Reported,
};
use lather_syntax::{
    Edition, Identifier, LanguageLine, Shape, Site, SourceId, Span, Syntax, language_line, text,
};

use crate::Expander;

impl<'a> Expander<'a> {
    /// Reads the forms of a module's text, in whichever language that is.
    pub(crate) fn read_module(
        &mut self,
        id: ModuleId,
        source: SourceId,
    ) -> Outcome<Vec<Syntax<'a>>> {
        let (text, start) = (self.sources.get(source).text, self.sources.get(source).start);
        let at = |offset: usize| start + offset as u32;
        self.program.modules[id].manifest = self.manifest_of(id);
        let line = language_line(text);
        let (span, from) = line.as_ref().map_or((0..0, 0), |line| (line.span.clone(), line.rest));
        let site = Site::read(Span::new(at(span.start), at(span.end)));
        let edition = line.as_ref().map_or(Ok(None), |line| self.edition_named(line, site))?;
        let language = match &line {
            Some(_) if edition.is_some() => None,
            Some(line) => Some(self.language_named(line, site)?),
            None => self.language_by_extension(id, site)?,
        };
        let Some(language) = language else {
            self.choose_edition(id, edition, site);
            return Ok(self.read_as_lather(id, source, from));
        };
        // A language decides what its modules mean, so their project has no say.
        self.choose_edition(id, Some(Edition::One), site);
        let language = self.load_language(&language, line.as_ref(), site)?;
        self.program.modules[id].language = Some(language);
        let separate_namespaces = self.program.names.intern("separate-namespaces");
        if self.exported(language, separate_namespaces).is_some() {
            self.cells.modules.insert(id);
        }

        let reader = self.language_export(id, "%read").or_else(|| self.language_export(id, "read"));
        let forms = match reader {
            Some(reader) if self.scopes[reader].meaning.is_variable() => {
                // The language gets the text after any `#lang` or `#!` line.
                let is_headed = line.is_some() || text.starts_with("#!");
                let rest = match is_headed {
                    true => text[from..].find('\n').map_or(text.len(), |end| from + end + 1),
                    false => 0,
                };
                self.read_with(reader, &text[rest..], at(rest), site)?
            }
            _ => self.read_as_lather(id, source, from),
        };
        let module_body = self.program.names.intern("module-body");
        if self.exported(language, module_body).is_none() {
            return Ok(forms);
        }
        let name = Identifier { name: module_body, context: self.modules[id].context };
        let call: Vec<Syntax> = std::iter::once(self.symbol(name, site)).chain(forms).collect();
        Ok(vec![self.list(&call, site)])
    }

    fn read_as_lather(&mut self, id: ModuleId, source: SourceId, from: usize) -> Vec<Syntax<'a>> {
        let end = self.sources.get(source).text.len();
        let (forms, is_whole) = self.read_forms(source, from..end, self.modules[id].context);
        self.program.modules[id].is_incomplete |= !is_whole;
        forms
    }

    /// The path of the language that a `#lang` line names.
    fn language_named(&mut self, line: &LanguageLine, site: Site) -> Outcome<PathBuf> {
        let built_in = PathBuf::from(library::language_path(&line.name));
        if !line.is_path && library::module_text(&built_in).is_some() {
            return Ok(built_in);
        }
        let path = line.is_path.then(|| self.source_path(&line.name, site)).flatten();
        path.ok_or_else(|| self.report(site, Problem::UnknownLanguage(line.name.clone())))
    }

    fn load_language(
        &mut self,
        path: &Path,
        line: Option<&LanguageLine>,
        site: Site,
    ) -> Outcome<ModuleId> {
        let language = self.load_module(path, site)?;
        match &self.modules[language] {
            module if module.stage == ModuleStage::Declaring => {
                let name = line.map_or_else(|| self.shown_path(path), |line| line.name.clone());
                self.fail(site, Problem::LanguageCycle(name))
            }
            module if module.is_incomplete => Err(Reported),
            _ => Ok(language),
        }
    }

    fn read_with(
        &mut self,
        reader: BindingId,
        text: &'a str,
        start: u32,
        site: Site,
    ) -> Outcome<Vec<Syntax<'a>>> {
        self.fuel.allow_for(text.len());
        let name = self.scopes[reader].identifier.name;
        let caller = self.modules[self.module()].context;
        let call = MacroCall {
            expansion: self.program.hygiene.begin(name, None, site, caller),
            form: self.symbol(Identifier { name, context: caller }, site),
            position: CallPosition::Declaration,
            reading: Some((text, start)),
        };
        let core = Expr::new(Kind::Variable(reader), site);
        let procedure = Procedure { module: self.module(), core, open_calls: &[] };
        let procedure = self.program.macros.procedures.add(procedure);
        let value = self.arena.alloc_str(&text::from_text(text));
        let argument = Datum::Form(Syntax::new(Shape::String(value), site));
        let result = self.during(call, |expander| expander.run(procedure, &[argument]))?;
        match result.list_or_vector() {
            Some(forms) => Ok(forms.to_vec()),
            None => self.expected("an array of forms from the language's `read`", &result),
        }
    }
}
