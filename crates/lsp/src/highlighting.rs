//! Semantic tokens: each name coloured by what it means, so that a macro looks like one.

use lather_ide::{Index, Kind, Mention};
use lsp_types::{Position, Range, SemanticToken, SemanticTokens};

use crate::workspace::Workspace;

#[rustfmt::skip]
pub const TYPES: [&str; 14] = [
    "keyword", "operator", "macro", "function", "method", "property", "variable", "class", "struct",
    "enum", "enumMember", "interface", "type", "namespace",
];

pub const MODIFIERS: [&str; 3] = ["declaration", "readonly", "defaultLibrary"];

/// The tokens of a module, or of those of its names that are in a range.
pub fn tokens(workspace: &Workspace, index: &Index, within: Option<Range>) -> SemanticTokens {
    let offered = &workspace.offered;
    let (mut data, mut previous) = (Vec::new(), Range::default());
    for mention in index.names() {
        let range @ Range { start, end } = workspace.range(&index.path, mention.region.extent);
        let is_outside = within.is_some_and(|within| end <= within.start || within.end <= start);
        let Some(token_type) = offered.token_types.iter().position(|it| *it == type_of(mention))
        else {
            continue;
        };
        if is_outside || start < previous.end || start.line != end.line || start == end {
            continue;
        }
        let Position { line, character } = std::mem::replace(&mut previous, range).start;
        let modifiers = offered.token_modifiers.iter().enumerate();
        let bits =
            modifiers.filter(|(_, modifier)| has(mention, modifier)).map(|(bit, _)| 1 << bit);
        data.push(SemanticToken {
            delta_line: start.line - line,
            delta_start: start.character - if start.line == line { character } else { 0 },
            length: end.character - start.character,
            token_type: token_type as u32,
            token_modifiers_bitset: bits.sum(),
        });
    }
    SemanticTokens { result_id: None, data }
}

fn type_of(mention: &Mention) -> &'static str {
    let description = &mention.subject.description;
    match description.kind {
        Kind::SpecialForm if description.name.contains(char::is_alphabetic) => "keyword",
        Kind::SpecialForm => "operator",
        Kind::Macro | Kind::SymbolMacro | Kind::SyntaxParameter | Kind::Derive => "macro",
        Kind::Function | Kind::MacroTimeFunction => "function",
        Kind::Method => "method",
        Kind::Field => "property",
        Kind::Variable | Kind::Constant | Kind::Label | Kind::Global | Kind::Import => "variable",
        Kind::Class => "class",
        Kind::Record => "struct",
        Kind::Enum | Kind::Union => "enum",
        Kind::Variant => "enumMember",
        Kind::Trait => "interface",
        Kind::Type | Kind::SyntaxKind => "type",
        Kind::Module => "namespace",
    }
}

fn has(mention: &Mention, modifier: &str) -> bool {
    let subject = &mention.subject;
    match modifier {
        "declaration" => mention.is_definition(),
        "readonly" => subject.description.kind == Kind::Constant,
        _ => subject.definition.is_none() && subject.description.kind != Kind::Field,
    }
}
