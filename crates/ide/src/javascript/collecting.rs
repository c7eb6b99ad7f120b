//! From the statements of a file to its nodes.

use std::path::Path;

use oxc_allocator::Allocator;
use oxc_ast::ast::{self, Declaration, Expression, ModuleDeclaration, Statement};
use oxc_parser::Parser;
use oxc_span::{GetSpan, SourceType, Span};

use super::file::{File, Link, MODULE, Node, NodeId, Role, Table};
use super::shapes::{Shape, comment_before};
use crate::description::Kind;
use crate::text::Lines;

/// The state of going through one file.
pub struct Collector<'t> {
    pub text: &'t str,
    lines: Lines<'t>,
    pub file: File,
    /// The module or namespace whose statements are being gone through.
    scope: NodeId,
}

/// What a decoded text declares. A syntax error leaves out what the parser cannot recover.
pub fn collect(path: &Path, text: &str) -> File {
    let allocator = Allocator::default();
    let source_type = SourceType::from_path(path).unwrap_or_else(|_| SourceType::unambiguous());
    let program = Parser::new(&allocator, text, source_type).parse().program;
    let (nodes, globals, modules) = Default::default();
    let file = File { path: path.into(), nodes, globals, modules };
    let mut collector = Collector { text, lines: Lines::of(text), file, scope: MODULE };
    collector.node(Kind::Module, Role::Value, Span::default(), 0);
    collector.block(MODULE, &program.body, false);
    let mut file = collector.file;
    if !program.body.iter().any(Statement::is_module_declaration) {
        file.globals.extend(file.nodes[MODULE].scope.clone());
    }
    file
}

