//! The analysis's answers in the protocol's terms.

use lather_ide::{CallAt, Declaration, Description, Extent, Kind};
use lsp_types::{
    CompletionItem, CompletionItemKind, DocumentSymbol, Documentation, MarkupContent, MarkupKind,
    ParameterInformation, ParameterLabel, Range, SignatureHelp, SignatureInformation, SymbolKind,
    TextEdit,
};

use crate::shape::Parameters;

pub fn hover_text(description: &Description) -> MarkupContent {
    let shapes = description.shapes.join("\n");
    // A default may hold backticks, which must not end the block.
    let longest = shapes.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    let mut text = format!("{fence}lather\n{shapes}\n{fence}\n\n{}", description.summary());
    if let Some(doc) = &description.doc {
        text += &format!("\n\n---\n\n{doc}");
    }
    markdown(text)
}

/// The completion item for a name. `rank` is its order among the others, nearest scope first.
pub fn completion_item(description: Description, rank: usize, range: Range) -> CompletionItem {
    let detail = match description.shapes.first() {
        Some(shape) if *shape != description.name => shape.clone(),
        _ => description.summary(),
    };
    CompletionItem {
        kind: Some(kinds(description.kind).0),
        detail: Some(detail),
        documentation: documentation(&description),
        sort_text: Some(format!("{rank:05}")),
        text_edit: Some(TextEdit { range, new_text: description.name.clone() }.into()),
        label: description.name,
        ..CompletionItem::default()
    }
}

pub fn signature_help(call: &CallAt) -> SignatureHelp {
    let shapes = call.callee.shapes.iter().filter(|shape| shape.starts_with('('));
    let shapes: Vec<_> = shapes.map(|shape| (shape, Parameters::of(shape))).collect();
    let active = shapes.iter().position(|(_, parameters)| parameters.accept(call.argument_count));
    let signature = |(shape, parameters): &(&String, Parameters)| {
        let units = |offset: usize| shape[..offset].encode_utf16().count() as u32;
        let information = parameters.ranges.iter().map(|range| ParameterInformation {
            label: ParameterLabel::LabelOffsets([units(range.start), units(range.end)]),
            documentation: None,
        });
        SignatureInformation {
            label: shape.to_string(),
            documentation: documentation(call.callee),
            parameters: Some(information.collect()),
            active_parameter: Some(parameters.taking(call.argument) as u32),
        }
    };
    let signatures: Vec<_> = shapes.iter().map(signature).collect();
    let active = active.unwrap_or(0);
    SignatureHelp {
        active_signature: Some(active as u32),
        active_parameter: signatures.get(active).and_then(|active| active.active_parameter),
        signatures,
    }
}

pub fn symbol(declaration: &Declaration, range: &impl Fn(Extent) -> Range) -> DocumentSymbol {
    #[expect(deprecated, reason = "the protocol's struct has no default")]
    DocumentSymbol {
        name: declaration.name.clone(),
        detail: declaration.detail.clone(),
        kind: kinds(declaration.kind).1,
        tags: None,
        deprecated: None,
        range: range(declaration.extent),
        selection_range: range(declaration.name_extent),
        children: Some(declaration.members.iter().map(|member| symbol(member, range)).collect()),
    }
}

fn documentation(description: &Description) -> Option<Documentation> {
    description.doc.clone().map(|doc| Documentation::MarkupContent(markdown(doc)))
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

fn kinds(kind: Kind) -> (CompletionItemKind, SymbolKind) {
    use {CompletionItemKind as Item, SymbolKind as Symbol};
    match kind {
        Kind::SpecialForm => (Item::KEYWORD, Symbol::OPERATOR),
        Kind::Macro | Kind::Derive => (Item::FUNCTION, Symbol::OPERATOR),
        Kind::Function | Kind::MacroTimeFunction => (Item::FUNCTION, Symbol::FUNCTION),
        Kind::Variable | Kind::Global | Kind::Import | Kind::Label => {
            (Item::VARIABLE, Symbol::VARIABLE)
        }
        Kind::Constant | Kind::SymbolMacro => (Item::CONSTANT, Symbol::CONSTANT),
        Kind::Class => (Item::CLASS, Symbol::CLASS),
        Kind::Enum | Kind::Union => (Item::ENUM, Symbol::ENUM),
        Kind::Record => (Item::STRUCT, Symbol::STRUCT),
        Kind::Variant => (Item::ENUM_MEMBER, Symbol::ENUM_MEMBER),
        Kind::Field => (Item::FIELD, Symbol::FIELD),
        Kind::Method => (Item::METHOD, Symbol::METHOD),
        Kind::SyntaxKind | Kind::Trait | Kind::Type => (Item::INTERFACE, Symbol::INTERFACE),
        Kind::Module => (Item::MODULE, Symbol::MODULE),
    }
}
