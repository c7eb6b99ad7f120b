//! Tells a template literal from a syntax-quote, by looking ahead for a closing backtick.
//!
//! The scan passes over holes, whose backticks need scans of their own, and a scan that fails
//! leaves the same text to be scanned from the next backtick. So every scan remembers its answer
//! at its start and at intervals on the way, and a later one stops on meeting such a place.

use rustc_hash::FxHashMap;

use super::characters::{ends_in_tag, may_follow_template, starts_slash_comment};
use crate::Edition;
use crate::stack::deeper;

/// The number of bytes between the positions that a scan memoizes.
const INTERVAL: usize = 128;

/// The construct that a backtick starts.
pub enum Backtick {
    Template,
    SyntaxQuote,
    TooDeep,
}

/// The construct that a lookahead scan is inside.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Inside {
    Template,
    Braces,
    String,
    LineComment,
    BlockComment,
}

/// The outcome of one step of a scan: the index to continue from, or the index of its end.
enum ScanStep {
    To(usize),
    Done(usize),
}

/// Scans ahead from a backtick, to tell a template literal from a syntax-quote.
pub struct Lookahead<'a> {
    text: &'a str,
    edition: Edition,
    /// The memoized result of a scan from each index: the index after its closing delimiter, if
    /// any.
    ends: FxHashMap<(Inside, u32), Option<u32>>,
    /// The positions passed by the scans that are under way.
    trail: Vec<u32>,
    depth_left: usize,
    too_deep: bool,
}

impl<'a> Lookahead<'a> {
    pub fn new(text: &'a str, edition: Edition, max_nesting: usize) -> Lookahead<'a> {
        // One level of nesting is two scans: of a template and of its hole.
        let depth_left = max_nesting.saturating_mul(2).saturating_add(64);
        let (ends, trail) = Default::default();
        Lookahead { text, edition, ends, trail, depth_left, too_deep: false }
    }

    /// Decides which construct the backtick at index `at` starts.
    pub fn decide(&mut self, at: usize) -> Backtick {
        match self.template_end(at) {
            _ if self.too_deep => Backtick::TooDeep,
            Some(_) => Backtick::Template,
            None => Backtick::SyntaxQuote,
        }
    }

    fn template_end(&mut self, backtick: usize) -> Option<usize> {
        if self.text[backtick + 1..].starts_with(['(', '[']) {
            return None;
        }
        let end = self.scan(Inside::Template, backtick + 1)?;
        may_follow_template(&self.text[end..]).then_some(end)
    }

    fn is_tagged(&self, backtick: usize) -> bool {
        self.edition != Edition::One && ends_in_tag(&self.text[..backtick])
    }

    /// The index after the closing delimiter of the construct that `start` is inside.
    fn scan(&mut self, inside: Inside, start: usize) -> Option<usize> {
        if self.depth_left == 0 {
            self.too_deep = true;
            return None;
        }
        self.depth_left -= 1;
        let first = self.trail.len();
        let end = deeper(|| self.walk(inside, start));
        for at in self.trail.drain(first..) {
            self.ends.insert((inside, at), end.map(|end| end as u32));
        }
        self.depth_left += 1;
        end
    }

    fn walk(&mut self, inside: Inside, mut at: usize) -> Option<usize> {
        while !self.too_deep {
            if let Some(known) = self.ends.get(&(inside, at as u32)) {
                return known.map(|end| end as usize);
            }
            self.trail.push(at as u32);
            let next_stop = (at + 1).next_multiple_of(INTERVAL);
            while at < next_stop {
                match self.step(inside, at)? {
                    ScanStep::To(next) => at = next,
                    ScanStep::Done(end) => return Some(end),
                }
            }
        }
        None
    }

    #[inline]
    fn step(&mut self, inside: Inside, at: usize) -> Option<ScanStep> {
        let next = match (inside, &self.text.as_bytes()[at..]) {
            (_, []) => return None,
            (Inside::Template, [b'`', ..])
            | (Inside::Braces, [b'}', ..])
            | (Inside::String, [b'"', ..])
            | (Inside::LineComment, [b'\n', ..]) => return Some(ScanStep::Done(at + 1)),
            (Inside::BlockComment, [b'*', b'/', ..]) => return Some(ScanStep::Done(at + 2)),
            (Inside::Template | Inside::String, [b'\\', _, ..]) => at + 2,
            (Inside::Template, [b'$', b'{', ..]) => self.scan(Inside::Braces, at + 2)?,
            (Inside::Braces, [b'{', ..]) => self.scan(Inside::Braces, at + 1)?,
            (Inside::Braces, [b'"', ..]) => self.scan(Inside::String, at + 1)?,
            (Inside::Braces, [b'`', ..]) if self.is_tagged(at) => {
                self.scan(Inside::Template, at + 1)?
            }
            (Inside::Braces, [b'`', ..]) => self.template_end(at).unwrap_or(at + 1),
            (Inside::Braces, [b';', ..]) => self.scan(Inside::LineComment, at + 1)?,
            (Inside::Braces, [b'/', second, ..]) if starts_slash_comment(self.text, at) => {
                let comment =
                    if *second == b'/' { Inside::LineComment } else { Inside::BlockComment };
                self.scan(comment, at + 2)?
            }
            _ => at + 1,
        };
        Some(ScanStep::To(next))
    }
}
