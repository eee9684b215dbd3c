//! The one table of bindings, from which the keys, the footer and the help all come.

use super::{Action, Scope};

/// The action, its usual keys with spaces between them, and its line in the help.
pub(crate) type Binding = (Action, &'static str, &'static str);

pub(crate) struct Group {
    pub title: &'static str,
    pub scope: Scope,
    pub bindings: &'static [Binding],
}

/// The keys of the lenses come from their list, and stand before `NextLens`.
pub(crate) const GROUPS: &[Group] = &[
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
            (Action::TogglePlain, "P", "plain line diff, and back"),
            (Action::CopyLeft, "H", "copy change to old side"),
            (Action::CopyRight, "L", "copy change to new side"),
            (Action::UndoWrite, "U", "undo the last write"),
            (Action::OpenEditor, "E", "edit here in $EDITOR"),
            (Action::CopyToClipboard, "y", "copy change to clipboard"),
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
            (Action::Next, "n", "next costliest part"),
            (Action::EnterPart, "i", "go into the part"),
            (Action::LeavePart, "backspace", "come out of it"),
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
            (Action::Origin, "O", "version this byte is from"),
            (Action::NextFile, "J", "next file of a directory"),
            (Action::PreviousFile, "K", "the file before"),
        ],
    },
    Group {
        title: "General",
        scope: Scope::Everywhere,
        bindings: &[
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
        title: "Move",
        scope: Scope::Scroll,
        bindings: &[
            (Action::Down, "↓ j", "next line"),
            (Action::Up, "↑ k", "previous line"),
            (Action::PageDown, "space pgdn", "page down"),
            (Action::PageUp, "b pgup", "page up"),
            (Action::Top, "g home", "start"),
            (Action::Bottom, "G end", "end"),
            (Action::Next, "n", "next change or match"),
            (Action::Previous, "p N", "previous change or match"),
            (Action::NextFile, "J", "next file"),
            (Action::PreviousFile, "K", "previous file"),
            (Action::FollowMove, "m", "other end of a move"),
            (Action::Search, "/", "search all files"),
            (Action::Confirm, "enter o", "open a fold, or the file"),
            (Action::Preview, "0-7", "open the file in a lens"),
        ],
    },
    Group {
        title: "A change, or on its name a file",
        scope: Scope::Scroll,
        bindings: &[
            (Action::Stage, "s", "stage or unstage"),
            (Action::Revert, "r", "revert"),
            (Action::CopyLeft, "H", "copy to the old side"),
            (Action::CopyRight, "L", "copy to the new side"),
            (Action::UndoWrite, "U", "undo the last write"),
            (Action::OpenEditor, "E", "edit here in $EDITOR"),
            (Action::CopyToClipboard, "y", "copy to the clipboard"),
        ],
    },
    Group {
        title: "View",
        scope: Scope::Scroll,
        bindings: &[
            (Action::ToggleLayout, "u", "side by side or unified"),
            (Action::TogglePlain, "P", "plain line diff, and back"),
            (Action::ToggleWhitespace, "i", "ignore whitespace"),
            (Action::ToggleWrap, "W", "wrap long lines"),
            (Action::ToggleFolds, "z", "all folds of this file"),
            (Action::MoreContext, "+", "more context"),
            (Action::LessContext, "-", "less context"),
            (Action::ToggleRead, "v", "mark the file as read"),
            (Action::ToggleSidebar, "f", "list of files"),
            (Action::ToggleIgnored, "I", "ignored files of folders"),
            (Action::ToggleTree, "tab", "what each file costs"),
            (Action::ToggleStaged, "S", "staged or unstaged"),
            (Action::Export, "e", "export folders as a patch"),
            (Action::NextTheme, "t", "next theme"),
            (Action::Quit, "q", "quit, or leave a file"),
        ],
    },
    Group {
        title: "Directories",
        scope: Scope::Tree,
        bindings: &[
            (Action::Down, "↓ j", "next line"),
            (Action::Up, "↑ k", "previous line"),
            (Action::Confirm, "enter o", "open a file or a folder"),
            (Action::Preview, "0-7", "open it in that lens"),
            (Action::Left, "← h", "fold, or go up"),
            (Action::Right, "→ l", "unfold"),
            (Action::NextFile, "J", "next file, even if open"),
            (Action::PreviousFile, "K", "previous file"),
        ],
    },
    Group {
        title: "General",
        scope: Scope::Tree,
        bindings: &[
            (Action::ToggleTree, "tab", "back to the changes"),
            (Action::NextGrouping, "u", "by cost, or as a tree"),
            (Action::Search, "/", "filter by name"),
            (Action::Dismiss, "esc", "show all names again"),
            (Action::Export, "e", "export one whole patch"),
            (Action::NextTheme, "t", "next theme"),
            (Action::Quit, "q", "quit, or leave a file"),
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
            (Action::TakeOurs, "o", "take ours"),
            (Action::TakeTheirs, "t", "take theirs"),
            (Action::TakeBoth, "b", "take both, ours first"),
            (Action::TakeAllOurs, "O", "ours for all that remain"),
            (Action::TakeAllTheirs, "T", "theirs for all of them"),
            (Action::TakeAllBoth, "B", "both for all of them"),
            (Action::TakeLikely, "A", "take all that are likely"),
            (Action::PickLines, "l", "pick single lines"),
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
            (Action::NextChange, "]", "next clean change"),
            (Action::PreviousChange, "[", "previous clean change"),
            (Action::Search, "/", "search the result"),
            (Action::ScrollDown, "J", "scroll down"),
            (Action::ScrollUp, "K", "scroll up"),
            (Action::PageDown, "space pgdn", "page down"),
            (Action::PageUp, "pgup", "page up"),
            (Action::NextTheme, "^t", "next theme"),
            (Action::Quit, "q", "quit"),
        ],
    },
    Group {
        title: "Files to merge",
        scope: Scope::MergeList,
        bindings: &[
            (Action::Down, "↓ j", "next file"),
            (Action::Up, "↑ k", "previous file"),
            (Action::Confirm, "enter o", "merge it"),
            (Action::PickBase, "b", "pick its base, or none"),
            (Action::NextTheme, "t", "next theme"),
            (Action::Quit, "q", "quit"),
        ],
    },
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice_in_one_scope() {
        let keymap = crate::tui::load_config(None).unwrap().1;
        let mut seen = Vec::new();
        for group in GROUPS {
            for key in keymap.bindings(group).flat_map(|binding| binding.1.split(' ')) {
                assert!(!seen.contains(&(group.scope, key)), "{key}");
                seen.push((group.scope, key));
            }
        }
    }
}
