//! The one table of actions, from which the keys, the footer and the help all come.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Down,
    Up,
    Left,
    Right,
    PageDown,
    PageUp,
    HalfPageDown,
    HalfPageUp,
    Top,
    Bottom,
    GoTo,
    /// The next match while searching, otherwise the next change.
    Next,
    Previous,
    NextChange,
    PreviousChange,
    Search,
    Dismiss,
    ToggleLayout,
    ToggleWrap,
    ToggleWhitespace,
    /// Opens a fold, or runs a cancelled algorithm again.
    Confirm,
    ToggleFolds,
    MoreContext,
    LessContext,
    FollowMove,
    OlderOld,
    NewerOld,
    OlderNew,
    NewerNew,
    SwapSides,
    DiffLens,
    DeltaLens,
    IndelsLens,
    ChunksLens,
    EditsLens,
    SizeLens,
    Overview,
    NextLens,
    NextPane,
    PreviousPane,
    OpenPane,
    OpenRow,
    NextGrouping,
    AllRows,
    NextFile,
    PreviousFile,
    ZoomIn,
    ZoomOut,
    NextNote,
    PreviousNote,
    EditInputs,
    Compare,
    Stepper,
    Why,
    PickAlgorithm,
    SetParameters,
    StepForward,
    StepBack,
    NextDecision,
    PreviousDecision,
    /// A correction, or a round of a sync.
    NextLandmark,
    PreviousLandmark,
    Play,
    Faster,
    Slower,
    GoToStep,
    /// Stands for a range of digits, which the screen reads itself.
    Preview,
    Reopen,
    EditInPlace,
    OpenEditor,
    Undo,
    Redo,
    Save,
    Reload,
    ScrollDown,
    ScrollUp,
    ToggleHex,
    NextTheme,
    Export,
    Help,
    Redraw,
    Suspend,
    Quit,
    Interrupt,
}

/// Where a group of keys applies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Everywhere,
    Diff,
    Stepper,
    Overview,
    Size,
    Lesson,
    Tree,
    Merge,
}

impl Scope {
    /// Whether it is a screen without the explorer's lenses.
    pub(super) fn stands_alone(self) -> bool {
        matches!(self, Scope::Tree | Scope::Merge)
    }
}

pub(super) struct Group {
    pub title: &'static str,
    pub scope: Scope,
    /// The action, its keys with spaces between them, and its line in the help.
    pub bindings: &'static [(Action, &'static str, &'static str)],
}

