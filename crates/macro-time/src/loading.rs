//! The ways into the sandbox: imports of JavaScript, JSON and packages, and `contextual-load`.

use std::path::{Path, PathBuf};

use lather_emit::js_spelling;
use lather_files::{OutOfReach, Resolver};
use lather_model::{
    ImportId, ImportTarget, Imported, LATHER_EXTENSIONS, MacroHost, Problem, Program,
    has_extension, is_module,
};
use lather_syntax::{Name, Site, text};
use rquickjs::{Object, Value};

use crate::failure::{Failure, Run};
use crate::linking::namespace_object;
use crate::machine::Machine;

impl<'a> Machine<'a> {
    /// Imports one export of a module that is not Lather's, or its whole namespace. `files` is what
    /// [`Machine::files_of`] gives for the import.
    pub fn foreign(
        &self,
        host: &mut dyn MacroHost<'a>,
        id: ImportId,
        files: &[PathBuf],
        name: Option<Name>,
    ) -> Run<Value<'a>> {
        let name = name.map(|name| js_spelling(host.text(name)));
        for file in files {
            let namespace = self.import(host, file)?;
            match &name {
                None => return Ok(namespace.into_value()),
                Some(name) if namespace.contains_key(&**name)? => {
                    return Ok(namespace.get(&**name)?);
                }
                Some(_) => {}
            }
        }
        Err(refusal(host, id, format!("it does not export `{}`", name.unwrap_or_default())))
    }

    /// The files of JavaScript that an import's names may come from. They come out of a Lather
    /// module only by `export *`.
    pub fn files_of(&self, host: &mut dyn MacroHost<'a>, id: ImportId) -> Run<Vec<PathBuf>> {
        let sources = match host.loaded_module(id) {
            Some(module) => host.modules[module].exports.foreign_stars.clone(),
            None => vec![id],
        };
        sources.into_iter().map(|source| self.path_of(host, source)).collect()
    }

    /// The file that an import of a module that is not Lather's loads.
    fn path_of(&self, host: &mut dyn MacroHost<'a>, id: ImportId) -> Run<PathBuf> {
        let (specifier, site) = (host.imports[id].specifier, host.imports[id].site);
        let (path, is_relative) = match host.import_target(id) {
            ImportTarget::File(Imported::Asset(path) | Imported::Source(path)) => (path, true),
            ImportTarget::External if specifier.starts_with("node:") => {
                let reason = "macro time has no files, network or environment";
                return Err(refusal(host, id, reason.to_owned()));
            }
            ImportTarget::External => {
                let resolver = Resolver::new(host.config().files.clone());
                let found = resolver.resolve(specifier, host.file_of(site.span));
                (found.map_err(|reason| refusal(host, id, reason))?, false)
            }
        };
        let reach = host.reach_of(&*host.config().files, site);
        let refused = |why| out_of_reach(site, why, specifier);
        if is_relative {
            reach.spell(host.file_of(site.span), specifier).map_err(refused)?;
        }
        reach.import(&path).map_err(refused)?;
        Ok(path)
    }

    fn import(&self, host: &mut dyn MacroHost<'a>, path: &Path) -> Run<Object<'a>> {
        self.note_state(host)?;
        self.limit_stack();
        Ok(self.lending(host, || lather_engine::import(&self.ctx, path))?)
    }

    /// Loads a file for `contextual-load`. `base` is a site in the file that the path is relative
    /// to, and `asker` is that of the code which asks. A module in another language counts as
    /// text, unless `in_any_language` is set.
    pub fn contextual_load(
        &self,
        host: &mut dyn MacroHost<'a>,
        relative: &str,
        base: Site,
        asker: Site,
        in_any_language: bool,
    ) -> Run<Value<'a>> {
        let (path, site) = (host.locate(relative, base), host.call_site());
        let reach = host.reach_of(&*host.config().files, asker);
        (reach.spell(host.file_of(base.span), relative).and_then(|()| reach.load(&path)))
            .map_err(|why| out_of_reach(site, why, relative))?;
        if has_extension(&path, &LATHER_EXTENSIONS)
            || in_any_language && is_module(&*host.config().files, &path)
        {
            let module = host.load_module(&path, site)?;
            let object = namespace_object(host, module);
            return self.evaluate(host, &object);
        }
        let content = host.read(&path)?;
        if has_extension(&path, &["js", "mjs", "cjs"]) {
            return Ok(self.import(host, &path)?.into_value());
        }
        if !has_extension(&path, &["json"]) {
            return self.string(&text::from_text(content));
        }
        if let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(content) {
            let problem = Problem::UnreadableFile {
                file: host.shown_path(&path),
                reason: format!("it is not JSON: {error}"),
            };
            return Err(Failure::Problem(site, Box::new(problem)));
        }
        Ok(self.ctx.json_parse(content)?)
    }
}

fn out_of_reach(site: Site, why: OutOfReach, spelling: &str) -> Failure {
    Failure::Problem(site, Box::new(Problem::Unloadable(why, spelling.to_owned())))
}

fn refusal(program: &Program, id: ImportId, reason: String) -> Failure {
    let specifier = program.imports[id].specifier.to_owned();
    let problem = Problem::ImportAtMacroTime { specifier, reason };
    Failure::Problem(program.imports[id].site, Box::new(problem))
}
