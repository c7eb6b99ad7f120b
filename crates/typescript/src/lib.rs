//! The text of a TypeScript module goes in, and JavaScript or declarations come out.
//!
//! Each file is translated alone, by oxc, and no type is checked. As with `tsc`, enums, namespaces
//! and parameter properties become code, and an import that gives only types is dropped.

#![forbid(unsafe_code)]

mod room;

use std::ops::Range;
use std::path::Path;

use lather_files::FileSystem;
use oxc_allocator::Allocator;
use oxc_codegen::{Codegen, CodegenOptions, IndentChar};
use oxc_isolated_declarations::{IsolatedDeclarations, IsolatedDeclarationsOptions};
use oxc_parser::Parser;
use oxc_semantic::SemanticBuilder;
use oxc_sourcemap::OwnedSourceMap;
use oxc_span::SourceType;
use oxc_transformer::{TransformOptions, Transformer};

pub use room::with_room_to_parse;

/// A TypeScript module without its types.
pub struct Stripped {
    pub code: String,
    pub positions: Positions,
}

/// The way from positions in stripped code back to the TypeScript.
pub struct Positions(OwnedSourceMap);

/// The first thing in a file that is not TypeScript.
#[derive(Debug)]
pub struct Mistake {
    pub message: String,
    /// The bytes of the text that are at fault.
    pub range: Range<usize>,
}

/// Translates `text`, which is the module at `path`. The nearest `package.json` in `files` names
/// the package that JSX is compiled for.
pub fn strip(files: &dyn FileSystem, path: &Path, text: &str) -> Result<Stripped, Mistake> {
    let source_type = source_type(path);
    let mut options = TransformOptions::default();
    if source_type.is_jsx() {
        options.jsx.import_source = jsx_import_source(files, path);
    }
    let too_deep = || Mistake { message: "it is nested too deeply".to_owned(), range: 0..0 };
    with_room_to_parse(text, || transform(path, text, source_type, &options))
        .ok_or_else(too_deep)?
}

/// The declarations of a module that [`strip`] accepts. An export whose type only a type checker
/// could work out is left without one.
pub fn declarations(path: &Path, text: &str) -> String {
    let declare = || {
        let allocator = Allocator::default();
        let parsed = Parser::new(&allocator, text, source_type(path)).parse();
        let declared =
            IsolatedDeclarations::new(&allocator, IsolatedDeclarationsOptions::default())
                .build(&parsed.program);
        let code = Codegen::new().with_options(layout()).build(&declared.program).code;
        if declared.diagnostics.is_empty() { code } else { format!("// @ts-nocheck\n{code}") }
    };
    with_room_to_parse(text, declare).unwrap_or_default()
}

/// How each source map starts. By this a build knows its own output from that of other tools.
pub const MAP_OPENING: &str = r#"{"x_lather":true,"#;

impl Positions {
    /// The line and UTF-16 column in the TypeScript for those in the code. All count from 0.
    pub fn original(&self, line: u32, column: u32) -> Option<(u32, u32)> {
        let token = self.0.lookup_token_approx(&self.0.generate_lookup_table(), line, column)?;
        Some((token.get_src_line(), token.get_src_col()))
    }

    /// The positions as a source map, in which the TypeScript is called `source`.
    pub fn into_source_map(mut self, source: &str) -> String {
        self.0.set_sources([source]);
        self.0.to_json_string().replacen('{', MAP_OPENING, 1)
    }
}

fn transform(
    path: &Path,
    text: &str,
    source_type: SourceType,
    options: &TransformOptions,
) -> Result<Stripped, Mistake> {
    let allocator = Allocator::default();
    let parsed = Parser::new(&allocator, text, source_type).parse();
    let (mut program, mut diagnostics) = (parsed.program, parsed.diagnostics);
    if !diagnostics.has_errors() {
        let scoping = SemanticBuilder::new().with_enum_eval(true).build(&program).semantic;
        let scoping = scoping.into_scoping();
        let transformer = Transformer::new(&allocator, path, options);
        diagnostics = transformer.build_with_scoping(scoping, &mut program).diagnostics;
    }
    if let Some(error) = diagnostics.errors().next() {
        let span = error.labels.first().map(|label| label.span()).unwrap_or_default();
        let range = span.start as usize..span.end as usize;
        return Err(Mistake { message: error.message.to_string(), range });
    }
    let options = CodegenOptions { source_map_path: Some(path.to_owned()), ..layout() };
    let printed = Codegen::new().with_options(options).build(&program);
    let positions = Positions(printed.map.unwrap_or_default().into_owned_sourcemap());
    Ok(Stripped { code: printed.code, positions })
}

fn source_type(path: &Path) -> SourceType {
    let named = SourceType::from_path(path).unwrap_or(SourceType::ts());
    if named.is_commonjs() { named } else { named.with_module(true) }
}

fn layout() -> CodegenOptions {
    CodegenOptions { indent_char: IndentChar::Space, indent_width: 2, ..CodegenOptions::default() }
}

fn jsx_import_source(files: &dyn FileSystem, path: &Path) -> Option<String> {
    let (_, manifest) = lather_files::nearest_manifest(files, path)?;
    Some(manifest["lather"]["jsxImportSource"].as_str()?.to_owned())
}
