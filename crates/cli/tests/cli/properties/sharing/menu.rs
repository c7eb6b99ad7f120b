//! The topics that projects are generated from, one in each file of the folder `topics`.
//!
//! A topic starts with a description, and goes on with sections:
//!
//! | Heading | What follows |
//! |---|---|
//! | `--- file PATH` | A file that every project has. `<<a\|b>>` is a *switch*, which an edit flips |
//! | `--- use` | Forms for a generated module, which go with any other uses |
//! | `--- fails CODE` | A use that gives the error with that code |
//! | `--- module` | The whole text of a generated module |
//!
//! In the last three, `@I` is the module's number. An import has a line to itself.

use std::path::Path;
use std::sync::LazyLock;

/// Every topic, sorted by name.
pub static TOPICS: LazyLock<Vec<Topic>> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/properties/sharing/topics");
    let mut paths = Vec::from_iter(folder.read_dir().unwrap().map(|entry| entry.unwrap().path()));
    paths.sort();
    paths.iter().map(|path| Topic::parse(std::fs::read_to_string(path).unwrap().leak())).collect()
});

/// Some shared files, and the ways in which a module can use them.
#[derive(Debug, Default)]
pub struct Topic {
    pub files: Vec<SharedFile>,
    pub uses: Vec<&'static str>,
    /// Each use that fails, after the code of its error.
    pub failures: Vec<(&'static str, &'static str)>,
    pub modules: Vec<&'static str>,
}

impl Topic {
    fn parse(text: &'static str) -> Topic {
        let mut topic = Topic::default();
        for section in text.split("\n--- ").skip(1) {
            let (heading, text) = section.split_once('\n').unwrap();
            match heading.split_once(' ').unwrap_or((heading, "")) {
                ("file", path) => topic.files.push(SharedFile { path, text }),
                ("use", "") => topic.uses.push(text),
                ("fails", code) => topic.failures.push((code, text)),
                ("module", "") => topic.modules.push(text),
                _ => panic!("a topic has the unknown heading `{heading}`"),
            }
        }
        topic
    }

    /// The switches in all of the topic's files.
    pub fn switches(&self) -> impl Iterator<Item = Switch> {
        self.files.iter().flat_map(|&SharedFile { path, text }| {
            (0..text.matches("<<").count()).map(move |number| Switch { path, number })
        })
    }
}

/// A file of a topic.
#[derive(Debug)]
pub struct SharedFile {
    pub path: &'static str,
    text: &'static str,
}

impl SharedFile {
    /// The file's text, with the second choice of each flipped switch and the first of the others.
    pub fn text(&self, is_flipped: impl Fn(Switch) -> bool) -> String {
        let mut pieces = self.text.split("<<");
        let mut text = pieces.next().unwrap().to_owned();
        for (number, piece) in pieces.enumerate() {
            let (choices, rest) = piece.split_once(">>").unwrap();
            let (first, second) = choices.split_once('|').unwrap();
            text += if is_flipped(Switch { path: self.path, number }) { second } else { first };
            text += rest;
        }
        text + "\n"
    }
}

/// A place in a shared file that has two spellings. Most keep the file's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Switch {
    path: &'static str,
    number: usize,
}
