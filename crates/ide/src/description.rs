//! What there is to tell about a name: its shapes, its docstring and its type.

use std::fmt;
use std::path::{Path, PathBuf};

use lather_emit::ir::{self, Expr};
use lather_library as library;
use lather_model::{
    BindingId, Demand, FORMS, Field, FunctionClause, ItemKind, MacroId, MacroKind, Meaning,
    ModuleId, Mutability, ParameterList, Program, SourceModule, Special, TraitId, Type, TypeId,
    Typing, WrittenMember, nearest, public_names, without_indentation,
};
use lather_syntax::{Diagnostic, Identifier, Namespace, Site, print};

/// A name's entry in the manual. Its [`Display`](fmt::Display) is what `lather doc` prints.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    pub name: String,
    pub kind: Kind,
    /// The ways to write the name, as in `(swap a b)`, or the bare name with its type if that is
    /// known.
    pub shapes: Vec<String>,
    /// The docstring, or else the comment above the definition.
    pub doc: Option<String>,
    /// The name that the definition gives, if it differs from `name`.
    pub original_name: Option<String>,
    /// The file or package that the name comes from, unless it is built in or of the file asked
    /// about.
    pub module: Option<String>,
}

/// What sort of thing a name stands for, as an editor shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    SpecialForm,
    Macro,
    SymbolMacro,
    SyntaxParameter,
    SyntaxKind,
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

/// Describes a name as the top level of a module sees it, or without a module, a built-in.
///
/// # Errors
/// If the name is unknown, a diagnostic that says so.
pub fn describe(
    program: &mut dyn Demand,
    module: Option<ModuleId>,
    name: &str,
) -> Result<Description, Box<Diagnostic>> {
    let mut candidates = module.map_or(Vec::new(), |module| names_of(program, module));
    let found = match module {
        Some(module) => describe_in(program, module, name),
        None => describe_built_in(program, name, &mut candidates),
    };
    found.ok_or_else(|| {
        let message = match module.map(|id| program.shown_path(&program.modules[id].path)) {
            Some(file) => format!("there is no `{name}` in `{file}`"),
            None => format!("there is no built-in called `{name}`"),
        };
        let hint = match (nearest(name, candidates), module) {
            (Some(near), _) => Some(format!("did you mean `{near}`?")),
            (None, None) => Some("for a name of your own, add `--in FILE`".to_owned()),
            (None, Some(_)) => None,
        };
        Box::new(Diagnostic { hint, ..Diagnostic::error("unknown-name", message) })
    })
}

/// Describes each name that a file starts with, in the order of their spellings.
pub fn built_ins(program: &mut dyn Demand) -> Vec<Description> {
    let mut names: Vec<&str> = public_names().collect();
    names.sort_unstable();
    names.dedup();
    let describe = |name| {
        let interned = program.intern(name);
        let binding = program.builtin(interned)?;
        Some(describe_binding(program, binding, name))
    };
    names.into_iter().filter_map(describe).collect()
}

/// Describes each export of a module that can be imported by its name.
pub fn describe_exports(program: &mut dyn Demand, module: ModuleId) -> Vec<Description> {
    let names = exported_names(program, module).into_iter().filter(|&name| name != "default");
    let describe = |name| {
        let interned = program.intern(name);
        let binding = program.exported(module, interned)?;
        Some(describe_binding(program, binding, name))
    };
    names.filter_map(describe).collect()
}

/// The names of the packages that are built in, which are also their paths.
pub fn built_in_packages() -> impl Iterator<Item = PathBuf> {
    library::PACKAGES.iter().map(|&(name, _)| name.into())
}

