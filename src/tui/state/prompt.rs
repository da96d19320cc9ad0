//! The line at the foot of the screen where the user types.

use crate::syntax::Diagnostic;

pub struct Prompt {
    pub question: Question,
    pub input: tui_input::Input,
    /// What was wrong with the last answer, which stays on the line to be mended.
    pub error: Option<Diagnostic>,
    /// Whether the line is still a suggestion, which typing replaces.
    pub is_suggested: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Question {
    Term,
    /// In the quiz.
    NextTerm,
    Search,
    Breakpoint,
    Input,
    /// With the name that the user has been warned is taken.
    File {
        overwrites: Option<String>,
    },
}

impl Prompt {
    pub fn new(question: Question, text: &str) -> Prompt {
        Prompt { question, input: text.into(), error: None, is_suggested: !text.is_empty() }
    }

    pub fn label(&self) -> &'static str {
        match self.question {
            Question::Term => "term: ",
            Question::NextTerm => "next term: ",
            Question::Search => "search: ",
            Question::Breakpoint => "breakpoint: ",
            Question::Input => "input: ",
            Question::File { .. } => "write to: ",
        }
    }
}
