//! What there is to tell about a name: its shapes, its docstring and its type.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use lather_emit::ir::{self, Expr};
use lather_files::FileSystem;
use lather_syntax::{Diagnostic, Identifier, Site, print};

use crate::check::types::{Type, Typing};
use crate::compile::with_expander;
use crate::expand::Expander;
use crate::expand::body::ItemKind;
use crate::expand::builtins::public_names;
use crate::expand::forms::impls::TraitId;
use crate::expand::forms::records::{Field, TypeId};
use crate::expand::forms::signatures::{Clause, Parameters};
use crate::expand::macros::MacroId;
use crate::expand::modules::ModuleId;
use crate::expand::report::nearest;
use crate::expand::scope::{BindingId, Meaning, Mutability};
use crate::memory::Arenas;
use crate::{Options, library};

/// A name's entry in the manual. Its [`Display`](fmt::Display) is what `lather doc` prints.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    pub name: String,
    pub kind: Kind,
    /// The ways to write it, as in `(swap a b)`, or the bare name with its type if that is known.
    pub shapes: Vec<String>,
    /// The docstring, or else the comment above the definition.
    pub doc: Option<String>,
    /// The name that its definition gives it, if that is another.
    pub original_name: Option<String>,
    /// The file or package that it comes from, unless it is built in or of the file asked about.
    pub module: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    SpecialForm,
    Macro,
    SymbolMacro,
    Function,
    MacroTimeFunction,
    Variable,
    Constant,
    Class,
    Enum,
    Record,
    Union,
    Variant,
    Field,
    Method,
    Trait,
    Derive,
    Type,
    Label,
    Module,
    Global,
    Import,
}

/// Describes a built-in, or the name as the top level of `in_file` sees it. That path is
/// canonical, or the name of a built-in package.
///
/// # Errors
/// If the name is unknown: the file's errors, which may be why, and then one that says so.
pub fn describe(
    files: &Arc<dyn FileSystem>,
    name: &str,
    in_file: Option<&Path>,
    options: &Options,
) -> Result<Description, Vec<Diagnostic>> {
    let arenas = Arenas::default();
    let path = in_file.unwrap_or(Path::new(library::FOLDER));
    with_expander(&arenas, files.clone(), path, options, |expander| {
        let mut candidates = Vec::new();
        let found = match in_file {
            Some(path) => {
                let Ok(module) = expander.load_module(path, Site::NONE) else {
                    return Err(expander.take_diagnostics());
                };
                // A variable's type is known once its value is expanded.
                expander.expand_module(module);
                candidates = names_of(expander, module);
                describe_in(expander, module, name)
            }
            None => describe_built_in(expander, name, &mut candidates),
        };
        found.ok_or_else(|| {
            let message = match in_file {
                Some(path) => format!("there is no `{name}` in `{}`", expander.shown_path(path)),
                None => format!("there is no built-in called `{name}`"),
            };
            let hint = match (nearest(name, candidates), in_file) {
                (Some(near), _) => Some(format!("did you mean `{near}`?")),
                (None, None) => Some("for a name of your own, add `--in FILE`".to_owned()),
                (None, Some(_)) => None,
            };
            let mut diagnostics = expander.take_diagnostics();
            diagnostics.retain(Diagnostic::is_error);
            diagnostics.push(Diagnostic { hint, ..Diagnostic::error("unknown-name", message) });
            diagnostics
        })
    })
}

/// Describes each name that a file starts with, in the order of their spellings.
pub fn built_ins() -> Vec<Description> {
    let (arenas, options) = (Arenas::default(), Options::default());
    let files = Arc::new(lather_files::Memory::default());
    with_expander(&arenas, files, Path::new(library::FOLDER), &options, |expander| {
        let mut names: Vec<&str> = public_names().collect();
        names.sort_unstable();
        names.dedup();
        let describe = |name| {
            let interned = expander.names.intern(name);
            let binding = expander.builtin(interned)?;
            Some(describe_binding(expander, binding, name))
        };
        names.into_iter().filter_map(describe).collect()
    })
}

