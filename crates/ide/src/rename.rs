//! Renaming a binding across modules.
//!
//! What a name means after macros have run cannot be told from its surroundings. So the edits are
//! tried: each module that they affect is expanded again, and every name in it must still mean
//! what it did.

use lather_syntax::Edition;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use bumpalo::Bump;
use lather_files::{FileSystem, Overlay};
use lather_library as library;
use lather_syntax::{Context, Name, Names, Reader, Spelling, decode};

use crate::description::Kind;
use crate::index::{Index, Mention, Reach, Text};
use crate::region::{Extent, Point, Region, width};

/// For each file, its edits in order. None spans lines, and no two overlap.
pub type Edits = BTreeMap<Arc<Path>, Vec<Edit>>;

/// The replacement of one extent of a file by a new text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub extent: Extent,
    pub text: String,
}

/// Why a name cannot be changed. Its [`Display`](fmt::Display) is for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The work was cancelled before the edits could be checked.
    Cancelled,
    NoName,
    NotAName(String),
    BuiltIn(String),
    InPackage(String),
    Key(String),
    Property(String),
    Unwritten(String),
    /// The name at that place would come to mean something else.
    Captures {
        name: String,
        at: Region,
    },
    /// The module that exports the name is used as an object at that place.
    Escapes {
        name: String,
        at: Region,
    },
    /// That module would have more errors.
    Breaks {
        name: String,
        module: Arc<Path>,
    },
}

impl Index {
    /// The name at a cursor, if it is one that can be changed.
    ///
    /// # Errors
    /// If there is no name there, or it is not the project's to change.
    pub fn renamable(&self, point: Point) -> Result<&Mention, Refusal> {
        let mention = self.mention_at(point).filter(|mention| mention.text != Text::Path);
        let mention = mention.ok_or(Refusal::NoName)?;
        let (subject, name) = (&mention.subject, mention.subject.description.name.clone());
        match &mention.naming {
            _ if subject.reach == Reach::CallersKeys => Err(Refusal::Key(name)),
            _ if name == "&form" || name == "&env" => Err(Refusal::BuiltIn(name)),
            Some(naming) => check_editable(&naming.file, &name).map(|()| mention),
            None if subject.description.kind == Kind::Field => Err(Refusal::Property(name)),
            None if subject.definition.is_none() => Err(Refusal::BuiltIn(name)),
            None if subject.description.kind == Kind::Variant => Err(Refusal::Property(name)),
            None => Err(Refusal::Unwritten(name)),
        }
    }
}

/// The edits that give a [renamable](Index::renamable) mention a new name throughout `modules`.
///
/// `index` indexes a module again, with the edits made, unless it is cancelled.
///
/// # Errors
/// If the new name is not a valid name, or the program would change its meaning.
pub fn rename(
    files: &Arc<dyn FileSystem>,
    modules: &[Arc<Index>],
    mention: &Mention,
    new_name: &str,
    index: impl Fn(&Arc<dyn FileSystem>, &Path) -> Option<Index>,
) -> Result<Edits, Refusal> {
    if !is_bindable(new_name) {
        return Err(Refusal::NotAName(new_name.to_owned()));
    }
    let old_name = &mention.subject.description.name;
    let mut edits = Edits::new();
    if old_name == new_name {
        return Ok(edits);
    }
    let places = sharing_the_name(modules, mention);
    let mut escapes = modules.iter().flat_map(|module| &module.escapes);
    if let Some(escape) =
        escapes.find(|it| it.namings.iter().any(|naming| places.contains_key(naming)))
    {
        return Err(Refusal::Escapes { name: old_name.clone(), at: escape.at.clone() });
    }
    for (region, text) in places {
        check_editable(&region.file, old_name)?;
        let mut extent = region.extent;
        let text = match text {
            Text::Shorthand { key, mark } => {
                extent.start.column -= width(mark);
                format!("{key}: {mark}{new_name}")
            }
            Text::Key { is_shorthand: true } => format!("{new_name}: {old_name}"),
            Text::ForeignImport => format!("{old_name} as {new_name}"),
            _ => new_name.to_owned(),
        };
        edits.entry(region.file.clone()).or_default().push(Edit { extent, text });
    }
    let edited = with_edits(files, &edits);
    for before in modules {
        if before.dependencies.iter().any(|file| edits.contains_key(file.as_path())) {
            let after = index(&edited, &before.path).ok_or(Refusal::Cancelled)?;
            compare(before, &after, &edits, new_name)?;
            if before.keys != after.keys {
                return Err(Refusal::Key(old_name.clone()));
            }
        }
    }
    Ok(edits)
}

fn check_editable(file: &Path, name: &str) -> Result<(), Refusal> {
    if library::is_built_in(file) {
        Err(Refusal::BuiltIn(name.to_owned()))
    } else if file.iter().any(|folder| folder == "node_modules") {
        Err(Refusal::InPackage(name.to_owned()))
    } else {
        Ok(())
    }
}

/// Whether a text reads as one plain symbol that is no mark of a pattern or a template. A name may
/// be used in any edition, and edition 2 has the fewest: `1_000` is a number there.
fn is_bindable(text: &str) -> bool {
    let arena = Bump::new();
    let mut names = Names::new(&arena);
    let (context, max_nesting) = (Context::default(), 8);
    let read =
        Reader { arena: &arena, names: &mut names, context, max_nesting, edition: Edition::Two }
            .read(text, 1);
    let ([symbol], []) = (&read.forms[..], &read.errors[..]) else {
        return false;
    };
    let marks = [Name::THIS, Name::SUPER, Name::AMPERSAND, Name::UNDERSCORE, Name::SPREAD];
    (symbol.site.span.end - symbol.site.span.start) as usize == text.len()
        && !text.starts_with("?=")
        && !text.ends_with('#')
        && (symbol.name())
            .is_some_and(|name| names.spelling(name) == Spelling::Plain && !marks.contains(&name))
}

