//! The literals whose text is printed as it was written: regular expressions and tagged templates.

use super::Printer;
use super::groups::Style;
use super::precedence::Level;
use crate::js::{Js, Node};
use crate::raw_text::{regex_source, source_text};

impl Printer {
    pub(super) fn regex(&mut self, pattern: &str, flags: &str) {
        for part in ["/", &regex_source(pattern), "/", flags] {
            self.word(part);
        }
    }

    pub(super) fn tagged_template(&mut self, tag: &Js, texts: &[&str], holes: &[Js]) {
        self.expression(tag, Level::Primary);
        self.group(Style::Unbroken, |printer| {
            printer.raw_template(texts, |printer, index| printer.value(&holes[index]));
        });
    }

    /// Prints a tag's first argument alone, for a call that cannot be a tagged template. It is
    /// still one frozen array for each place in the program, which tags rely on for their caches.
    pub(super) fn template_strings(&mut self, texts: &[&str]) {
        self.word("((strings) => strings)");
        self.raw_template(texts, |printer, _| printer.word("0"));
    }

    fn raw_template(&mut self, texts: &[&str], mut hole: impl FnMut(&mut Self, usize)) {
        self.word("`");
        for (index, text) in texts.iter().enumerate() {
            self.word(&source_text(text));
            if index + 1 < texts.len() {
                self.word("${");
                hole(self, index);
                self.word("}");
            }
        }
        self.word("`");
    }
}

/// Whether a template may follow this callee. It may not in an optional chain.
pub(super) fn can_be_tag(mut callee: &Js) -> bool {
    loop {
        callee = match callee.node {
            Node::Member(member) if member.optional => return false,
            Node::Member(member) => &member.object,
            Node::Call([inner, ..]) => inner,
            _ => return true,
        };
    }
}
