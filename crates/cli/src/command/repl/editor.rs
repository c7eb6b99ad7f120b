//! The line editor: keys in, whole inputs out, with history and completion.

use super::input::{COMMANDS, ending};
use crate::Edition;
use crate::command::terminal;
use reedline::{
    ColumnarMenu, Completer, CompletionResult, EditCommand, Emacs, FileBackedHistory, Highlighter,
    KeyCode, KeyModifiers, MenuBuilder, Prompt, PromptEditMode, PromptHistorySearch, Reedline,
    ReedlineEvent, ReedlineMenu, Signal, Span, StyledText, Suggestion, ValidationResult, Validator,
    default_emacs_keybindings,
};
use std::borrow::Cow;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// The environment variable that names the history file. If it is empty, history lasts only as long
/// as the session.
const HISTORY_VARIABLE: &str = "LATHER_HISTORY";
const HISTORY_LENGTH: usize = 5000;
const MENU: &str = "names";

/// The REPL's line editor, for a terminal.
pub struct Editor {
    lines: Reedline,
    names: Names,
}

impl Editor {
    pub fn open(edition: Edition, max_nesting: usize) -> Editor {
        let mut keys = default_emacs_keybindings();
        let complete = vec![ReedlineEvent::Menu(MENU.to_owned()), ReedlineEvent::MenuNext];
        keys.add_binding(KeyModifiers::NONE, KeyCode::Tab, ReedlineEvent::UntilFound(complete));
        keys.add_binding(KeyModifiers::SHIFT, KeyCode::BackTab, ReedlineEvent::MenuPrevious);
        let new_line = ReedlineEvent::Edit(vec![EditCommand::InsertNewline]);
        keys.add_binding(KeyModifiers::ALT, KeyCode::Enter, new_line);

        let names = Names::default();
        let menu = ColumnarMenu::default().with_name(MENU).with_marker("> ");
        let mut lines = Reedline::create()
            .with_edit_mode(Box::new(Emacs::new(keys)))
            .with_validator(Box::new(Brackets { edition, max_nesting }))
            .with_highlighter(Box::new(Plain))
            .with_completer(Box::new(names.clone()))
            .with_menu(ReedlineMenu::EngineCompleter(Box::new(menu)))
            .with_quick_completions(true)
            .with_partial_completions(true)
            .with_ansi_colors(terminal::wants_color(&io::stderr()))
            .use_bracketed_paste(true);
        if let Some(path) = history_path() {
            match FileBackedHistory::with_file(HISTORY_LENGTH, path.clone()) {
                Ok(history) => lines = lines.with_history(Box::new(history)),
                Err(error) => terminal::error_line(&format!(
                    "warning: history will not be kept in {}: {error}",
                    path.display()
                )),
            }
        }
        Editor { lines, names }
    }

    /// Reads the next input, or returns `None` if the user leaves. `names` are offered as
    /// completions.
    pub fn read(&mut self, names: Vec<String>) -> io::Result<Option<String>> {
        *self.names.0.lock().unwrap_or_else(PoisonError::into_inner) = names;
        loop {
            match self.lines.read_line(&Plain)? {
                Signal::Success(text) => {
                    // At once, since the input may be one that never ends. Should the disk be
                    // full, the session is still worth having.
                    let _ = self.lines.sync_history();
                    return Ok(Some(text));
                }
                Signal::CtrlD => return Ok(None),
                _ => {}
            }
        }
    }
}

fn history_path() -> Option<PathBuf> {
    match std::env::var_os(HISTORY_VARIABLE) {
        Some(path) if path.is_empty() => None,
        Some(path) => std::path::absolute(path).ok(),
        None => Some(dirs::data_dir()?.join("lather").join("history")),
    }
}

/// The validator that continues an input while its brackets are open.
struct Brackets {
    edition: Edition,
    max_nesting: usize,
}

impl Validator for Brackets {
    fn validate(&self, text: &str) -> ValidationResult {
        match ending(text, self.edition, self.max_nesting).needs_more() {
            true => ValidationResult::Incomplete,
            false => ValidationResult::Complete,
        }
    }
}

/// The completer for the names in scope.
#[derive(Clone, Default)]
struct Names(Arc<Mutex<Vec<String>>>);

impl Completer for Names {
    fn complete(&mut self, text: &str, end: usize) -> CompletionResult {
        let ends_name = |letter: char| letter.is_whitespace() || "()[]{}\"'`~@,;".contains(letter);
        let word = text[..end].rsplit(ends_name).next().unwrap_or_default();
        let word = word.strip_prefix("...").unwrap_or(word);
        let span = Span::new(end - word.len(), end);
        let names = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let commands = COMMANDS.iter().map(|command| command.name);
        let suggestions = (commands.filter(|_| text[..span.start].trim().is_empty()))
            .chain(names.iter().map(String::as_str))
            .filter(|name| name.starts_with(word))
            .map(|name| Suggestion { value: name.to_owned(), span, ..Suggestion::default() });
        CompletionResult::fresh(Vec::from_iter(suggestions))
    }
}

/// The REPL's prompt, and a highlighter that leaves text in the terminal's own colour.
struct Plain;

impl Highlighter for Plain {
    fn highlight(&self, text: &str, _: usize) -> StyledText {
        StyledText { buffer: vec![(Default::default(), text.to_owned())] }
    }
}

impl Prompt for Plain {
    fn render_prompt_left(&self) -> Cow<'_, str> {
        "lather".into()
    }

    fn render_prompt_right(&self) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_indicator(&self, _: PromptEditMode) -> Cow<'_, str> {
        "> ".into()
    }

    fn render_prompt_multiline_indicator(&self) -> Cow<'_, str> {
        "   ...> ".into()
    }

    fn render_prompt_history_search_indicator(&self, search: PromptHistorySearch) -> Cow<'_, str> {
        format!(" (search: {})> ", search.term).into()
    }
}