/// The places that must change together. A macro may make one symbol both a reference and a
/// binder, as in `` `(let (~x (copy ~x)) ...) ``, which ties two bindings to one spelling.
fn sharing_the_name<'i>(
    modules: &'i [Arc<Index>],
    start: &'i Mention,
) -> BTreeMap<&'i Region, &'i Text> {
    let is_alike =
        |each: &&Mention| each.subject.description.name == start.subject.description.name;
    let alike: Vec<_> = modules.iter().flat_map(|index| index.written()).filter(is_alike).collect();
    let mut namings: BTreeSet<&Region> = start.naming.iter().collect();
    loop {
        let mut places = BTreeMap::new();
        for mention in &alike {
            if mention.naming.as_ref().is_some_and(|naming| namings.contains(naming)) {
                let text = places.entry(&mention.region).or_insert(&mention.text);
                *text = (*text).min(&mention.text);
            }
        }
        let tied = (alike.iter().filter(|each| each.text != Text::Template && !each.is_key()))
            .filter(|each| {
                places.get(&each.region).is_some_and(|it| !matches!(it, Text::Key { .. }))
            })
            .filter_map(|each| each.naming.as_ref());
        let count = namings.len();
        namings.extend(tied);
        if namings.len() == count {
            return places;
        }
    }
}

fn with_edits(files: &Arc<dyn FileSystem>, edits: &Edits) -> Arc<dyn FileSystem> {
    let mut overlay = Overlay::new(files.clone());
    for (path, edits) in edits {
        let text = files.read(path).ok().and_then(|bytes| decode(bytes).ok()).unwrap_or_default();
        let mut lines: Vec<String> = text.split('\n').map(str::to_owned).collect();
        for Edit { extent, text } in edits.iter().rev() {
            if let Some(line) = lines.get_mut(extent.start.line as usize) {
                let [start, end] =
                    [extent.start, extent.end].map(|end| Point { line: 0, ..end }.offset_in(line));
                line.replace_range(start..end, text);
            }
        }
        overlay.insert(path, lines.join("\n"));
    }
    Arc::new(overlay)
}

/// Checks that each name means after the edits what it did before. Regions are compared by their
/// ends, since an edit may put a key or an `as` before a name.
fn compare(before: &Index, after: &Index, edits: &Edits, name: &str) -> Result<(), Refusal> {
    let moved = |region: &Region| {
        let (Point { line, mut column }, end) = (region.extent.end, region.extent.end);
        let edits = edits.get(&region.file).map_or(&[][..], Vec::as_slice);
        let on_line = &edits[edits.partition_point(|edit| edit.extent.end.line < line)..];
        for Edit { extent, text } in on_line.iter().take_while(|edit| edit.extent.end <= end) {
            column = column + width(text) - (extent.end.column - extent.start.column);
        }
        ending_at(region, Point { line, column })
    };
    let expected = links(before, moved);
    let found = links(after, |region| ending_at(region, region.extent.end));
    let mut differences = (found.iter().filter(|(link, _)| !expected.contains_key(link)))
        .chain(expected.iter().filter(|(link, _)| !found.contains_key(link)));
    if let Some((_, &at)) = differences.next() {
        return Err(Refusal::Captures { name: name.to_owned(), at: at.clone() });
    }
    if after.errors > before.errors {
        return Err(Refusal::Breaks { name: name.to_owned(), module: before.path.clone() });
    }
    Ok(())
}

/// The empty region at a point of another region's file.
fn ending_at(region: &Region, end: Point) -> Region {
    Region { file: region.file.clone(), extent: Extent { start: end, end } }
}

/// Each mention of something that is not built in, by its own place and its definition's.
fn links<P: Ord>(index: &Index, place: impl Fn(&Region) -> P) -> BTreeMap<(P, P), &Region> {
    let links = index.mentions.iter().filter(|mention| !mention.is_key()).filter_map(|mention| {
        let definition = place(mention.subject.definition.as_ref()?);
        Some(((place(&mention.region), definition), &mention.region))
    });
    links.collect()
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
        let message = match self {
            Refusal::Cancelled => "the rename was cancelled".to_owned(),
            Refusal::NoName => "there is no name to rename here".to_owned(),
            Refusal::NotAName(text) => format!("`{text}` is not a name that can be bound"),
            Refusal::BuiltIn(name) => format!("`{name}` is built in"),
            Refusal::InPackage(name) => format!("`{name}` belongs to an installed package"),
            Refusal::Key(name) => {
                format!("`{name}` is also a key, and the uses of a key cannot be found")
            }
            Refusal::Property(name) => format!("`{name}` is a property, not a binding"),
            Refusal::Unwritten(name) => {
                format!("`{name}` is not written where it is defined, so there is nothing to edit")
            }
            Refusal::Captures { name, at } => format!(
                "renaming to `{name}` would change what the name at {}:{} means",
                short(&at.file),
                at.extent.start.line + 1
            ),
            Refusal::Escapes { name, at } => format!(
                "the module that exports `{name}` is used as an object at {}:{}, so not all uses \
                 can be found",
                short(&at.file),
                at.extent.start.line + 1
            ),
            Refusal::Breaks { name, module } => {
                format!("renaming to `{name}` would cause an error in {}", short(module))
            }
        };
        formatter.write_str(&message)
    }
}

impl std::error::Error for Refusal {}
