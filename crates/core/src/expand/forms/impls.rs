//! Traits, impls and derives.

use lather_emit::ir::{Class, Expr, Kind};
use lather_syntax::{Name, Site, Syntax};
use smallvec::SmallVec;

use super::classes::{Word, Written};
use super::records::{TypeDefinition, TypeId};
use crate::check::types::Type;
use crate::expand::body::ItemKind;
use crate::expand::definitions::DefinitionId;
use crate::expand::expression::{Exprs, Form};
use crate::expand::modules::ModuleId;
use crate::expand::problem::Problem;
use crate::expand::report::nearest;
use crate::expand::scope::{BindingId, Meaning, ScopeId};
use crate::expand::table::id_type;
use crate::expand::{Expander, Outcome, Reported};

id_type!(TraitId);
id_type!(ImplId);

pub struct Trait<'a> {
    pub doc: Option<&'a str>,
    pub methods: Vec<Written<'a>>,
}

pub struct Impl<'a> {
    pub site: Site,
    pub scope: ScopeId,
    pub trait_name: Option<&'a Syntax<'a>>,
    pub type_name: &'a Syntax<'a>,
    /// The record or union. An impl for anything else runs where it stands.
    pub target: Option<TypeId>,
    pub forms: &'a [Syntax<'a>],
    /// What its members are: those written out, and once it is expanded, all.
    pub members: Vec<Written<'a>>,
    pub definition: Option<DefinitionId>,
}

impl<'a> Expander<'a> {
    pub fn declare_trait(
        &mut self,
        form: Form<'a>,
        declared: &mut SmallVec<[BindingId; 2]>,
    ) -> Outcome<ItemKind> {
        let [symbol, forms @ ..] = form.operands else {
            return self.malformed(form);
        };
        let name = self.binder(symbol)?;
        let doc = forms.first().and_then(Syntax::string);
        let mut methods = Vec::new();
        for form in &forms[usize::from(doc.is_some())..] {
            match self.member_words(form) {
                Some(method)
                    if !matches!(
                        method.word,
                        Word::Field | Word::Constructor | Word::SelfMacro
                    ) =>
                {
                    methods.push(method);
                }
                _ => drop(self.expected::<()>("a method, as in `(fn name [parameter...])`", form)),
            }
        }
        let methods = Some(self.types.traits.add(Trait { doc, methods }));
        declared.push(self.declare(symbol, name, Meaning::Trait { methods, derive: None }));
        Ok(ItemKind::Erased)
    }

    pub fn declare_impl(&mut self, form: Form<'a>) -> Outcome<ItemKind> {
        let names =
            form.operands.iter().take(2).take_while(|form| form.identifier().is_some()).count();
        let (trait_name, type_name, forms) = match form.operands.split_at(names) {
            ([type_name], forms) => (None, type_name, forms),
            ([trait_name, type_name], forms) => (Some(trait_name), type_name, forms),
            _ => return self.malformed(form),
        };
        let members = forms.iter().filter_map(|form| self.member_words(form)).collect();
        let id = self.types.impls.add(Impl {
            site: form.site,
            scope: self.place.scope,
            trait_name,
            type_name,
            target: None,
            forms,
            members,
            definition: None,
        });
        self.types.unattached.push(id);
        // Its type may be imported, and a first sweep reads no other module.
        if self.modules[self.module()].stage != crate::expand::modules::Stage::Declaring
            || self.lookup_type_locally(type_name)
        {
            self.attach_impls();
        }
        Ok(ItemKind::Impl(id))
    }

    fn lookup_type_locally(&mut self, symbol: &Syntax<'a>) -> bool {
        let found = self.as_binder(symbol).and_then(|name| self.lookup(name, self.place.scope));
        found.is_some_and(|binding| matches!(self.scopes[binding].meaning, Meaning::Type(_)))
    }

    /// Joins to their types the impls of this scope whose types have become known.
    pub fn attach_impls(&mut self) {
        let scope = self.place.scope;
        for id in std::mem::take(&mut self.types.unattached) {
            let Impl { type_name, scope: home, .. } = self.types.impls[id];
            match (home == scope).then(|| self.type_binding(type_name)).flatten() {
                Some(binding) => self.attach(id, binding),
                None => self.types.unattached.push(id),
            }
        }
    }

    fn attach(&mut self, id: ImplId, binding: BindingId) {
        let Meaning::Type(target) = self.scopes[binding].meaning else {
            return;
        };
        self.types.impls[id].target = Some(target);
        self.types.definitions[target].impls.push(id);
        for member in self.types.impls[id].members.clone() {
            if member.word == Word::SelfMacro {
                let _ = self.declare_self_macro(id, &member);
            }
        }
    }

    /// What the name of a type or trait means, with or without its parameters.
    pub fn type_binding(&mut self, symbol: &Syntax<'a>) -> Option<BindingId> {
        let bare = self.without_parameters(symbol);
        self.resolve_whole(&bare)
    }