impl Collector<'_> {
    /// Adds a node whose name is at `name`, and whose comment ends before `start`.
    pub fn node(&mut self, kind: Kind, role: Role, name: Span, start: u32) -> NodeId {
        self.file.nodes.push(Node {
            kind,
            role,
            shapes: Vec::new(),
            doc: comment_before(self.text, start),
            extent: self.lines.extent(name.start as usize..name.end as usize),
            parent: self.scope,
            scope: Table::new(),
            members: Table::new(),
            links: Vec::new(),
        });
        self.file.nodes.len() - 1
    }

    pub fn at(&mut self, id: NodeId) -> &mut Node {
        &mut self.file.nodes[id]
    }

    fn alias(&mut self, name: Span, link: Link) -> NodeId {
        let id = self.node(Kind::Import, Role::Alias, name, 0);
        self.at(id).links.push(link);
        id
    }

    fn bind(&mut self, name: &str, id: NodeId) {
        self.at(self.scope).scope.push((name.to_owned(), id));
    }

    fn export(&mut self, name: &str, id: NodeId) {
        self.at(self.scope).members.push((name.to_owned(), id));
    }

    /// Goes through the statements of a module or namespace. An ambient one exports all that it
    /// declares, unless it says what it exports.
    fn block(&mut self, owner: NodeId, body: &[Statement], is_ambient: bool) {
        let outer = std::mem::replace(&mut self.scope, owner);
        let lists_exports = |statement: &Statement| {
            matches!(
                statement,
                Statement::TSExportAssignment(_) | Statement::ExportNamedDeclaration(_)
            )
        };
        let exports_all = is_ambient && !body.iter().any(lists_exports);
        for statement in body {
            if let Some(declaration) = statement.as_declaration() {
                self.declaration(declaration, statement.span().start, exports_all);
            } else if let Some(declaration) = statement.as_module_declaration() {
                self.import_or_export(declaration);
            } else if let Statement::ExpressionStatement(statement) = statement {
                self.common_js_export(&statement.expression);
            }
        }
        self.scope = outer;
    }

    fn declaration(&mut self, declaration: &Declaration, start: u32, is_exported: bool) {
        for (name, id) in self.declared(declaration, start) {
            self.bind(&name, id);
            if is_exported {
                self.export(&name, id);
            }
        }
    }

    fn declared(&mut self, declaration: &Declaration, start: u32) -> Table {
        let (name, ids) = match declaration {
            Declaration::VariableDeclaration(variables) => {
                let kind = if variables.kind.is_const() { Kind::Constant } else { Kind::Variable };
                let declare = |it: &ast::VariableDeclarator| {
                    let name = it.id.get_binding_identifier()?;
                    let id = self.node(kind, Role::Value, name.span, start);
                    self.property(id, it.type_annotation.as_deref(), it.init.as_ref());
                    Some((name.name.to_string(), id))
                };
                return variables.declarations.iter().filter_map(declare).collect();
            }
            Declaration::FunctionDeclaration(it) => {
                (it.id.as_ref(), vec![self.function(it, start)])
            }
            Declaration::ClassDeclaration(it) => (it.id.as_ref(), self.class(it, start).into()),
            Declaration::TSTypeAliasDeclaration(it) => {
                let id = self.node(Kind::Type, Role::Type, it.id.span, start);
                self.of_type(id, &it.type_annotation);
                (Some(&it.id), vec![id])
            }
            Declaration::TSInterfaceDeclaration(it) => {
                (Some(&it.id), vec![self.interface(it, start)])
            }
            Declaration::TSEnumDeclaration(it) => (Some(&it.id), vec![self.enumeration(it, start)]),
            Declaration::TSNamespaceDeclaration(it) => {
                (Some(&it.id), vec![self.namespace(it, start)])
            }
            Declaration::TSImportEqualsDeclaration(it) => {
                let link = match &it.module_reference {
                    ast::TSModuleReference::ExternalModuleReference(module) => {
                        Link::imported(&module.expression.value, None)
                    }
                    name => Link::named(name.span().source_text(self.text), Role::Alias),
                };
                (Some(&it.id), vec![self.alias(it.id.span, link)])
            }
            Declaration::TSExternalModuleDeclaration(it) => {
                let id = self.node(Kind::Module, Role::Value, it.id.span, start);
                it.body.iter().for_each(|block| self.block(id, &block.body, true));
                self.file.modules.push((it.id.value.to_string(), id));
                return Table::new();
            }
            Declaration::TSGlobalDeclaration(it) => {
                let id = self.node(Kind::Module, Role::Value, it.global_span, start);
                self.block(id, &it.body.body, true);
                self.file.globals.extend(self.file.nodes[id].scope.clone());
                return Table::new();
            }
        };
        name.iter().flat_map(|name| ids.iter().map(|&id| (name.name.to_string(), id))).collect()
    }

    fn function(&mut self, function: &ast::Function, start: u32) -> NodeId {
        let name = function.id.as_ref().map_or(Span::empty(function.span.start), |name| name.span);
        let id = self.node(Kind::Function, Role::Value, name, start);
        let shape = Shape::call(self.text, &function.params, function.return_type.as_deref());
        self.at(id).shapes.push(shape);
        id
    }

    fn namespace(&mut self, namespace: &ast::TSNamespaceDeclaration, start: u32) -> NodeId {
        let id = self.node(Kind::Module, Role::Value, namespace.id.span, start);
        match &namespace.body {
            ast::TSNamespaceDeclarationBody::TSModuleBlock(block) => {
                self.block(id, &block.body, true)
            }
            ast::TSNamespaceDeclarationBody::TSNamespaceDeclaration(inner) => {
                let member = (inner.id.name.to_string(), self.namespace(inner, start));
                self.at(id).members.push(member);
            }
        }
        id
    }

    fn import_or_export(&mut self, declaration: &ModuleDeclaration) {
        match declaration {
            ModuleDeclaration::ImportDeclaration(import) => self.import(import),
            ModuleDeclaration::ExportDeclaration(it) => {
                self.declaration(&it.declaration, it.span.start, true);
            }
            ModuleDeclaration::ExportNamedDeclaration(it) => {
                self.export_each(&it.specifiers, |name| Link::named(name, Role::Alias));
            }
            ModuleDeclaration::ExportFromDeclaration(it) => {
                self.export_each(&it.specifiers, |name| {
                    Link::imported(&it.source.value, Some(name))
                });
            }
            ModuleDeclaration::ExportAllDeclaration(it) => {
                let link = Link::imported(&it.source.value, None);
                match &it.exported {
                    Some(name) => {
                        let id = self.alias(name.span(), link);
                        self.export(&name.name(), id);
                    }
                    None => self.at(self.scope).links.push(link),
                }
            }
            ModuleDeclaration::ExportDefaultDeclaration(it) => self.default_export(it),
            ModuleDeclaration::TSExportAssignment(it) => self.whole_export(&it.expression),
            ModuleDeclaration::TSNamespaceExportDeclaration(_) => {}
        }
    }

    fn import(&mut self, import: &ast::ImportDeclaration) {
        use ast::ImportDeclarationSpecifier::*;
        for specifier in import.specifiers.iter().flatten() {
            let name = match specifier {
                ImportSpecifier(it) => Some(it.imported.name().as_str()),
                ImportDefaultSpecifier(_) => Some("default"),
                ImportNamespaceSpecifier(_) => None,
            };
            let id = self.alias(specifier.local().span, Link::imported(&import.source.value, name));
            self.bind(&specifier.local().name, id);
        }
    }

    fn export_each(&mut self, specifiers: &[ast::ExportSpecifier], link: impl Fn(&str) -> Link) {
        for specifier in specifiers {
            let id = self.alias(specifier.exported.span(), link(&specifier.local.name()));
            self.export(&specifier.exported.name(), id);
        }
    }

    fn default_export(&mut self, export: &ast::ExportDefaultDeclaration) {
        use ast::ExportDefaultDeclarationKind::*;
        let start = export.span.start;
        let (name, ids) = match &export.declaration {
            FunctionDeclaration(it) => (it.id.as_ref(), vec![self.function(it, start)]),
            ClassDeclaration(it) => (it.id.as_ref(), self.class(it, start).into()),
            TSInterfaceDeclaration(it) => (Some(&it.id), vec![self.interface(it, start)]),
            value => (None, vec![self.value(value.to_expression(), value.span(), start)]),
        };
        for id in ids {
            name.iter().for_each(|name| self.bind(&name.name, id));
            self.export("default", id);
        }
    }

    /// Handles `export = value`, whose members are the module's exports.
    fn whole_export(&mut self, value: &Expression) {
        let id = self.value(value, Span::empty(value.span().start), 0);
        // No identifier can be spelled `export=`.
        self.bind("export=", id);
        self.export("default", id);
        let link = Link::named("export=", Role::Value);
        let module = self.scope;
        self.at(module).links.push(link);
    }

    fn common_js_export(&mut self, expression: &Expression) {
        let Expression::AssignmentExpression(assignment) = expression else { return };
        let place = assignment.left.span();
        let target = place.source_text(self.text);
        match target.strip_prefix("module.").unwrap_or(target).strip_prefix("exports") {
            Some("") => self.whole_export(&assignment.right),
            Some(rest)
                if let Some(name) = rest.strip_prefix('.').filter(|it| !it.contains('.')) =>
            {
                let span = Span::new(place.end - name.len() as u32, place.end);
                let id = self.value(&assignment.right, span, place.start);
                self.export(name, id);
            }
            _ => {}
        }
    }

    /// Adds the node for a value that has no declaration of its own.
    pub fn value(&mut self, value: &Expression, name: Span, start: u32) -> NodeId {
        if let Expression::Identifier(identifier) = value {
            return self.alias(name, Link::named(&identifier.name, Role::Alias));
        }
        let id = self.node(Kind::Constant, Role::Value, name, start);
        self.property(id, None, Some(value));
        id
    }
}
