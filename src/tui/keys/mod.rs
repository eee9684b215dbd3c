//! What the user can ask for, by key or by mouse.

mod keymap;
mod table;
pub(crate) mod type_ahead;

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use serde::Serialize;

pub(crate) use keymap::{Key, Keymap};
pub(crate) use table::{Binding, GROUPS};

/// Configurations store these names, so none may change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Action {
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
    TogglePlain,
    CopyLeft,
    CopyRight,
    /// Stages a change, or unstages it.
    Stage,
    Revert,
    UndoWrite,
    CopyToClipboard,
    ToggleRead,
    ToggleSidebar,
    ToggleIgnored,
    /// Between the staged changes and the unstaged ones.
    ToggleStaged,
    /// Between the scroll through two folders and their tree of costs.
    ToggleTree,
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
    /// Goes to the version that brought the byte under the cursor.
    Origin,
    /// Opens the lens whose action has this name.
    #[serde(skip)]
    Lens(&'static str),
    NextLens,
    NextPane,
    PreviousPane,
    OpenPane,
    OpenRow,
    EnterPart,
    LeavePart,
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
    #[serde(skip)]
    Preview,
    TakeOurs,
    TakeTheirs,
    TakeBoth,
    TakeAllOurs,
    TakeAllTheirs,
    TakeAllBoth,
    TakeLikely,
    PickLines,
    PickBase,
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
    #[serde(skip)]
    Interrupt,
}

/// Where a group of keys applies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    Everywhere,
    Diff,
    Stepper,
    Overview,
    Size,
    Lesson,
    Scroll,
    Tree,
    Merge,
    MergeList,
}

impl Scope {
    /// Whether it is a screen without the explorer's lenses.
    pub(crate) fn stands_alone(self) -> bool {
        matches!(self, Scope::Scroll | Scope::Tree | Scope::Merge | Scope::MergeList)
    }
}

impl Action {
    /// Whether it works on what a lens has computed, and not on the choice of lens, versions or algorithm.
    pub(crate) fn needs_content(self) -> bool {
        use Action::*;
        let chooses_lens =
            self.opens_lens() || matches!(self, NextLens | NextPane | PreviousPane | OpenPane | Compare | Stepper);
        let chooses_input =
            matches!(self, OlderOld | NewerOld | OlderNew | NewerNew | SwapSides | NextFile | PreviousFile);
        !(chooses_lens || chooses_input || matches!(self, PickAlgorithm | SetParameters | Search | NextTheme | Help))
    }

    /// In the configuration. `None` if its keys are fixed.
    fn name(self) -> Option<String> {
        if let Action::Lens(name) = self {
            return Some(name.into());
        }
        serde_json::to_value(self).ok()?.as_str().map(Into::into)
    }

    pub(crate) fn opens_lens(self) -> bool {
        matches!(self, Action::Lens(_))
    }
}

/// What the mouse did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pointer {
    Click,
    RightClick,
    Drag,
    /// Rows; positive is down.
    Wheel(isize),
    Sideways(Action),
}

impl Pointer {
    pub(crate) fn from_mouse(mouse: MouseEvent) -> Option<Pointer> {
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
pub(crate) struct Hint {
    actions: Vec<Action>,
    fixed: &'static str,
    pub label: &'static str,
}

impl Hint {
    pub(crate) fn new(actions: &[Action], label: &'static str) -> Hint {
        Hint { actions: actions.into(), fixed: "", label }
    }

    /// For dialogs, whose keys are fixed.
    pub(crate) fn key(keys: &'static str, label: &'static str) -> Hint {
        Hint { actions: Vec::new(), fixed: keys, label }
    }

    pub(crate) fn keys(&self, keymap: &Keymap) -> String {
        self.actions.iter().map(|&action| keymap.first_key(action)).collect::<Vec<_>>().join("/") + self.fixed
    }
}

/// How many rows a vertical movement covers in a view of this height.
pub(crate) fn rows_moved(action: Action, height: usize) -> Option<isize> {
    let page = height.saturating_sub(2).max(1) as isize;
    Some(match action {
        Action::Down => 1,
        Action::Up => -1,
        Action::PageDown => page,
        Action::PageUp => -page,
        Action::HalfPageDown => (page + 1) / 2,
        Action::HalfPageUp => -(page + 1) / 2,
        _ => return None,
    })
}