    /// `Box` for `Box<T>`.
    pub fn without_parameters(&self, symbol: &Syntax<'a>) -> Syntax<'a> {
        let Some(name) = self.as_binder(symbol) else {
            return *symbol;
        };
        let mut bare = self.symbol(name, symbol.site);
        bare.node = symbol.node;
        bare
    }

    /// `implement(Point, class { ... })`
    pub fn impl_declaration(&mut self, id: ImplId, out: &mut Exprs<'a>) -> Outcome<()> {
        let Impl { site, trait_name, type_name, target, forms, .. } = self.types.impls[id];
        let class = self.expression(&self.without_parameters(type_name));
        let declared: Vec<Site> =
            self.types.impls[id].members.iter().map(|each| each.form.site).collect();
        let mut written = Vec::new();
        self.written_members(forms, &mut written);
        self.types.impls[id].members.clone_from(&written);
        if let Some(trait_name) = trait_name {
            self.check_whole(trait_name, &written, site)?;
        }
        let mut methods = Vec::new();
        for member in written {
            match member.word {
                Word::SelfMacro => {
                    if target.is_none() || !declared.contains(&member.form.site) {
                        self.declare_self_macro(id, &member)?;
                    }
                    self.check_self_macro(&member)?;
                }
                Word::Constructor => return self.expected("a method", &member.form),
                Word::Field if !member.is_static => return self.expected("a method", &member.form),
                _ => methods.push(member),
            }
        }
        if !methods.is_empty() {
            let members = self.members(&methods, target.map_or(Type::Any, Type::Named));
            let methods = Kind::Class(self.alloc(Class { name: None, parent: None, members }));
            out.push(self.support_call("%implement", &[class, Expr::new(methods, site)], site));
        }
        Ok(())
    }

    fn check_whole(
        &mut self,
        trait_name: &Syntax<'a>,
        given: &[Written<'a>],
        site: Site,
    ) -> Outcome<()> {
        let (binding, methods) =
            match self.type_binding(trait_name).map(|id| (id, self.scopes[id].meaning)) {
                Some((binding, Meaning::Trait { methods, .. })) => (binding, methods),
                Some((_, Meaning::Broken)) => return Err(Reported),
                _ => return self.expected("a trait", trait_name),
            };
        let signature = |member: &Written<'a>| (self.member_name(member.name), member.is_static);
        let required = methods.map_or(&[][..], |id| &self.types.traits[id].methods);
        let missing: Vec<String> = (required.iter().map(signature))
            .filter(|&wanted| !given.iter().any(|member| signature(member) == wanted))
            .filter_map(|(name, _)| name.map(str::to_owned))
            .collect();
        if !missing.is_empty() {
            let trait_name = self.scopes[binding].identifier.name;
            self.report(site, Problem::IncompleteImpl { trait_name, missing });
        }
        Ok(())
    }

    /// The declarations that a type's derives give, the first time that it is asked.
    pub fn run_derives(&mut self, id: TypeId, declaration: &Syntax<'a>) -> Vec<Syntax<'a>> {
        if std::mem::replace(&mut self.types.definitions[id].is_derived, true) {
            return Vec::new();
        }
        let names = self.types.definitions[id].derives;
        names.iter().filter_map(|name| self.run_derive(id, name, declaration).ok()).collect()
    }

    fn run_derive(
        &mut self,
        id: TypeId,
        name: &Syntax<'a>,
        declaration: &Syntax<'a>,
    ) -> Outcome<Syntax<'a>> {
        let Some(written) = name.name() else {
            return self.expected("the name of a derive", name);
        };
        match self.meaning_of(name) {
            Some(Meaning::Trait { derive: Some(derive), .. }) => {
                self.call_derive(derive, name, id, declaration)
            }
            Some(Meaning::Broken) => Err(Reported),
            _ => {
                let nearest = nearest(self.text(written), self.derive_names()).map(str::to_owned);
                self.fail(name.site, Problem::UnknownDerive { name: written, nearest })
            }
        }
    }

    fn derive_names(&mut self) -> Vec<&'a str> {
        let is_capital = |name: &&str| name.starts_with(char::is_uppercase);
        let built_in: Vec<Name> = crate::library::exported_names()
            .filter(is_capital)
            .map(|name| self.names.intern(name))
            .collect();
        let mut bindings: Vec<BindingId> = self.scopes.visible_from(self.place.scope).collect();
        bindings.extend(built_in.into_iter().filter_map(|name| self.builtin(name)));
        bindings.retain(|&binding| {
            let target = self.follow(binding);
            matches!(self.scopes[target].meaning, Meaning::Trait { derive: Some(_), .. })
        });
        bindings
            .into_iter()
            .map(|binding| self.text(self.scopes[binding].identifier.name))
            .collect()
    }

    /// Whether there is such an impl in the type's module, the trait's or this one.
    pub fn implements(&mut self, id: TypeId, wanted: BindingId) -> bool {
        let TypeDefinition { scope, derives, .. } = self.types.definitions[id];
        let modules = [self.scopes[scope].module, self.scopes.module_of(wanted), self.module()];
        modules
            .iter()
            .filter(|&&module| module != ModuleId::LIBRARY)
            .for_each(|&module| self.sweep_module(module));
        // A derive that has not run yet is counted on to give its trait's impl.
        let mut names: Vec<_> = derives.iter().map(|name| (name, scope)).collect();
        for &each in &self.types.definitions[id].impls {
            let Impl { trait_name, scope, .. } = self.types.impls[each];
            names.extend(
                trait_name
                    .filter(|_| modules.contains(&self.scopes[scope].module))
                    .map(|name| (name, scope)),
            );
        }
        names.into_iter().any(|(name, scope)| {
            self.at(crate::expand::Place::at(scope), |expander| expander.type_binding(name))
                == Some(wanted)
        })
    }
}
