//! Traits, impls and derives.

use lather_emit::ir::{Class, Expr, Kind};
use lather_library as library;
use lather_library::Helper;
use lather_model::{
    BindingId, Impl, ImplId, ItemKind, Meaning, MemberWord, ModuleId, ModuleStage, Outcome,
    Problem, Reported, Scope, Trait, Type, TypeDefinition, TypeId, WrittenMember, nearest,
};
use lather_syntax::{Name, Site, Syntax};
use smallvec::SmallVec;

use crate::Expander;
use crate::effects::Effect;
use crate::expression::{Exprs, Form};
use crate::frame::LexicalState;

impl<'a> Expander<'a> {
    pub(crate) fn declare_trait(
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
                        MemberWord::Field
                            | MemberWord::Constructor
                            | MemberWord::SelfMacro
                            | MemberWord::StaticBlock
                    ) =>
                {
                    methods.push(method);
                }
                _ => drop(self.expected::<()>("a method, as in `(fn name [parameter...])`", form)),
            }
        }
        let methods = Some(self.program.types.traits.add(Trait { doc, methods }));
        declared.push(self.declare(symbol, name, Meaning::Trait { methods, derive: None }));
        Ok(ItemKind::Erased)
    }

    pub(crate) fn declare_impl(&mut self, form: Form<'a>) -> Outcome<ItemKind> {
        let names =
            form.operands.iter().take(2).take_while(|form| form.identifier().is_some()).count();
        let (trait_name, type_name, forms) = match form.operands.split_at(names) {
            ([type_name], forms) => (None, type_name, forms),
            ([trait_name, type_name], forms) => (Some(trait_name), type_name, forms),
            _ => return self.malformed(form),
        };
        let members = forms.iter().filter_map(|form| self.member_words(form)).collect();
        let id = self.program.types.impls.add(Impl {
            site: form.site,
            scope: self.scope(),
            trait_name,
            type_name,
            target: None,
            forms,
            members,
            definition: None,
        });
        self.program.types.unattached.push(id);
        // Its type may be imported, and a first sweep reads no other module.
        if self.modules[self.module()].stage != ModuleStage::Declaring
            || self.lookup_type_locally(type_name)
        {
            self.attach_impls();
        }
        Ok(ItemKind::Impl(id))
    }

    fn lookup_type_locally(&mut self, symbol: &Syntax<'a>) -> bool {
        let found = self.as_binder(symbol).and_then(|name| self.lookup(name, self.scope()));
        found.is_some_and(|binding| matches!(self.scopes[binding].meaning, Meaning::Type(_)))
    }

    /// Joins to their types the impls of this scope whose types have become known.
    pub(crate) fn attach_impls(&mut self) {
        let scope = self.scope();
        for id in std::mem::take(&mut self.program.types.unattached) {
            let Impl { type_name, scope: home, .. } = self.types.impls[id];
            match (home == scope).then(|| self.type_binding(type_name)).flatten() {
                Some(binding) => self.attach(id, binding),
                None => self.program.types.unattached.push(id),
            }
        }
    }

    fn attach(&mut self, id: ImplId, binding: BindingId) {
        let Meaning::Type(target) = self.scopes[binding].meaning else {
            return;
        };
        self.program.types.impls[id].target = Some(target);
        self.note(Effect::Impl(target, id));
        if self.scopes.module_of(binding) != self.module() {
            self.program.types.extended_abroad.insert(target);
        }
        for member in self.types.impls[id].members.clone() {
            if member.word == MemberWord::SelfMacro {
                let _ = self.declare_self_macro(id, &member);
            }
        }
    }

    /// Resolves the name of a type or trait, with or without its parameters.
    pub(crate) fn type_binding(&mut self, symbol: &Syntax<'a>) -> Option<BindingId> {
        let bare = self.without_parameters(symbol);
        self.resolve_whole(&bare)
    }

    /// Expands an impl, as in `implement(Point, class { ... })`.
    pub(crate) fn impl_declaration(&mut self, id: ImplId, out: &mut Exprs<'a>) -> Outcome<()> {
        let Impl { site, trait_name, type_name, target, forms, .. } = self.types.impls[id];
        let class = self.expression(&self.without_parameters(type_name));
        let declared: Vec<Site> =
            self.types.impls[id].members.iter().map(|each| each.form.site).collect();
        let mut written = Vec::new();
        self.written_members(forms, &mut written);
        self.program.types.impls[id].members.clone_from(&written);
        if let Some(trait_name) = trait_name {
            self.check_whole(trait_name, &written, site)?;
        }
        let mut methods = Vec::new();
        for member in written {
            match member.word {
                MemberWord::SelfMacro => {
                    if target.is_none() || !declared.contains(&member.form.site) {
                        self.declare_self_macro(id, &member)?;
                    }
                    self.check_self_macro(&member)?;
                }
                MemberWord::Constructor | MemberWord::StaticBlock => {
                    return self.expected("a method", &member.form);
                }
                MemberWord::Field if !member.is_static => {
                    return self.expected("a method", &member.form);
                }
                _ => methods.push(member),
            }
        }
        if !methods.is_empty() {
            let this_type = target.map_or(Type::Any, Type::Named);
            let members =
                self.with_type_parameters(type_name, |inner| inner.members(&methods, this_type));
            let methods =
                Kind::Class(self.alloc(Class { name: None, parent: None, members, tag: None }));
            out.push(self.support_call(
                Helper::Implement,
                &[class, Expr::new(methods, site)],
                site,
            ));
        }
        Ok(())
    }

    fn check_whole(
        &mut self,
        trait_name: &Syntax<'a>,
        given: &[WrittenMember<'a>],
        site: Site,
    ) -> Outcome<()> {
        let (binding, methods) =
            match self.type_binding(trait_name).map(|id| (id, self.scopes[id].meaning)) {
                Some((binding, Meaning::Trait { methods, .. })) => (binding, methods),
                Some((_, Meaning::Broken)) => return Err(Reported),
                _ => return self.expected("a trait", trait_name),
            };
        let signature =
            |member: &WrittenMember<'a>| (self.member_name(member.name), member.is_static);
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

    /// Runs a type's derives and returns their declarations. Only the first call returns any.
    pub(crate) fn run_derives(&mut self, id: TypeId, declaration: &Syntax<'a>) -> Vec<Syntax<'a>> {
        if std::mem::replace(&mut self.program.types.definitions[id].is_derived, true) {
            return Vec::new();
        }
        let names = self.types.definitions[id].derives;
        names.iter().filter_map(|name| self.run_derive(id, name, declaration).ok()).collect()
    }

    fn run_derive(
        &mut self,
        id: TypeId,
        entry: &Syntax<'a>,
        declaration: &Syntax<'a>,
    ) -> Outcome<Syntax<'a>> {
        let name = entry.head().unwrap_or(entry);
        let Some(written) = name.name() else {
            return self.expected("the name of a derive", name);
        };
        match self.meaning_of(name) {
            Some(Meaning::Trait { derive: Some(derive), .. }) => {
                self.call_derive(derive, entry, id, declaration)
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
        let built_in: Vec<Name> = library::exported_names()
            .filter(is_capital)
            .map(|name| self.program.names.intern(name))
            .collect();
        let mut bindings: Vec<BindingId> = self.scopes.visible_from(self.scope()).collect();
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

    /// Whether a type has an impl of a trait in the type's module, the trait's or the current one.
    pub(crate) fn implements(&mut self, id: TypeId, wanted: BindingId) -> bool {
        let TypeDefinition { scope, derives, .. } = self.types.definitions[id];
        let modules = [self.scopes[scope].module, self.scopes.module_of(wanted), self.module()];
        modules
            .iter()
            .filter(|&&module| module != ModuleId::LIBRARY)
            .for_each(|&module| self.sweep_module(module));
        // A derive that has not run yet is counted on to give its trait's impl.
        let mut names: Vec<_> =
            derives.iter().map(|entry| (entry.head().unwrap_or(entry), scope)).collect();
        for each in self.impls_in_force(id, Some(modules[1])) {
            let Impl { trait_name, scope, .. } = self.types.impls[each];
            names.extend(trait_name.map(|name| (name, scope)));
        }
        names.into_iter().any(|(name, scope)| {
            self.at(LexicalState::at(scope), |expander| expander.type_binding(name)) == Some(wanted)
        })
    }

    /// The impls of a type that count here: those at the top level of the type's module, of this one
    /// or of `also`, and those of the bodies around. Any other may or may not have been expanded.
    pub(crate) fn impls_in_force(
        &self,
        id: TypeId,
        also: Option<ModuleId>,
    ) -> impl Iterator<Item = ImplId> {
        let definition = &self.types.definitions[id];
        let modules = [Some(self.scopes[definition.scope].module), also];
        definition.impls.iter().copied().filter(move |&each| {
            let home = self.types.impls[each].scope;
            let Scope { parent, module, .. } = self.scopes[home];
            parent.is_none() && modules.contains(&Some(module))
                || self.scopes.encloses(home, self.scope())
        })
    }
}