pub(super) const GROUPS: &[Group] = &[
    Group {
        title: "Move",
        scope: Scope::Everywhere,
        bindings: &[
            (Action::Down, "↓ j", "next line or command"),
            (Action::Up, "↑ k", "previous line or command"),
            (Action::Left, "← h", "sideways, or a byte back"),
            (Action::Right, "→ l", "sideways, or a byte on"),
            (Action::PageDown, "space pgdn", "page down"),
            (Action::PageUp, "b pgup", "page up"),
            (Action::HalfPageDown, "^d", "half a page down"),
            (Action::HalfPageUp, "^u", "half a page up"),
            (Action::Top, "g home", "start"),
            (Action::Bottom, "G end", "end"),
            (Action::GoTo, ":", "go to a line or offset"),
            (Action::Next, "n", "next change or match"),
            (Action::Previous, "p N", "previous change or match"),
            (Action::NextChange, "]", "next change"),
            (Action::PreviousChange, "[", "previous change"),
            (Action::ZoomIn, "+", "zoom the maps in"),
            (Action::ZoomOut, "-", "zoom the maps out"),
            (Action::Search, "/", "search"),
            (Action::Dismiss, "esc", "end a search, run or mode"),
            (Action::Confirm, "enter o", "open a fold, run again"),
        ],
    },
    Group {
        title: "Diff lens",
        scope: Scope::Diff,
        bindings: &[
            (Action::ToggleLayout, "u", "side by side or unified"),
            (Action::ToggleWrap, "W", "wrap long lines"),
            (Action::ToggleWhitespace, "i", "ignore whitespace"),
            (Action::ToggleFolds, "z", "open or close all folds"),
            (Action::MoreContext, "+", "more context"),
            (Action::LessContext, "-", "less context"),
            (Action::FollowMove, "m", "other end of a move"),
        ],
    },
    Group {
        title: "Overview",
        scope: Scope::Overview,
        bindings: &[
            (Action::NextPane, "tab", "focus the next pane"),
            (Action::PreviousPane, "backtab", "or the one before"),
            (Action::OpenPane, "enter z", "open it; esc comes back"),
        ],
    },
    Group {
        title: "Size lens",
        scope: Scope::Size,
        bindings: &[
            (Action::OpenRow, "enter", "open the row in its lens"),
            (Action::Next, "n", "next dearest part"),
            (Action::NextGrouping, "u", "group the costs otherwise"),
            (Action::AllRows, "A", "measure the slow ways too"),
        ],
    },
    Group {
        title: "Lesson",
        scope: Scope::Lesson,
        bindings: &[
            (Action::NextNote, "enter n", "next note"),
            (Action::PreviousNote, "p", "previous note"),
            (Action::EditInputs, "i", "edit the inputs"),
        ],
    },
    Group {
        title: "Algorithms",
        scope: Scope::Everywhere,
        bindings: &[
            (Action::Why, "w", "what settled this byte?"),
            (Action::Stepper, "s", "stepper, and back"),
            (Action::Compare, "v", "compare two, and back"),
            (Action::PickAlgorithm, "a", "pick an algorithm"),
            (Action::SetParameters, "=", "set its parameters"),
        ],
    },
    Group {
        title: "Stepper",
        scope: Scope::Stepper,
        bindings: &[
            (Action::StepForward, "→ l", "next event"),
            (Action::StepBack, "← h", "previous event"),
            (Action::NextDecision, "]", "next decision"),
            (Action::PreviousDecision, "[", "previous decision"),
            (Action::NextLandmark, "c", "next ◆ on the timeline"),
            (Action::PreviousLandmark, "C", "the previous one"),
            (Action::Play, "space", "play or pause"),
            (Action::Faster, "+", "faster"),
            (Action::Slower, "-", "slower"),
            (Action::GoToStep, "g :", "go to a step"),
        ],
    },
    Group {
        title: "Versions",
        scope: Scope::Everywhere,
        bindings: &[
            (Action::OlderOld, "{", "old side: earlier"),
            (Action::NewerOld, "}", "old side: later"),
            (Action::OlderNew, "<", "new side: earlier"),
            (Action::NewerNew, ">", "new side: later"),
            (Action::SwapSides, "S", "swap the sides"),
            (Action::NextFile, "J", "next file of a directory"),
            (Action::PreviousFile, "K", "the file before"),
        ],
    },
    Group {
        title: "General",
        scope: Scope::Everywhere,
        bindings: &[
            (Action::Overview, "0", "overview"),
            (Action::DiffLens, "1", "diff lens"),
            (Action::DeltaLens, "2", "delta lens"),
            (Action::IndelsLens, "3", "indels lens"),
            (Action::ChunksLens, "4", "chunks lens"),
            (Action::EditsLens, "5", "edits lens"),
            (Action::SizeLens, "6", "size lens"),
            (Action::NextLens, "tab", "next lens"),
            (Action::ToggleHex, "x", "text or hex"),
            (Action::NextTheme, "t", "next theme"),
            (Action::Export, "e", "export what is shown"),
            (Action::Help, "? f1", "this list"),
            (Action::Redraw, "^l", "redraw"),
            (Action::Suspend, "^z", "suspend"),
            (Action::Quit, "q", "quit"),
            (Action::Interrupt, "^c", "quit from anywhere"),
        ],
    },
    Group {
        title: "Directories",
        scope: Scope::Tree,
        bindings: &[
            (Action::Down, "↓ j", "next line"),
            (Action::Up, "↑ k", "previous line"),
            (Action::Confirm, "enter o", "open a file or a folder"),
            (Action::Preview, "0-6", "open the file in that lens"),
            (Action::Left, "← h", "fold, or go up"),
            (Action::Right, "→ l", "unfold"),
            (Action::NextFile, "J", "next file, also when open"),
            (Action::PreviousFile, "K", "previous file"),
        ],
    },
    Group {
        title: "General",
        scope: Scope::Tree,
        bindings: &[
            (Action::NextGrouping, "u", "by cost, or as a tree"),
            (Action::Search, "/", "filter by name"),
            (Action::Dismiss, "esc", "show all names again"),
            (Action::Export, "e", "export one patch of it all"),
            (Action::NextTheme, "t", "next theme"),
            (Action::Quit, "q", "quit, or leave an open file"),
        ],
    },
    Group {
        title: "Conflicts",
        scope: Scope::Merge,
        bindings: &[
            (Action::Next, "n tab", "next conflict"),
            (Action::Previous, "p N", "previous conflict"),
            (Action::Down, "↓ j", "preview the next proposal"),
            (Action::Up, "↑ k", "preview the one before"),
            (Action::Preview, "1-9", "preview that proposal"),
            (Action::Confirm, "enter", "take it, and go on"),
            (Action::Reopen, "r", "reopen this conflict"),
            (Action::EditInPlace, "i", "take it and edit in place"),
            (Action::OpenEditor, "E", "edit all in $EDITOR"),
            (Action::Undo, "u", "undo"),
            (Action::Redo, "U ^r", "redo"),
        ],
    },
    Group {
        title: "General",
        scope: Scope::Merge,
        bindings: &[
            (Action::Save, "w ^s", "save"),
            (Action::Export, "e", "export as a patch"),
            (Action::Reload, "R", "merge changed inputs in"),
            (Action::Stepper, "s", "the sides' edit logs"),
            (Action::ScrollDown, "J", "scroll down"),
            (Action::ScrollUp, "K", "scroll up"),
            (Action::PageDown, "space pgdn", "page down"),
            (Action::PageUp, "b pgup", "page up"),
            (Action::NextTheme, "t", "next theme"),
            (Action::Quit, "q", "quit"),
        ],
    },
];

