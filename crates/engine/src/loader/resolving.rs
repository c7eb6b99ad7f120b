//! From a specifier to the name of a module, if the code that asks may have it.

use std::path::Path;

use lather_files::{OutOfReach, Reach, RequestKind, Resolution};
use rquickjs::{Ctx, Exception, Result};

use super::{EMPTY, Environment, Phase};
use crate::internals;
use crate::specifier::Specifier;

impl Environment {
    /// The name of the module that `specifier` means in the file `from`.
    pub(super) fn resolve(
        &self,
        ctx: &Ctx<'_>,
        specifier: &str,
        from: &str,
        by: RequestKind,
    ) -> Result<String> {
        if specifier.starts_with("data:") && self.embedder.phase == Phase::RunTime {
            return Err(Exception::throw_message(ctx, &Phase::RunTime.unavailable("data:")));
        }
        let parts = match by {
            RequestKind::Require if !specifier.starts_with("file:") => Specifier::plain(specifier),
            _ => Specifier::of_url(specifier),
        };
        // A script of the REPL's has a name but no folder.
        let from = match self.embedder.phase {
            Phase::RunTime => std::path::absolute(from).unwrap_or_else(|_| from.into()),
            Phase::MacroTime => from.into(),
        };
        if parts.is_path() {
            self.check_reach(ctx, &from, specifier, |reach| reach.spell(&from, &parts.target))?;
        }
        let found = self.find(&parts.target, &from, by);
        match found {
            Ok(Resolution::File(path)) => {
                self.check_reach(ctx, &from, specifier, |reach| reach.import(&path))?;
                let path = path.to_string_lossy().into_owned();
                let name = path.clone() + &parts.suffix;
                if name != path {
                    self.instances.borrow_mut().insert(name.clone(), path);
                }
                Ok(name)
            }
            Ok(Resolution::BuiltIn(name)) => Ok(name),
            Ok(Resolution::Empty) => Ok(EMPTY.to_owned()),
            Err(message) => {
                let code = match by {
                    RequestKind::Import => "ERR_MODULE_NOT_FOUND",
                    RequestKind::Require => "MODULE_NOT_FOUND",
                };
                Err(internals::coded_error(ctx, &message, code)?.throw())
            }
        }
    }

    /// Throws if `check` finds that the code of the file `reader` may not have `specifier`.
    fn check_reach(
        &self,
        ctx: &Ctx<'_>,
        reader: &Path,
        specifier: &str,
        check: impl FnOnce(Reach) -> std::result::Result<(), OutOfReach>,
    ) -> Result<()> {
        let Some(root) = &*self.root.borrow() else { return Ok(()) };
        check(Reach { files: &**self.files.borrow(), root, reader })
            .map_err(|why| Exception::throw_message(ctx, &why.message(specifier)))
    }

    /// Resolves a specifier. A package's Lather source counts only if it has been compiled.
    fn find(
        &self,
        specifier: &str,
        from: &Path,
        by: RequestKind,
    ) -> std::result::Result<Resolution, String> {
        let resolver = self.resolver.borrow();
        let is_unusable = |path: &Path| {
            let extension = path.extension().and_then(|extension| extension.to_str());
            !matches!(extension, Some("js" | "mjs" | "cjs" | "json"))
                && by == RequestKind::Import
                && self.modules().and_then(|it| it.load(&path.to_string_lossy())).is_none()
        };
        match resolver.find(specifier, from, by)? {
            Resolution::File(path) if is_unusable(&path) => {
                Ok(resolver.find_script(specifier, from).unwrap_or(Resolution::File(path)))
            }
            found => Ok(found),
        }
    }
}