fn describe_built_in<'a>(
    program: &mut dyn Demand<'a>,
    name: &str,
    candidates: &mut Vec<&'a str>,
) -> Option<Description> {
    let interned = program.intern(name);
    if let Some(binding) = program.builtin(interned) {
        return Some(describe_binding(program, binding, name));
    }
    candidates.extend(public_names().map(|name| name as &str));
    library::PACKAGES.iter().find_map(|&(package, _)| {
        let module = program.load_module(Path::new(package), Site::NONE).ok()?;
        candidates.extend(exported_names(program, module));
        let binding = program.exported(module, interned)?;
        let description = describe_binding(program, binding, name);
        Some(Description { module: Some(package.to_owned()), ..description })
    })
}

/// Describes a name as the top level of a module sees it, if it means anything there.
pub fn describe_in(program: &mut dyn Demand, module: ModuleId, name: &str) -> Option<Description> {
    let self_macros = name.strip_prefix('.').and_then(|bare| program.types.self_macros.get(bare));
    if let Some(&(_, id)) = self_macros.and_then(|all| all.first()) {
        let shapes = program.macro_shapes(id, name);
        return Some(Description::new(name, Kind::Macro, shapes, macro_doc(program, id)));
    }
    let (context, scope) = (program.modules[module].context, program.modules[module].scope);
    let identifier = Identifier { name: program.intern(name), context };

    let erased = program.type_identifier(identifier);
    let binding = program
        .resolve_whole(identifier, scope)
        .or_else(|| program.exported(module, identifier.name))
        .or_else(|| program.scopes.bound_in(scope, erased))?;
    Some(describe_binding(program, binding, name))
}

fn names_of<'a>(program: &mut dyn Demand<'a>, module: ModuleId) -> Vec<&'a str> {
    let mut names = match program.modules[module].language {
        Some(language) => exported_names(program, language),
        None => public_names().map(|name| name as &str).collect(),
    };
    names.extend(own_names(program, module));
    names
}

/// The variables and macros that a module's own text binds at its top level, the latest first.
pub fn own_names<'a>(program: &Program<'a>, module: ModuleId) -> Vec<&'a str> {
    let SourceModule { scope, context, .. } = program.modules[module];
    (program.scopes.latest_first(scope))
        .map(|binding| program.scopes[binding].identifier)
        .filter(|it| {
            it.context == context && program.names.namespace(it.name) == Namespace::Ordinary
        })
        .map(|identifier| program.text(identifier.name))
        .collect()
}

pub(super) fn exported_names<'a>(program: &mut dyn Demand<'a>, module: ModuleId) -> Vec<&'a str> {
    program.sweep_module(module);
    program.modules[module].exports.list.iter().map(|export| program.text(export.name)).collect()
}

/// Describes a binding under the name that it has where it is used.
pub(super) fn describe_binding(
    program: &mut dyn Demand,
    binding: BindingId,
    name: &str,
) -> Description {
    let binding = program.follow(binding);
    let mut description = describe_meaning(program, binding, name);
    description.doc = description.doc.or_else(|| comment_above(program, binding));
    let original = program.text(program.scopes.variables[binding.0 as usize].name);

    let last_part = name.rsplit('.').next().unwrap_or(name);
    if ![name, last_part].contains(&original) && !original.starts_with('%') {
        description.original_name = Some(original.to_owned());
    }
    let module = program.scopes.module_of(binding);
    if module != ModuleId::LIBRARY && module != ModuleId::ENTRY {
        description.module = Some(program.shown_path(&program.modules[module].path));
    }
    description
}

