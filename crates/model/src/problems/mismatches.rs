//! Why some forms do not fit a pattern, and how that is put to the user.

use lather_syntax::{Name, Site};

use super::wording::{Wording, joined, listed, say};
use crate::macros::MacroId;
use crate::program::Program;

/// The place at which some forms part from a pattern.
#[derive(Clone, Debug)]
pub struct Mismatch {
    pub site: Site,
    pub reason: Reason,
    /// The index of the place in each sequence around it, innermost first.
    pub path: Vec<usize>,
    /// The innermost defined kind that the place is inside.
    pub within: Option<MacroId>,
    /// The defined kind that was wanted at the place.
    pub kind: Option<MacroId>,
}

/// What is wrong at a [`Mismatch`]. Each `wanted` lists alternatives.
#[derive(Clone, Debug)]
pub enum Reason {
    /// A sequence goes on after its pattern has ended.
    Extra {
        found: String,
    },
    /// A sequence ends before its pattern does.
    Missing {
        wanted: Vec<String>,
    },
    Wrong {
        wanted: Vec<String>,
        found: String,
    },
    Keyword {
        word: String,
        fault: &'static str,
    },
    /// A name is spelled like a quoted one, but has another binding, or lacks the pattern's.
    Namesake {
        word: Name,
        binding: Option<Site>,
    },
}

impl Mismatch {
    pub fn new(site: Site, reason: Reason) -> Mismatch {
        Mismatch { site, reason, path: Vec::new(), within: None, kind: None }
    }

    /// Whether all that is wrong is the number of the outermost forms.
    pub fn is_about_count(&self) -> bool {
        self.path.len() == 1 && matches!(self.reason, Reason::Extra { .. } | Reason::Missing { .. })
    }

    /// Returns whichever mismatch got further. Two at one place pool what they wanted.
    pub fn or_further(mut self, other: Mismatch) -> Mismatch {
        let by_path = self.path.iter().rev().cmp(other.path.iter().rev());
        let by_reason = self.reason.rank().cmp(&other.reason.rank());
        match by_path.then(by_reason).then(self.site.span.start.cmp(&other.site.span.start)) {
            std::cmp::Ordering::Less => return other,
            std::cmp::Ordering::Greater => {}
            std::cmp::Ordering::Equal => self.reason.pool(other.reason),
        }
        self
    }

    /// Words the mismatch as what `subject` needs. `shapes` is the hint when no kind is concerned.
    pub(super) fn word(self, subject: &str, shapes: String, program: &Program) -> Wording {
        let within =
            self.within.map_or(String::new(), |id| format!(", in {}", program.kind_noun(id)));
        let (complaint, note) = match self.reason {
            Reason::Extra { found } => {
                (format!("takes nothing more{within}, but was given {found}"), None)
            }
            Reason::Missing { wanted } => {
                (format!("needs {} at the end of this{within}", joined(wanted, "or")), None)
            }
            Reason::Wrong { wanted, found } => {
                let wanted = joined(wanted, "or");
                (format!("needs {wanted} here{within}, but was given {found}"), None)
            }
            Reason::Keyword { word, fault } => (format!("{fault} `{word}:`{within}"), None),
            Reason::Namesake { word, binding } => {
                let cause = match binding {
                    Some(_) => "is shadowed by another of that name",
                    None => "is not in scope; import it",
                };
                let word = program.text(word);
                (format!("needs its word `{word}` here{within}, but that {cause}"), binding)
            }
        };
        let hint = self.kind.or(self.within).map_or(shapes, |id| {
            format!("{} is {}", program.kind_noun(id), listed(program.kind_patterns(id), "or"))
        });
        let wording = say("macro-arguments", format!("{subject} {complaint}")).hint(hint);
        match note.filter(|&site| site != Site::NONE) {
            Some(site) => wording.note("shadowed by this", site),
            None => wording,
        }
    }
}

impl Reason {
    /// How much the reason tells the user, for a choice between two at the same place.
    fn rank(&self) -> u8 {
        match self {
            Reason::Extra { .. } => 0,
            Reason::Missing { .. } => 1,
            Reason::Wrong { .. } => 2,
            Reason::Keyword { .. } => 3,
            Reason::Namesake { .. } => 4,
        }
    }

    fn pool(&mut self, other: Reason) {
        if let (
            Reason::Missing { wanted } | Reason::Wrong { wanted, .. },
            Reason::Missing { wanted: more } | Reason::Wrong { wanted: more, .. },
        ) = (self, other)
        {
            for each in more {
                if !wanted.contains(&each) {
                    wanted.push(each);
                }
            }
        }
    }
}

/// Words a call of the macro `name`, with `given` arguments, that fits none of its clauses.
pub(super) fn word_no_clause(
    name: Name,
    definition: MacroId,
    given: usize,
    mismatch: Option<Box<Mismatch>>,
    program: &Program,
) -> Wording {
    let subject = format!("`{}`", program.text(name));
    let shapes = format!("it takes {}", listed(program.parameter_lists(definition), "or"));
    let detail = match mismatch.map(|mismatch| *mismatch) {
        Some(mismatch) if !mismatch.is_about_count() => {
            return mismatch.word(&subject, shapes, program);
        }
        Some(Mismatch { reason: Reason::Missing { wanted }, .. }) => {
            format!(": it lacks {}", joined(wanted, "or"))
        }
        Some(Mismatch { reason: Reason::Extra { found }, .. }) => {
            format!(": {found} is one too many")
        }
        _ => String::new(),
    };
    let arguments = match given {
        0 => "a call with no arguments".to_owned(),
        1 => "this argument".to_owned(),
        _ => format!("these {given} arguments"),
    };
    say("macro-arguments", format!("{subject} cannot take {arguments}{detail}")).hint(shapes)
}

/// Words a form that fits none of the patterns of a `syntax-match`.
pub(super) fn word_no_pattern(
    found: &str,
    patterns: Vec<String>,
    mismatch: Option<Box<Mismatch>>,
    program: &Program,
) -> Wording {
    let message = format!("no pattern fits {found}");
    let shapes = format!("write {}", listed(patterns, "or"));
    match mismatch {
        Some(mismatch) => mismatch.word(&format!("{message}: it"), shapes, program),
        None => say("macro-arguments", message).hint(shapes),
    }
}
