//! Indexes the library by name, so that a compilation reads only the definitions that it uses,
//! and lists the files of the built-in languages.
//!
//! In a library file each top-level form starts at column 0, and its first line names it. An
//! `(export [...])` or a `(declaim ...)` is not a definition, and is read only here.

use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=library");
    println!("cargo::rerun-if-changed=languages");
    let folder = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("set by cargo"));
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("set by cargo"));
    let write = |name, text| fs::write(out.join(name), text).expect("a writable build folder");
    write("library_index.rs", library_index(&folder.join("library")));
    write("language_index.rs", language_index(&folder.join("languages")));
}

/// The names in a folder, sorted.
fn listing(folder: &Path) -> Vec<String> {
    let mut names: Vec<String> = fs::read_dir(folder)
        .expect("a folder of Lather sources")
        .map(|entry| entry.expect("a folder's entry").file_name().to_string_lossy().into_owned())
        .collect();
    names.sort();
    names
}

fn library_index(folder: &Path) -> String {
    let mut files = String::new();
    let (mut entries, mut properties) = (Vec::new(), Vec::new());
    for (file, name) in listing(folder).iter().enumerate() {
        let path = folder.join(name);
        files += &format!("({name:?}, include_str!({path:?})),\n");
        let text = fs::read_to_string(path).expect("a readable library file");
        index(file, &text, &mut entries, &mut properties);
    }
    for (name, _) in &properties {
        assert!(
            entries.iter().any(|entry| entry.0 == *name),
            "`{name}` is declaimed but not defined"
        );
    }
    let [entries, properties] = [entries, properties].map(|mut rows| {
        rows.sort();
        rows.into_iter().map(|(_, row)| row + ",\n").collect::<String>()
    });
    format!(
        "static FILES: &[(&str, &str)] = &[{files}];
         static ENTRIES: &[Entry] = &[{entries}];
         static PROPERTIES: &[(&str, Property)] = &[{properties}];"
    )
}

fn language_index(folder: &Path) -> String {
    let mut files = String::new();
    for language in listing(folder) {
        for name in listing(&folder.join(&language)) {
            let path = folder.join(&language).join(&name);
            files += &format!("(\"@lather/{language}/{name}\", include_str!({path:?})),\n");
        }
    }
    format!("const LANGUAGE_FILES: &[(&str, &str)] = &[{files}];")
}

/// The rows of a table, each a name and the Rust for its row.
type Rows = Vec<(String, String)>;

fn index(file: usize, text: &str, entries: &mut Rows, properties: &mut Rows) {
    let mut starts: Vec<usize> = text.match_indices("\n(").map(|(at, _)| at + 1).collect();
    if text.starts_with('(') {
        starts.insert(0, 0);
    }
    let mut add = |name: &str, is_exported: bool, source: String| {
        let entry =
            format!("Entry {{ name: {name:?}, is_exported: {is_exported}, source: {source} }}");
        entries.push((name.to_owned(), entry));
    };
    for (number, &start) in starts.iter().enumerate() {
        let end = starts.get(number + 1).copied().unwrap_or(text.len());
        let form = &text[start..end];
        if let Some(rest) = form.strip_prefix("(declaim ") {
            let (written, names) = rest.split_once('[').expect("a property and a vector of names");
            for name in names.split(']').next().unwrap_or(names).split_whitespace() {
                properties.push((
                    name.to_owned(),
                    format!("({name:?}, Property::{})", property(written)),
                ));
            }
            continue;
        }
        if let Some(list) = form.strip_prefix("(export [") {
            let list = list.split(']').next().unwrap_or(list);
            let mut words = list.split_whitespace().peekable();
            while let Some(name) = words.next() {
                let alias = words.next_if_eq(&"as").and_then(|_| words.next());
                add(alias.unwrap_or(name), true, format!("Source::Alias({name:?})"));
            }
            continue;
        }
        let name = form
            .split(|character: char| character.is_whitespace() || "()[]".contains(character))
            .filter(|word| !word.is_empty())
            .skip_while(|word| matches!(*word, "export" | "async"))
            .nth(1)
            .unwrap_or_else(|| panic!("a library form without a name: {form}"));
        let source = format!("Source::Form {{ file: {file}, start: {start}, end: {end} }}");
        add(name, form.starts_with("(export "), source);
    }
}

/// The variant of `Property` for a property as it is written.
fn property(written: &str) -> String {
    let words: Vec<&str> = written.trim().trim_matches(['(', ')']).split_whitespace().collect();
    match words[..] {
        ["pure"] => "Pure".to_owned(),
        ["calls", ref positions @ .., "given:", given] => {
            format!("Calls {{ positions: &[{}], given: Some({given}) }}", positions.join(", "))
        }
        ["calls", ref positions @ ..] => {
            format!("Calls {{ positions: &[{}], given: None }}", positions.join(", "))
        }
        ["calls-all"] => "CallsAll".to_owned(),
        ["makes-function"] => "MakesFunction".to_owned(),
        ["eagerly", twin] => format!("Eagerly {{ twin: {twin:?} }}"),
        ["place", store] => format!("Place {{ store: {store:?} }}"),
        ["lazy"] => "Lazy".to_owned(),
        ["fuses"] => "Fuses { twin: None }".to_owned(),
        ["fuses-as", twin] => format!("Fuses {{ twin: Some({twin:?}) }}"),
        ["shortcuts"] => "Shortcuts".to_owned(),
        ["inline"] => "Inline".to_owned(),
        ["falsy-for", "function"] => "FalsyFor(Known::Function)".to_owned(),
        ["falsy-for", "primitive"] => "FalsyFor(Known::Primitive)".to_owned(),
        ["passes-seqs"] => "PassesSeqs".to_owned(),
        ["remembers"] => "Remembers".to_owned(),
        ["walks-first"] => "Walks(Walked::First)".to_owned(),
        ["walks-last"] => "Walks(Walked::Last)".to_owned(),
        ["walks-from", position] => format!("Walks(Walked::From({position}))"),
        ["assigns"] => "Assigns".to_owned(),
        ["binds-nothing"] => "BindsNothing".to_owned(),
        ["evaluates"] => "Evaluates".to_owned(),
        ["macro-time"] => "MacroTime".to_owned(),
        ["gives", method, result] => format!("Gives {{ method: {method:?}, result: {result:?} }}"),
        _ => panic!("an unknown property: {written}"),
    }
}