impl Action {
    /// A key of the given scope outranks the same key elsewhere.
    pub(super) fn for_key(key: KeyEvent, scope: Scope) -> Option<Action> {
        let name = key_name(key)?;
        let bindings_in = |scope| GROUPS.iter().filter(move |group| group.scope == scope).flat_map(|g| g.bindings);
        let mut bindings = bindings_in(scope).chain(bindings_in(Scope::Everywhere));
        bindings.find(|(_, keys, _)| keys.split(' ').any(|key| key == name)).map(|binding| binding.0)
    }

    pub(super) fn opens_lens(self) -> bool {
        use Action::*;
        matches!(self, DiffLens | DeltaLens | IndelsLens | ChunksLens | EditsLens | SizeLens | Overview)
    }

    fn first_key(self) -> &'static str {
        let binding = GROUPS.iter().flat_map(|group| group.bindings).find(|binding| binding.0 == self);
        binding.and_then(|binding| binding.1.split(' ').next()).unwrap_or_default()
    }
}

fn key_name(key: KeyEvent) -> Option<String> {
    let name = match key.code {
        _ if key.modifiers.contains(KeyModifiers::ALT) => return None,
        KeyCode::Char(c) if key.modifiers.contains(KeyModifiers::CONTROL) => return Some(format!("^{c}")),
        KeyCode::Char(' ') => "space",
        KeyCode::Char(c) => return Some(c.into()),
        KeyCode::F(number) => return Some(format!("f{number}")),
        KeyCode::Down => "↓",
        KeyCode::Up => "↑",
        KeyCode::Left => "←",
        KeyCode::Right => "→",
        KeyCode::PageDown => "pgdn",
        KeyCode::PageUp => "pgup",
        KeyCode::Home => "home",
        KeyCode::End => "end",
        KeyCode::Enter => "enter",
        KeyCode::Tab => "tab",
        KeyCode::BackTab => "backtab",
        KeyCode::Esc => "esc",
        _ => return None,
    };
    Some(name.into())
}

/// What the mouse did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Pointer {
    Click,
    RightClick,
    Drag,
    /// Rows; positive is down.
    Wheel(isize),
    Sideways(Action),
}

impl Pointer {
    pub(super) fn from_mouse(mouse: MouseEvent) -> Option<Pointer> {
        Some(match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => Pointer::Click,
            MouseEventKind::Down(MouseButton::Right) => Pointer::RightClick,
            MouseEventKind::Drag(MouseButton::Left) => Pointer::Drag,
            MouseEventKind::ScrollDown => Pointer::Wheel(3),
            MouseEventKind::ScrollUp => Pointer::Wheel(-3),
            MouseEventKind::ScrollLeft => Pointer::Sideways(Action::Left),
            MouseEventKind::ScrollRight => Pointer::Sideways(Action::Right),
            _ => return None,
        })
    }
}

/// One entry of the footer.
pub(super) struct Hint {
    pub keys: String,
    pub label: &'static str,
}

impl Hint {
    pub(super) fn new(actions: &[Action], label: &'static str) -> Hint {
        Hint { keys: actions.iter().map(|action| action.first_key()).collect::<Vec<_>>().join("/"), label }
    }

    /// For dialogs, whose keys are fixed.
    pub(super) fn key(keys: &str, label: &'static str) -> Hint {
        Hint { keys: keys.into(), label }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice_in_one_scope() {
        let mut seen = Vec::new();
        for group in GROUPS {
            for key in group.bindings.iter().flat_map(|binding| binding.1.split(' ')) {
                assert!(!seen.contains(&(group.scope, key)), "{key}");
                seen.push((group.scope, key));
            }
        }
    }
}
