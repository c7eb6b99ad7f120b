//! The guesses of steps and dotted calls: which names are called, and which are read.

use lather_emit::ir::{Action, Chain, Entry, Expr, Key, Kind};
use lather_model::{Guess, ModuleId, nearest};
use lather_syntax::Site;

use crate::changes::owner;
use crate::linter::Linter;
use crate::methods;

impl<'a> Linter<'_, 'a> {
    pub(super) fn check_links(&mut self, core: &Expr<'a>, chain: &'a Chain<'a>) {
        for (index, link) in chain.links.iter().enumerate() {
            let (Key::Named(name) | Key::Private(name)) = link.key else { continue };
            match link.action {
                Action::CallOrRead => self.check_step(&chain.object, index == 0, name, link.site),
                // A dotted symbol that heads no list is a read in both editions.
                Action::Read
                    if self.lists_all()
                        && link.site != core.site
                        && self.ends_symbol(name, link.site) =>
                {
                    self.guess(link.site, Guess::Read(name.to_owned()));
                }
                _ => {}
            }
        }
    }

    /// Checks a name that is called if it is a function, and else read. It is a property of
    /// `object` if `is_direct`, and else further along a chain that starts there.
    pub(super) fn check_step(
        &mut self,
        object: &'a Expr<'a>,
        is_direct: bool,
        name: &str,
        at: Site,
    ) {
        if !self.is_written(at) {
            return;
        }
        let value = is_direct.then(|| self.known_value(object));
        let is_method = self.program.modules[ModuleId::ENTRY].has_method(name);
        let is_function = value.and_then(|value| self.holds_function(value, name));
        if !self.ends_symbol(name, at) {
            let is_trap = is_function == Some(true)
                || owner(self.program, object).is_some_and(|it| self.package_of(it).is_some());
            let is_data = is_function == Some(false) || matches!(object.kind, Kind::Global(_));
            if is_trap || self.lists_all() && !is_data {
                self.guess(at, Guess::CallOnPath(name.to_owned()));
            }
        } else if !is_method && is_function != Some(true) && !methods::is_well_known(name) {
            let is_built_in = value.is_some_and(|value| {
                matches!(value.kind, Kind::Array(_) | Kind::String(_) | Kind::Template(_))
            });
            let meant = match is_built_in {
                true => nearest(name, methods::well_known().chain(["length"])),
                false => methods::mistyped(name).filter(|_| is_function.is_none()),
            };
            let is_missing = is_built_in && name != "length";
            if self.lists_all() || is_missing || meant.is_some() {
                let (name, nearest) = (name.to_owned(), meant.map(str::to_owned));
                self.guess(at, Guess::CallOrRead { name, nearest });
            }
        }
    }

    /// Whether a name is the last of the symbol at a site, as `c` is of `a.b.c`.
    fn ends_symbol(&self, name: &str, site: Site) -> bool {
        let before = self.text_at(site).strip_suffix(name);
        before.is_some_and(|before| before.trim_end_matches(['?', '#']).ends_with('.'))
    }

    /// The value of a variable that is never assigned, or else the expression itself.
    pub(super) fn known_value(&self, core: &'a Expr<'a>) -> &'a Expr<'a> {
        match core.kind {
            Kind::Variable(variable) if !self.program.is_assigned(variable) => {
                self.program.own_value(variable).unwrap_or(core)
            }
            _ => core,
        }
    }

    /// Whether an object literal has a function under this name, if the literal shows that.
    fn holds_function(&self, object: &Expr<'a>, name: &str) -> Option<bool> {
        let Kind::Object(entries) = object.kind else {
            return None;
        };
        let value = entries.iter().rev().find_map(|entry| match entry {
            Entry::Property(Key::Named(key), value) if *key == name => Some(value),
            _ => None,
        });
        match self.known_value(value?).kind {
            Kind::Function(_) => Some(true),
            Kind::Object(_) | Kind::Array(_) | Kind::String(_) | Kind::Number(_) => Some(false),
            _ => None,
        }
    }
}
