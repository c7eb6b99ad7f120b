//! The ways into the sandbox: imports of JavaScript, JSON and packages, and `contextual-load`.

use std::path::{Path, PathBuf};

use lather_emit::js_spelling;
use lather_files::Resolver;
use lather_syntax::{Name, Site, text};
use rquickjs::{Object, Value};

use super::failure::{Failure, Run};
use super::linking::namespace_object;
use super::realm::{Realm, limit_stack};
use crate::Imported;
use crate::expand::Expander;
use crate::expand::imports::{ImportId, Target, has_extension};
use crate::expand::problem::Problem;

impl<'a> Realm<'a> {
    /// One export of a module that is not Lather's, or its whole namespace.
    pub fn foreign(
        &self,
        expander: &mut Expander<'a>,
        id: ImportId,
        name: Option<Name>,
    ) -> Run<Value<'a>> {
        let (specifier, site) = (expander.imports[id].specifier, expander.imports[id].site);
        let refuse = |reason| {
            Failure::Problem(
                site,
                Box::new(Problem::ImportAtMacroTime { specifier: specifier.to_owned(), reason }),
            )
        };
        let path: PathBuf = match expander.import_target(id) {
            Target::File(Imported::Asset(path) | Imported::Source(path)) => path,
            Target::External if specifier.starts_with("node:") => {
                return Err(refuse("macro time has no files, network or environment".to_owned()));
            }
            Target::External => Resolver::new(expander.files.clone())
                .resolve(specifier, expander.file_of(site.span))
                .map_err(refuse)?,
        };
        let namespace = self.import(expander, &path)?;
        match name.map(|name| js_spelling(expander.text(name))) {
            None => Ok(namespace.into_value()),
            Some(name) if namespace.contains_key(name.as_ref())? => {
                Ok(namespace.get(name.as_ref())?)
            }
            Some(name) => Err(refuse(format!("it does not export `{name}`"))),
        }
    }

    fn import(&self, expander: &mut Expander<'a>, path: &Path) -> Run<Object<'a>> {
        limit_stack(&self.ctx);
        Ok(self.lending(expander, || lather_engine::import(&self.ctx, path))?)
    }

    /// `base` is a form of the file that the path is relative to.
    pub fn contextual_load(
        &self,
        expander: &mut Expander<'a>,
        relative: &str,
        base: Site,
    ) -> Run<Value<'a>> {
        let (path, site) = (expander.path_from(relative, base), expander.call_site());
        if !path.starts_with(&expander.root) {
            return Err(Failure::Problem(
                site,
                Box::new(Problem::OutsideProject(relative.to_owned())),
            ));
        }
        if has_extension(&path, &["lath", "hql"]) {
            let module = expander.load_module(&path, site)?;
            let object = namespace_object(expander, module);
            return self.evaluate(expander, &object);
        }
        let content = expander.read_text(&path, site)?;
        if has_extension(&path, &["js", "mjs", "cjs"]) {
            return Ok(self.import(expander, &path)?.into_value());
        }
        if !has_extension(&path, &["json"]) {
            return self.string(&text::from_text(content));
        }
        if let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(content) {
            let problem = Problem::UnreadableFile {
                file: expander.shown_path(&path),
                reason: format!("it is not JSON: {error}"),
            };
            return Err(Failure::Problem(site, Box::new(problem)));
        }
        Ok(self.ctx.json_parse(content)?)
    }
}
