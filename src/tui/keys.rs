//! The one table of keys. Dispatch, the footer, the help and the manual all read it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Action {
    Step,
    Back,
    End,
    Start,
    Escape,
    Over,
    Out,
    Breakpoints,
    Continue,
    ContinueBack,
    Search,
    Next,
    Previous,
    Play,
    Faster,
    Slower,
    Derivation,
    Calls,
    Typing,
    History,
    Graph,
    Rules,
    Semantics,
    Compare,
    Quiz,
    Counterexample,
    Fold,
    Zoom,
    Focus,
    Up,
    Down,
    Accept,
    Send,
    NewTerm,
    Edit,
    Reload,
    PreviousProgram,
    NextProgram,
    Samples,
    Write,
    Theme,
    Mouse,
    Help,
    Suspend,
    Quit,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Plain(KeyCode),
    Control(char),
}

pub struct Binding {
    pub action: Action,
    pub keys: &'static [Key],
    /// A word or two, for the footer.
    pub hint: &'static str,
    pub help: &'static str,
}

pub struct Group {
    pub title: &'static str,
    pub bindings: &'static [Binding],
}

const fn bind(action: Action, keys: &'static [Key], hint: &'static str, help: &'static str) -> Binding {
    Binding { action, keys, hint, help }
}

const fn letter(c: char) -> Key {
    Key::Plain(KeyCode::Char(c))
}

/// The line of the help and the manual that is about no one key.
pub const COUNTS: (&str, &str) = ("a number first", "that many times; 120G goes to step 120");

#[rustfmt::skip]
pub const GROUPS: &[Group] = {
    use {Action as A, Key::*, KeyCode::*};
    &[
        Group { title: "Moving", bindings: &[
            bind(A::Step, &[Plain(Right), letter(' '), Plain(PageDown), letter('l')], "step", "step"),
            bind(A::Back, &[Plain(Left), Plain(Backspace), Plain(PageUp), letter('h')], "back", "step back"),
            bind(A::End, &[Plain(End), letter('G')], "normal form", "to the normal form"),
            bind(A::Start, &[Plain(Home), letter('g')], "start", "to the start"),
            bind(A::Over, &[letter('o')], "over", "over: until this subterm is done"),
            bind(A::Out, &[letter('u')], "out", "out: until the enclosing one is"),
            bind(A::Play, &[letter('p')], "play", "play or pause"),
            bind(A::Faster, &[letter('+'), letter('=')], "faster", "play faster"),
            bind(A::Slower, &[letter('-')], "slower", "play slower"),
            bind(A::Escape, &[Plain(Esc)], "close", "stop a run, or close a view"),
        ] },
        Group { title: "Finding a step", bindings: &[
            bind(A::Breakpoints, &[letter('b')], "breakpoint", "set or clear a breakpoint"),
            bind(A::Continue, &[letter('c')], "continue", "on to the next breakpoint"),
            bind(A::ContinueBack, &[letter('C')], "continue back", "back to the last breakpoint"),
            bind(A::Search, &[letter('/')], "search", "search for a term or a rule"),
            bind(A::Next, &[letter('n')], "next", "next match"),
            bind(A::Previous, &[letter('N')], "previous", "previous match"),
            bind(A::History, &[letter('H')], "steps", "the run as a list of steps"),
        ] },
        Group { title: "Looking", bindings: &[
            bind(A::Derivation, &[letter('d')], "derivation", "this step's derivation"),
            bind(A::Calls, &[letter('F')], "calls", "show or hide function calls"),
            bind(A::Typing, &[letter('t')], "typing", "this term's typing derivation"),
            bind(A::Graph, &[letter('S')], "graph", "the graph of nearby states"),
            bind(A::Rules, &[letter('R')], "rules", "all the rules"),
            bind(A::Fold, &[letter('f')], "fold", "fold functions to names, or not"),
            bind(A::Zoom, &[letter('z')], "zoom", "zoom the pane in focus"),
            bind(A::Focus, &[Plain(Tab)], "focus", "next pane, or side that moves"),
            bind(A::Up, &[Plain(Up), letter('k')], "up", "scroll or choose upward"),
            bind(A::Down, &[Plain(Down), letter('j')], "down", "scroll or choose downward"),
            bind(A::Accept, &[Plain(Enter)], "choose", "take a choice, or fold a branch"),
        ] },
        Group { title: "Teaching", bindings: &[
            bind(A::Semantics, &[letter('s')], "semantics", "change the semantics"),
            bind(A::Compare, &[letter('v')], "compare", "compare with another semantics"),
            bind(A::Quiz, &[letter('x')], "quiz", "quiz: the redex, term or tree"),
            bind(A::Counterexample, &[letter('X')], "run it", "run a proof's counterexample"),
            bind(A::Write, &[letter('w')], "write", "write the trace or tree to a file"),
            bind(A::Theme, &[letter('T')], "theme", "next theme"),
            bind(A::Mouse, &[letter('m')], "mouse", "mouse on or off"),
        ] },
        Group { title: "Programs", bindings: &[
            bind(A::NewTerm, &[letter(':')], "new term", "type a new term"),
            bind(A::Send, &[letter('i')], "send", "send a process a message"),
            bind(A::Edit, &[letter('e')], "edit", "edit the program in $EDITOR"),
            bind(A::Reload, &[letter('r')], "reload", "reload the file"),
            bind(A::PreviousProgram, &[letter('[')], "previous program", "the previous program or slide"),
            bind(A::NextProgram, &[letter(']')], "next program", "the next program or slide"),
            bind(A::Samples, &[letter('O')], "samples", "open a sample"),
            bind(A::Help, &[letter('?'), Plain(F(1))], "help", "this list of keys"),
            bind(A::Suspend, &[Control('z')], "suspend", "back to the shell for a while"),
            bind(A::Quit, &[letter('q'), Control('c')], "quit", "quit"),
        ] },
    ]
};

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|group| group.bindings)
}

impl Action {
    pub fn of(event: KeyEvent) -> Option<Action> {
        // Windows reports AltGr, which many keyboards need for `[` and `]`, as Control and Alt together.
        let is_control =
            event.modifiers.contains(KeyModifiers::CONTROL) && !event.modifiers.contains(KeyModifiers::ALT);
        let key = match event.code {
            KeyCode::Char('h') if is_control => Key::Plain(KeyCode::Backspace),
            KeyCode::Char(c) if is_control => Key::Control(c),
            code => Key::Plain(code),
        };
        bindings().find(|binding| binding.keys.contains(&key)).map(|binding| binding.action)
    }

    /// The name of its first key, and its hint.
    pub fn hint(self) -> (String, &'static str) {
        bindings()
            .find(|binding| binding.action == self)
            .map(|binding| (binding.keys[0].name(), binding.hint))
            .unwrap_or_default()
    }
}

impl Key {
    pub fn name(self) -> String {
        match self {
            Key::Control(c) => format!("Ctrl-{}", c.to_ascii_uppercase()),
            Key::Plain(KeyCode::Char(' ')) => "Space".to_owned(),
            Key::Plain(KeyCode::Char(c)) => c.to_string(),
            Key::Plain(KeyCode::Right) => "→".to_owned(),
            Key::Plain(KeyCode::Left) => "←".to_owned(),
            Key::Plain(KeyCode::Up) => "↑".to_owned(),
            Key::Plain(KeyCode::Down) => "↓".to_owned(),
            Key::Plain(KeyCode::F(number)) => format!("F{number}"),
            Key::Plain(code) => format!("{code:?}"),
        }
    }
}
