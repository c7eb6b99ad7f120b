//! The requests about a file's text alone. No macro runs for them, so none can keep them waiting.

use lather_format::Formatted;
use lather_ide::{Edit, Extent, Fold, Point};
use lsp_types::{
    FoldingRange, FoldingRangeKind, Range, SelectionRange, SelectionRangeParams, TextEdit, Uri,
};

use crate::workspace::Workspace;

/// The most ranges that a selection grows through. Clients parse JSON only so deep.
const MOST_SELECTIONS: usize = 60;

/// The edits that format a file, or those of its lines that a range touches. A file that cannot be
/// formatted has none, and its diagnostics say why.
pub fn format(workspace: &Workspace, uri: &Uri, within: Option<Range>) -> Option<Vec<TextEdit>> {
    let path = workspace.path(uri);
    let text = workspace.text(&path)?;
    let Formatted::Changed(result) = workspace.formatter().format_text(&path, &text).ok()? else {
        return Some(Vec::new());
    };
    let is_wanted = |edit: &Edit| {
        let line = edit.extent.start.line;
        within.is_none_or(|Range { start, end }| {
            let last = end.line.saturating_sub(u32::from(end.character == 0)).max(start.line);
            (start.line..=last).contains(&line)
        })
    };
    let edits = differences(&text, &result).into_iter().filter(is_wanted);
    Some(edits.map(|edit| workspace.edit(&path, edit)).collect())
}

/// One small edit for each line that formatting has changed, so that marks and cursors stay put.
fn differences(old: &str, new: &str) -> Vec<Edit> {
    let width = |text: &str| text.encode_utf16().count() as u32;
    let count = new.lines().count().max(1);
    // The last line takes in all the line breaks at the end.
    let lines = old.splitn(count, '\n').zip(new.splitn(count, '\n')).zip(0..);
    let changed = lines.filter(|((old, new), _)| old != new).map(|((old, new), line)| {
        let same = |(a, b): (char, char)| (a == b && a != '\n').then_some(a.len_utf8());
        let start: usize = old.chars().zip(new.chars()).map_while(same).sum();
        let ends = old[start..].chars().rev().zip(new[start..].chars().rev());
        let kept: usize = ends.map_while(same).sum();
        let (before, replaced) = (&old[..start], &old[..old.len() - kept]);
        let last = replaced.rsplit('\n').next().unwrap_or_default();
        let end = Point { line: line + replaced.matches('\n').count() as u32, column: width(last) };
        let extent = Extent { start: Point { line, column: width(before) }, end };
        Edit { extent, text: new[start..new.len() - kept].to_owned() }
    });
    changed.collect()
}

pub fn folds(workspace: &Workspace, uri: &Uri) -> Option<Vec<FoldingRange>> {
    let folds = workspace.with_forms(&workspace.path(uri), |text| text.folds())?;
    let convert = |fold: Fold| FoldingRange {
        start_line: fold.first_line,
        end_line: fold.last_line,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    };
    let most = workspace.offered.most_folds.unwrap_or(usize::MAX);
    Some(folds.into_iter().take(most).map(convert).collect())
}

pub fn selections(
    workspace: &Workspace,
    request: SelectionRangeParams,
) -> Option<Vec<SelectionRange>> {
    let path = workspace.path(&request.text_document.uri);
    workspace.with_forms(&path, |text| {
        let grow = |&position| {
            let extents = text.selections(workspace.point(&path, position));
            let outermost_first = extents.into_iter().take(MOST_SELECTIONS).rev();
            let nested = outermost_first.fold(None, |parent: Option<SelectionRange>, extent| {
                let range = workspace.range(&path, extent);
                Some(SelectionRange { range, parent: parent.map(Box::new) })
            });
            nested.unwrap_or(SelectionRange { range: Range::new(position, position), parent: None })
        };
        request.positions.iter().map(grow).collect()
    })
}