fn describe_built_in<'a>(
    expander: &mut Expander<'a>,
    name: &str,
    candidates: &mut Vec<&'a str>,
) -> Option<Description> {
    let interned = expander.names.intern(name);
    if let Some(binding) = expander.builtin(interned) {
        return Some(describe_binding(expander, binding, name));
    }
    candidates.extend(public_names().map(|name| name as &str));
    library::PACKAGES.iter().find_map(|&(package, _)| {
        let module = expander.load_module(Path::new(package), Site::NONE).ok()?;
        candidates.extend(exported_names(expander, module));
        let binding = expander.exported(module, interned)?;
        let description = describe_binding(expander, binding, name);
        Some(Description { module: Some(package.to_owned()), ..description })
    })
}

pub fn describe_in(expander: &mut Expander, module: ModuleId, name: &str) -> Option<Description> {
    let self_macros = name.strip_prefix('.').and_then(|bare| expander.types.self_macros.get(bare));
    if let Some(&(_, id)) = self_macros.and_then(|all| all.first()) {
        let shapes = expander.macro_shapes(id, name);
        return Some(Description::new(name, Kind::Macro, shapes, macro_doc(expander, id)));
    }
    let (context, scope) = (expander.modules[module].context, expander.modules[module].scope);
    let identifier = Identifier { name: expander.names.intern(name), context };
    let symbol = expander.symbol(identifier, Site::NONE);
    let erased = expander.erased_identifier(identifier);
    let binding = (expander.in_module(module, |expander| expander.resolve_whole(&symbol)))
        .or_else(|| expander.exported(module, identifier.name))
        .or_else(|| expander.scopes.bound_in(scope, erased))?;
    Some(describe_binding(expander, binding, name))
}

fn names_of<'a>(expander: &mut Expander<'a>, module: ModuleId) -> Vec<&'a str> {
    let mut names = match expander.modules[module].language {
        Some(language) => exported_names(expander, language),
        None => public_names().map(|name| name as &str).collect(),
    };
    let own = expander.scopes.latest_first(expander.modules[module].scope);
    names.extend(own.map(|binding| expander.text(expander.scopes[binding].identifier.name)));
    names
}

pub(super) fn exported_names<'a>(expander: &mut Expander<'a>, module: ModuleId) -> Vec<&'a str> {
    expander.sweep_module(module);
    expander.modules[module].exports.list.iter().map(|export| expander.text(export.name)).collect()
}

/// Describes a binding under the name that it has where it is used.
pub(super) fn describe_binding(
    expander: &mut Expander,
    binding: BindingId,
    name: &str,
) -> Description {
    let binding = expander.follow(binding);
    let mut description = describe_meaning(expander, binding, name);
    description.doc = description.doc.or_else(|| comment_above(expander, binding));
    let original = expander.text(expander.scopes.variables[binding.0 as usize].name);
    // The names of labels and types are kept apart by a first line.
    let original = original.rsplit('\n').next().unwrap_or(original);
    let last_part = name.rsplit('.').next().unwrap_or(name);
    if ![name, last_part].contains(&original) && !original.starts_with('%') {
        description.original_name = Some(original.to_owned());
    }
    let module = expander.scopes.module_of(binding);
    if module != ModuleId::LIBRARY && module != ModuleId::ENTRY {
        description.module = Some(expander.shown_path(&expander.modules[module].path));
    }
    description
}

fn describe_meaning(expander: &mut Expander, binding: BindingId, name: &str) -> Description {
    let bare = |kind, doc: Option<&str>| Description::new(name, kind, vec![name.to_owned()], doc);
    match expander.scopes[binding].meaning {
        Meaning::Special(special) => {
            let named = crate::expand::special::FORMS.iter().find(|form| form.name == name);
            let form = named.filter(|form| form.special == special).unwrap_or(special.form());
            Description::new(name, Kind::SpecialForm, form.shapes(name), Some(form.doc))
        }
        Meaning::Primitive(primitive) => {
            let entry = primitive.entry();
            let shapes = vec![entry.shape.replacen(entry.name, name, 1)];
            Description::new(name, Kind::MacroTimeFunction, shapes, Some(entry.doc))
        }
        Meaning::Function(signature) => {
            let shape = |clause| clause_shape(expander, clause, name);
            let shapes = signature.clauses.iter().map(shape).collect();
            Description::new(name, Kind::Function, shapes, signature.doc)
        }
        Meaning::Macro { call, symbol } => {
            let kind = if call.is_some() { Kind::Macro } else { Kind::SymbolMacro };
            let both = || call.into_iter().chain(symbol);
            let mut shapes: Vec<_> =
                both().flat_map(|id| expander.macro_shapes(id, name)).collect();
            shapes.dedup();
            if expander.scopes.module_of(binding) == ModuleId::LIBRARY {
                // These clauses only pass a spread on to a function, as any call would.
                shapes.retain(|shape| !shape.contains("('... "));
            }
            Description::new(name, kind, shapes, both().find_map(|id| macro_doc(expander, id)))
        }
        Meaning::Trait { methods, derive } => describe_trait(expander, methods, derive, name),
        Meaning::Type(id) => describe_type(expander, id, name),
        Meaning::Variable(mutability) => describe_variable(expander, binding, mutability, name),
        Meaning::Global => bare(Kind::Global, Some("A global of JavaScript or of its host.")),
        Meaning::Label => bare(Kind::Label, None),
        Meaning::Erased => bare(Kind::Type, None),
        Meaning::Namespace(import) => Description {
            module: Some(expander.imports[import].specifier.to_owned()),
            ..bare(Kind::Module, None)
        },
        Meaning::Foreign(import, _) | Meaning::Import(import, _) => Description {
            module: Some(expander.imports[import].specifier.to_owned()),
            ..bare(Kind::Import, None)
        },
        Meaning::Alias(_) | Meaning::Assigner(_) | Meaning::Broken => bare(Kind::Import, None),
    }
}