fn describe_meaning(program: &mut dyn Demand, binding: BindingId, name: &str) -> Description {
    let bare = |kind, doc: Option<&str>| Description::new(name, kind, vec![name.to_owned()], doc);
    match program.scopes[binding].meaning {
        Meaning::Special(special) => {
            let named = FORMS.iter().find(|form| form.name == name);
            let form = named.filter(|form| form.special == special).unwrap_or(special.form());
            Description::new(name, Kind::SpecialForm, form.shapes(name), Some(form.doc))
        }
        Meaning::Primitive(primitive) => {
            let entry = primitive.entry();
            let shapes = vec![entry.shape.replacen(entry.name, name, 1)];
            Description::new(name, Kind::MacroTimeFunction, shapes, Some(entry.doc))
        }
        Meaning::Function(signature) => {
            let shape = |clause| clause_shape(program, clause, name);
            let shapes = signature.clauses.iter().map(shape).collect();
            Description::new(name, Kind::Function, shapes, signature.doc)
        }
        Meaning::Macro { call, symbol } => {
            let kind = match (call, symbol.map(|id| program.macros[id].kind)) {
                (Some(_), _) => Kind::Macro,
                (_, Some(MacroKind::Parameter)) => Kind::SyntaxParameter,
                _ => Kind::SymbolMacro,
            };
            let both = || call.into_iter().chain(symbol);
            let mut shapes: Vec<_> = both().flat_map(|id| program.macro_shapes(id, name)).collect();
            shapes.dedup();
            Description::new(name, kind, shapes, both().find_map(|id| macro_doc(program, id)))
        }
        Meaning::Kind(id) => Description::new(
            name,
            Kind::SyntaxKind,
            program.macro_shapes(id, name),
            program.macros[id].doc,
        ),
        Meaning::Trait { methods, derive } => describe_trait(program, methods, derive, name),
        Meaning::Type(id) => describe_type(program, id, name),
        Meaning::Variable(mutability) => describe_variable(program, binding, mutability, name),
        Meaning::Global => bare(Kind::Global, Some("A global of JavaScript or of its host.")),
        Meaning::Label => bare(Kind::Label, None),
        Meaning::Erased | Meaning::TypeParameter => bare(Kind::Type, None),
        Meaning::Namespace(import) => Description {
            module: Some(program.imports[import].specifier.to_owned()),
            ..bare(Kind::Module, None)
        },
        Meaning::Foreign(import, _) | Meaning::Import(import, _) => Description {
            module: Some(program.imports[import].specifier.to_owned()),
            ..bare(Kind::Import, None)
        },
        Meaning::Alias(_) | Meaning::Assigner(_) | Meaning::Broken => bare(Kind::Import, None),
    }
}

fn macro_doc<'a>(program: &Program<'a>, id: MacroId) -> Option<&'a str> {
    match program.macros[id].kind {
        MacroKind::Cond => Some(Special::Cond.form().doc),
        _ => program.macros[id].doc,
    }
}

fn clause_shape<'a>(program: &Program<'a>, clause: &FunctionClause<'a>, name: &str) -> String {
    let written = print(*clause.written, &program.names);
    let parameters = match clause.parameters {
        ParameterList::List { .. } => &written[1..written.len() - 1],
        ParameterList::Map(_) => &written,
    };
    let call = format!("({})", [name, parameters].join(" ").trim_end());
    match clause.result {
        Typing::Annotated(result) => format!("{call} -> {}", result.text),
        _ => call,
    }
}

fn describe_trait(
    program: &Program,
    methods: Option<TraitId>,
    derive: Option<MacroId>,
    name: &str,
) -> Description {
    let (mut shapes, mut docs) = (Vec::new(), Vec::new());
    if let Some(id) = methods {
        let method = |method: &WrittenMember| format!(" {}", print(method.form, &program.names));
        let methods: String = program.types.traits[id].methods.iter().map(method).collect();
        shapes.push(format!("(impl {name} Type{methods})"));
        docs.extend(program.types.traits[id].doc);
    }
    if let Some(id) = derive {
        let entries = program.macro_shapes(id, name).into_iter();
        let entries = entries.map(|call| if call.contains(' ') { call } else { name.to_owned() });
        shapes.extend(entries.map(|entry| format!("(record Name [{entry}] field...)")));
        docs.extend(program.macros[id].doc);
    }
    let kind = if methods.is_some() { Kind::Trait } else { Kind::Derive };
    let doc = docs.iter().map(|doc| without_indentation(doc)).collect::<Vec<_>>().join("\n\n");
    Description::new(name, kind, shapes, Some(&doc))
}

