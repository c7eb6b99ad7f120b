//! What the macros of a language ask, in order to build modules, keyword arguments and paths.

use std::path::Path;

use lather_files::{FileSystem, normalize};
use lather_model::{Datum, Meaning, Parameter, ParameterList};
use lather_syntax::{Site, Syntax};

use crate::Expander;

impl<'a> Expander<'a> {
    /// The parameters of the function that a symbol names, unless it is known to be assigned.
    pub(crate) fn parameters_datum(&mut self, symbol: &Syntax<'a>) -> Option<Datum<'a>> {
        let binding = self.head_reference(symbol).filter(|found| found.tail.is_empty())?.binding;
        let Meaning::Function(signature) = self.scopes[binding].meaning else {
            return None;
        };
        // What another module assigns depends on how much of it happens to be expanded.
        let is_assigned = self.scopes.module_of(binding) == self.module()
            && self.scopes.variable(binding).assigned;
        let ParameterList::List { fixed, rest } = signature.clauses[0].parameters else {
            return None;
        };
        let describe = |parameter: &Parameter<'a>| {
            let name = parameter.target.name().map(|name| self.text(self.names.head(name)));
            Datum::Object(vec![
                ("name", name.map_or(Datum::Nil, |name| Datum::Text(name.to_owned()))),
                ("optional", Datum::Boolean(parameter.default.is_some())),
            ])
        };
        let fixed = Datum::Array(fixed.iter().map(describe).collect());
        (!is_assigned && !signature.is_multi_arity).then(|| {
            Datum::Object(vec![("fixed", fixed), ("rest", Datum::Boolean(rest.is_some()))])
        })
    }

    /// The names that the top level has declared so far with the context of `like`.
    pub(crate) fn declarations_datum(&self, like: &Syntax<'a>) -> Option<Datum<'a>> {
        let (context, scope) = (like.identifier()?.context, self.modules[self.module()].scope);
        let described = self.scopes.bindings_in_order(scope).into_iter().filter_map(|id| {
            let binding = &self.scopes[id];
            let kind = match binding.meaning {
                Meaning::Function(_) => "function",
                Meaning::Variable(_) | Meaning::Type(_) => "variable",
                Meaning::Macro { call: Some(_), .. } => "macro",
                Meaning::Macro { .. } => "symbol-macro",
                Meaning::Import(..) | Meaning::Alias(_) | Meaning::Foreign(..) => "import",
                _ => return None,
            };
            let symbol = Datum::Form(self.symbol(binding.identifier, binding.site));
            (binding.identifier.context == context).then(|| {
                Datum::Object(vec![("symbol", symbol), ("kind", Datum::Text(kind.into()))])
            })
        });
        Some(Datum::Array(described.collect()))
    }

    /// The way up from the file of a call to the nearest folder that holds `wanted`, and the way
    /// back down to that file. A dependency learns nothing of files that it may not load.
    pub(crate) fn folder_datum(&self, wanted: &str, call: Site) -> Option<Datum<'a>> {
        let file = self.file_of(self.hygiene.written_span(call));
        let files = &*self.config.files;
        let reach = self.reach_of(files, Site { origin: self.current_expansion(), ..call });
        let holds_it = |folder: &Path| {
            let path = normalize(&folder.join(wanted));
            reach.import(&path).is_ok() && files.metadata(&path).is_ok()
        };
        let (height, folder) = file.ancestors().skip(1).enumerate().find(|it| holds_it(it.1))?;
        let up = if height == 0 { "./".to_owned() } else { "../".repeat(height) };
        let steps = file.strip_prefix(folder).ok()?.iter().map(|step| step.to_string_lossy());
        let down = Vec::from_iter(steps).join("/");
        Some(Datum::Object(vec![("up", Datum::Text(up)), ("down", Datum::Text(down))]))
    }
}