fn macro_doc<'a>(expander: &Expander<'a>, id: MacroId) -> Option<&'a str> {
    use crate::expand::{macros::MacroKind, special::Special};
    match expander.macros[id].kind {
        MacroKind::Cond => Some(Special::Cond.form().doc),
        _ => expander.macros[id].doc,
    }
}

fn clause_shape<'a>(expander: &Expander<'a>, clause: &Clause<'a>, name: &str) -> String {
    let written = print(*clause.written, &expander.names);
    let parameters = match clause.parameters {
        Parameters::List { .. } => &written[1..written.len() - 1],
        Parameters::Map(_) => &written,
    };
    let call = format!("({})", [name, parameters].join(" ").trim_end());
    match clause.result {
        Typing::Annotated(result) => format!("{call} -> {}", result.text),
        _ => call,
    }
}

fn describe_trait(
    expander: &Expander,
    methods: Option<TraitId>,
    derive: Option<MacroId>,
    name: &str,
) -> Description {
    let (mut shapes, mut docs) = (Vec::new(), Vec::new());
    if let Some(id) = methods {
        let method = |method: &crate::expand::forms::classes::Written| {
            format!(" {}", print(method.form, &expander.names))
        };
        let methods: String = expander.types.traits[id].methods.iter().map(method).collect();
        shapes.push(format!("(impl {name} Type{methods})"));
        docs.extend(expander.types.traits[id].doc);
    }
    if let Some(id) = derive {
        shapes.push(format!("(record Name [{name}] field...)"));
        docs.extend(expander.macros[id].doc);
    }
    let kind = if methods.is_some() { Kind::Trait } else { Kind::Derive };
    let doc = docs.iter().map(|doc| without_indentation(doc)).collect::<Vec<_>>().join("\n\n");
    Description::new(name, kind, shapes, Some(&doc))
}

fn describe_type(expander: &Expander, id: TypeId, name: &str) -> Description {
    let definition = &expander.types.definitions[id];
    if definition.is_union {
        let shapes = describe_variants(expander, id, &format!("{name}."));
        let shapes = shapes.into_iter().flat_map(|variant| variant.shapes).collect();
        return Description::new(name, Kind::Union, shapes, None);
    }
    let shapes = vec![constructor_shape(expander, name, definition.fields)];
    Description::new(name, Kind::Record, shapes, None)
}

/// Each variant of a union, whose shape starts with `prefix`.
pub(super) fn describe_variants(expander: &Expander, id: TypeId, prefix: &str) -> Vec<Description> {
    let variants = expander.types.definitions[id].variants.iter();
    variants
        .map(|variant| {
            let name = expander.text(variant.name);
            let shape = match variant.is_constructor {
                true => constructor_shape(expander, &[prefix, name].concat(), variant.fields),
                false => [prefix, name].concat(),
            };
            Description::new(name, Kind::Variant, vec![shape], None)
        })
        .collect()
}

fn constructor_shape(expander: &Expander, name: &str, fields: &[Field]) -> String {
    let field = |field: &Field| format!(" {}", print(*field.symbol, &expander.names));
    format!("({name}{})", fields.iter().map(field).collect::<String>())
}

