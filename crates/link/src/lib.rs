//! Linking: the core of a module's forms goes in, and one ES module or a session's scripts come
//! out.
//!
//! This crate decides what an output keeps, imports and exports. It sees the expander only as a
//! [`Demand`], and returns its problems for the driver to report.

#![forbid(unsafe_code)]

mod closure;
mod effects;
mod exports;
mod imports;
mod liveness;
mod mapping;
pub mod parts;
mod scripts;
mod variables;

use lather_emit::ir::{Expr, Kind, Module};
use lather_emit::is_directive;
use lather_model::{BindingId, Demand, Imported, Item, Layout, ModuleId, Problems, Unit};

pub use self::closure::{Closure, library_code, library_order};
pub use self::imports::library_export_name;
pub use self::liveness::unrunnable;
pub use self::mapping::Mapper;
pub use self::scripts::{ScriptLinker, Scripts, WholePaths, emit_script};
pub use self::variables::VariableChanges;

/// The JavaScript of one module, and what goes with it.
#[derive(Debug, Default)]
pub struct Output {
    /// The JavaScript, without a `sourceMappingURL` comment.
    pub code: String,
    pub source_map: String,
    /// The TypeScript declarations, if the options ask for them.
    pub declarations: Option<String>,
    /// The names that the code imports from the library, sorted.
    pub library_names: Vec<String>,
}

/// An ES module that is ready to be emitted, unless it has problems.
pub struct Linked<'a> {
    pub module: Module<'a>,
    /// The files that the module imports, in order.
    pub imports: Vec<Imported>,
    /// The library's definitions that the module imports, sorted.
    pub library_names: Vec<String>,
    pub variables: VariableChanges,
    pub problems: Problems,
}

/// Links the forms of the module being compiled.
pub fn link<'a>(
    program: &mut dyn Demand<'a>,
    forms: &[(Item<'a>, Unit<'a>)],
    layout: &dyn Layout,
) -> Linked<'a> {
    let public = exports::public(program);
    let exposed = exports::exposed(program);
    let roots: Vec<BindingId> =
        public.iter().map(|export| export.1).chain(exposed.iter().copied()).collect();
    let (live, problems) = liveness::analyze(program, forms, &roots);

    let first_binding = program.modules[ModuleId::ENTRY].first_binding;
    let variable_count = (program.scopes.next_binding().0 - first_binding.0) as usize;
    let mut module = Module { directives: directives(forms), variable_count, ..Module::default() };
    let mut kept: Vec<_> =
        forms.iter().zip(&live.is_kept).filter(|pair| *pair.1).map(|pair| pair.0).collect();
    kept.sort_by_key(|(item, _)| program.readiness(item));
    module.body.reserve_exact(kept.iter().map(|(_, core)| core.body.len()).sum());
    for (_, core) in kept {
        module.hoisted.extend(core.hoisted);
        module.body.extend(core.body);
    }
    let mut linked = Linked {
        module,
        imports: Vec::new(),
        library_names: Vec::new(),
        variables: VariableChanges::default(),
        problems,
    };
    exports::add(program, &mut linked, &public, &exposed, &live);
    imports::add(program, &mut linked, &live, layout);
    linked
}

/// The directives among the strings that a module starts with.
fn directives<'a>(forms: &[(Item<'a>, Unit<'a>)]) -> Vec<&'a str> {
    let strings = forms.iter().map_while(|(_, core)| match core.body {
        [Expr { kind: Kind::String(text), .. }] => Some(*text),
        _ => None,
    });
    strings.filter(|text| is_directive(text)).collect()
}