fn describe_type(program: &Program, id: TypeId, name: &str) -> Description {
    let definition = &program.types.definitions[id];
    if definition.is_union {
        let shapes = describe_variants(program, id, &format!("{name}."));
        let shapes = shapes.into_iter().flat_map(|variant| variant.shapes).collect();
        return Description::new(name, Kind::Union, shapes, None);
    }
    let shapes = vec![constructor_shape(program, name, definition.fields)];
    Description::new(name, Kind::Record, shapes, None)
}

/// Each variant of a union, whose shape starts with `prefix`.
pub(super) fn describe_variants(program: &Program, id: TypeId, prefix: &str) -> Vec<Description> {
    let variants = program.types.definitions[id].variants.iter();
    variants
        .map(|variant| {
            let name = program.text(variant.name);
            let shape = match variant.is_constructor {
                true => constructor_shape(program, &[prefix, name].concat(), variant.fields),
                false => [prefix, name].concat(),
            };
            Description::new(name, Kind::Variant, vec![shape], None)
        })
        .collect()
}

fn constructor_shape(program: &Program, name: &str, fields: &[Field]) -> String {
    let field = |field: &Field| format!(" {}", print(*field.symbol, &program.names));
    format!("({name}{})", fields.iter().map(field).collect::<String>())
}

fn describe_variable(
    program: &mut dyn Demand,
    binding: BindingId,
    mutability: Mutability,
    name: &str,
) -> Description {
    let item = program.scopes[binding].definition.map(|id| program.definitions[id].item.kind);
    let kind = match (item, mutability) {
        (Some(ItemKind::Class(_)), _) => Kind::Class,
        (Some(ItemKind::Enum(_)), _) => Kind::Enum,
        (_, Mutability::Constant) => Kind::Constant,
        _ => Kind::Variable,
    };
    let shape = match (program.scopes[binding].typing, type_of_variable(program, binding)) {
        (Typing::Annotated(annotation), _) => format!("{name}:{}", annotation.text),
        (_, Type::Any) => name.to_owned(),
        (_, known) => format!("{name}:{}", program.type_text(known)),
    };
    Description::new(name, kind, vec![shape], None)
}

pub(super) fn type_of_variable<'a>(program: &mut dyn Demand<'a>, binding: BindingId) -> Type<'a> {
    program.type_of(&Expr::new(ir::Kind::Variable(binding), Site::NONE))
}

/// The comment lines that stand directly above a top-level definition.
fn comment_above(program: &Program, binding: BindingId) -> Option<String> {
    let module = &program.modules[program.scopes.module_of(binding)];
    let span = program.hygiene.written_span(program.scopes[binding].site);
    let index = module.forms.partition_point(|form| form.site.span.end < span.end);
    let form = module.forms.get(index).filter(|form| form.site.span.contains(span))?;
    let source = program.sources.get(module.source?);
    let is_import = matches!(program.scopes[binding].meaning, Meaning::Foreign(..));
    if is_import || !program.scopes.is_top_level(binding) {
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

impl Description {
    pub(super) fn new(name: &str, kind: Kind, shapes: Vec<String>, doc: Option<&str>) -> Self {
        let doc = doc.map(without_indentation).filter(|doc| !doc.is_empty());
        Description { name: name.to_owned(), kind, shapes, doc, original_name: None, module: None }
    }

    /// Says what the name is and where it is from, as in "macro `swap` from lib.lath".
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
    /// The words for this kind in a description, such as "special form".
    pub fn word(self) -> &'static str {
        match self {
            Kind::SpecialForm => "special form",
            Kind::Macro => "macro",
            Kind::SymbolMacro => "symbol macro",
            Kind::SyntaxParameter => "syntax parameter",
            Kind::SyntaxKind => "kind",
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
