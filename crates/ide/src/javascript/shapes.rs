//! TypeScript's signatures and comments, in the manner of Lather's own.

use oxc_ast::ast::{FormalParameters, TSTypeAnnotation};
use oxc_span::{GetSpan, Span};

/// The length of the longest type that a shape shows.
const LONGEST_TYPE: usize = 48;

/// One way to write a value, without its name.
#[derive(Clone, PartialEq, Eq)]
pub enum Shape {
    /// The parameters, each after a space, and the type of the result.
    Call(String, Option<String>),
    New(String),
    Typed(String),
}

impl Shape {
    pub fn call(
        text: &str,
        parameters: &FormalParameters,
        result: Option<&TSTypeAnnotation>,
    ) -> Shape {
        Shape::Call(parameter_list(text, parameters), result.map(|it| type_text(text, it)))
    }

    pub fn new(text: &str, parameters: &FormalParameters) -> Shape {
        Shape::New(parameter_list(text, parameters))
    }

    pub fn with_name(&self, name: &str) -> String {
        match self {
            Shape::Call(parameters, None) => format!("({name}{parameters})"),
            Shape::Call(parameters, Some(result)) => format!("({name}{parameters}) -> {result}"),
            Shape::New(parameters) => format!("(new {name}{parameters})"),
            Shape::Typed(annotation) => format!("{name}:{annotation}"),
        }
    }
}

fn parameter_list(text: &str, parameters: &FormalParameters) -> String {
    let written = |before: &str, name: Span, after: &str, annotation: Option<&TSTypeAnnotation>| {
        let annotation = annotation.map(|it| format!(":{}", type_text(text, it)));
        format!(
            " {before}{}{after}{}",
            compact(name.source_text(text)),
            annotation.unwrap_or_default()
        )
    };
    let plain = parameters.items.iter().map(|it| {
        let mark = if it.optional || it.initializer.is_some() { "?" } else { "" };
        written("", it.pattern.span(), mark, it.type_annotation.as_deref())
    });
    let rest = parameters.rest.iter();
    let rest =
        rest.map(|it| written("...", it.rest.argument.span(), "", it.type_annotation.as_deref()));
    plain.chain(rest).collect()
}

pub fn type_text(text: &str, annotation: &TSTypeAnnotation) -> String {
    compact(annotation.type_annotation.span().source_text(text))
}

/// A text without ordinary spaces, since those part the parameters of a shape.
fn compact(written: &str) -> String {
    let is_wordy = |it: char| it.is_alphanumeric() || it == '_';
    let mut result = String::new();
    for word in written.split_whitespace() {
        if result.ends_with(is_wordy) && word.starts_with(is_wordy) {
            result.push('\u{A0}');
        }
        result.push_str(word);
        if result.len() > LONGEST_TYPE {
            return "…".to_owned();
        }
    }
    result
}

/// The text of the `/** */` comment that ends just before an index.
pub fn comment_before(text: &str, at: u32) -> Option<String> {
    let before = text[..at as usize].trim_end().strip_suffix("*/")?;
    let inside = before[before.rfind("/**")? + 3..].trim_end_matches('*');
    let lines = inside.lines().map(|line| {
        let line = line.trim_start();
        let line = line.strip_prefix('*').unwrap_or(line);
        let line = line.strip_prefix(' ').unwrap_or(line).trim_end();
        // Markdown would run the tags together.
        if line.starts_with('@') { format!("\n{line}") } else { line.to_owned() }
    });
    let doc = Vec::from_iter(lines).join("\n").replace("\n\n\n", "\n\n");
    Some(doc.trim().to_owned()).filter(|doc| !doc.is_empty() && !inside.contains("*/"))
}
