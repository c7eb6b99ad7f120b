//! The analysis's answers in the protocol's terms.

use lather_ide::{CallAt, Description, Kind};
use lsp_types::{
    CompletionItem, CompletionItemKind, Documentation, MarkupContent, MarkupKind,
    ParameterInformation, ParameterLabel, Range, SignatureHelp, SignatureInformation, SymbolKind,
    TextEdit,
};

use crate::capabilities::{Kinds, Offered};
use crate::shape::Parameters;

pub fn hover_text(description: &Description, offered: &Offered) -> MarkupContent {
    if !offered.markdown_in_hovers {
        return MarkupContent { kind: MarkupKind::PlainText, value: description.to_string() };
    }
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
pub fn completion_item(
    description: Description,
    rank: usize,
    range: Range,
    offered: &Offered,
) -> CompletionItem {
    let detail = match description.shapes.first() {
        Some(shape) if *shape != description.name => shape.clone(),
        _ => description.summary(),
    };
    CompletionItem {
        kind: Some(item_kind(description.kind, &offered.completion_kinds)),
        detail: Some(detail),
        documentation: documentation(&description, offered.markdown_in_completions),
        sort_text: Some(format!("{rank:05}")),
        text_edit: Some(TextEdit { range, new_text: description.name.clone() }.into()),
        label: description.name,
        ..CompletionItem::default()
    }
}

/// The help for a call, unless nothing is known of how to call its head.
pub fn signature_help(
    call: &CallAt,
    callee: &Description,
    offered: &Offered,
) -> Option<SignatureHelp> {
    let shapes = callee.shapes.iter().filter(|shape| shape.starts_with('('));
    let shapes: Vec<_> = shapes.map(|shape| (shape, Parameters::of(shape))).collect();
    let active = shapes.iter().position(|(_, parameters)| parameters.accept(call.argument_count));
    let active = active.unwrap_or(0);
    let active_parameter = Some(shapes.get(active)?.1.taking(call.argument) as u32);
    let signature = |(shape, parameters): &(&String, Parameters)| {
        let units = |offset: usize| shape[..offset].encode_utf16().count() as u32;
        let information = parameters.ranges.iter().map(|range| ParameterInformation {
            label: match offered.label_offsets {
                true => ParameterLabel::LabelOffsets([units(range.start), units(range.end)]),
                false => ParameterLabel::Simple(shape[range.clone()].to_owned()),
            },
            documentation: None,
        });
        SignatureInformation {
            label: shape.to_string(),
            documentation: documentation(callee, offered.markdown_in_signatures),
            parameters: Some(information.collect()),
            active_parameter: offered
                .active_parameters
                .then(|| parameters.taking(call.argument) as u32),
        }
    };
    let signatures = shapes.iter().map(signature).collect();
    Some(SignatureHelp { active_signature: Some(active as u32), active_parameter, signatures })
}

pub fn symbol_kind(kind: Kind, known: &Kinds) -> SymbolKind {
    let basic = match kind {
        Kind::Record => SymbolKind::CLASS,
        Kind::Variant => SymbolKind::CONSTANT,
        _ => SymbolKind::FUNCTION,
    };
    known.choose(kinds(kind).1, basic)
}

fn item_kind(kind: Kind, known: &Kinds) -> CompletionItemKind {
    let basic =
        if kind == Kind::Record { CompletionItemKind::CLASS } else { CompletionItemKind::VALUE };
    known.choose(kinds(kind).0, basic)
}

fn documentation(description: &Description, is_markdown: bool) -> Option<Documentation> {
    description.doc.clone().map(|doc| match is_markdown {
        true => Documentation::MarkupContent(markdown(doc)),
        false => Documentation::String(doc),
    })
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
        Kind::Constant | Kind::SymbolMacro | Kind::SyntaxParameter => {
            (Item::CONSTANT, Symbol::CONSTANT)
        }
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