fn describe_variable(
    expander: &mut Expander,
    binding: BindingId,
    mutability: Mutability,
    name: &str,
) -> Description {
    let item = expander.scopes[binding].definition.map(|id| expander.definitions[id].item.kind);
    let kind = match (item, mutability) {
        (Some(ItemKind::Class(_)), _) => Kind::Class,
        (Some(ItemKind::Enum(_)), _) => Kind::Enum,
        (_, Mutability::Constant) => Kind::Constant,
        _ => Kind::Variable,
    };
    let shape = match (expander.scopes[binding].typing, type_of_variable(expander, binding)) {
        (Typing::Annotated(annotation), _) => format!("{name}:{}", annotation.text),
        (_, Type::Any) => name.to_owned(),
        (_, known) => format!("{name}:{}", expander.type_text(known)),
    };
    Description::new(name, kind, vec![shape], None)
}

pub(super) fn type_of_variable<'a>(expander: &mut Expander<'a>, binding: BindingId) -> Type<'a> {
    expander.type_of(&Expr::new(ir::Kind::Variable(binding), Site::NONE))
}

/// The comment lines that stand directly above a top-level definition.
fn comment_above(expander: &Expander, binding: BindingId) -> Option<String> {
    let module = &expander.modules[expander.scopes.module_of(binding)];
    let span = expander.hygiene.written_span(expander.scopes[binding].site);
    let index = module.forms.partition_point(|form| form.site.span.end < span.end);
    let form = module.forms.get(index).filter(|form| form.site.span.contains(span))?;
    let source = expander.sources.get(module.source?);
    let is_import = matches!(expander.scopes[binding].meaning, Meaning::Foreign(..));
    if is_import || !expander.scopes.is_top_level(binding) {
        return None;
    }
    let above = source.text.get(..form.site.span.start.checked_sub(source.start)? as usize)?;
    let comments = above.strip_suffix('\n')?.rsplit('\n').map_while(|line| {
        let text = line.strip_prefix(';').or(line.strip_prefix("//"))?.trim_start_matches(';');
        Some(text.strip_prefix(' ').unwrap_or(text))
    });
    let mut lines: Vec<&str> = comments.collect();
    lines.reverse();
    Some(lines.join("\n")).filter(|text| !text.is_empty())
}

/// A docstring's later lines are indented like the code around it.
pub fn without_indentation(doc: &str) -> String {
    let later = doc.lines().skip(1).filter(|line| !line.trim().is_empty());
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common = later.map(indent).min().unwrap_or(0);
    let lines = doc.lines().map(|line| line[common.min(indent(line))..].trim_end());
    lines.collect::<Vec<_>>().join("\n").trim().to_owned()
}

impl Description {
    pub(super) fn new(name: &str, kind: Kind, shapes: Vec<String>, doc: Option<&str>) -> Self {
        let doc = doc.map(without_indentation).filter(|doc| !doc.is_empty());
        Description { name: name.to_owned(), kind, shapes, doc, original_name: None, module: None }
    }

    /// What it is and where it is from, as in "macro `swap` from lib.lath".
    pub fn summary(&self) -> String {
        let original = self.original_name.iter().map(|name| format!(" `{name}`"));
        let module = self.module.iter().map(|module| format!(" from {module}"));
        std::iter::once(self.kind.word().to_owned()).chain(original).chain(module).collect()
    }
}

impl fmt::Display for Description {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for shape in &self.shapes {
            writeln!(formatter, "{shape}")?;
        }
        write!(formatter, "  {}", self.summary())?;
        if let Some(doc) = &self.doc {
            write!(formatter, "\n\n{doc}")?;
        }
        Ok(())
    }
}

impl Kind {
    pub fn word(self) -> &'static str {
        match self {
            Kind::SpecialForm => "special form",
            Kind::Macro => "macro",
            Kind::SymbolMacro => "symbol macro",
            Kind::Function => "function",
            Kind::MacroTimeFunction => "macro-time function",
            Kind::Variable => "variable",
            Kind::Constant => "constant",
            Kind::Class => "class",
            Kind::Enum => "enum",
            Kind::Record => "record",
            Kind::Union => "union",
            Kind::Variant => "variant",
            Kind::Field => "field",
            Kind::Method => "method",
            Kind::Trait => "trait",
            Kind::Derive => "derive",
            Kind::Type => "type",
            Kind::Label => "label",
            Kind::Module => "module",
            Kind::Global => "global",
            Kind::Import => "import",
        }
    }
}
