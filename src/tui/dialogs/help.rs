//! The list of every key, and the glossary.

use crossterm::event::KeyEvent;
use ratatui::prelude::{Buffer, Position, Rect};

use super::{Dialog, Flow};
use crate::steps::glossary::{GLOSSARY, Term};
use crate::tui::keys::{Action, GROUPS, Hint, Keymap, Pointer, Scope, rows_moved};
use crate::tui::state::Context;
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, dialog, wrap};

const KEYS_WIDTH: usize = 11;
const COLUMN_WIDTH: usize = 38;

const MOUSE: [(&str, &str); 5] = [
    ("wheel", "scroll"),
    ("click", "select, or open a fold"),
    ("2nd click", "other end of a move"),
    ("click", "a version: new side"),
    ("right click", "a version: old side"),
];

const SYNC_SIGNS: [(&str, &str); 9] = [
    ("▲ ▼", "decoded insert, delete"),
    ("┿", "anchor"),
    ("■ ▁▄█", "sent whole, or how much"),
    ("━ =", "matched"),
    ("~", "moved"),
    ("┄ ≠", "differs somewhere within"),
    ("· ╌", "old bytes left unused"),
    ("L1 L2", "levels of the tree"),
    ("underline", "an anchor, a chunk's start"),
];

pub(crate) struct Help {
    top: usize,
    height: usize,
    is_cut: bool,
    /// Its keys come first.
    scope: Scope,
}

impl Help {
    pub(crate) fn about(scope: Scope) -> Help {
        Help { top: 0, height: 0, is_cut: false, scope }
    }
}

/// (keys, meaning); a heading has no meaning.
fn sections(scope: Scope, keymap: &Keymap) -> Vec<Vec<(String, String)>> {
    let is_shown = |other: Scope| other == scope || !(other.stands_alone() || scope.stands_alone());
    let mut groups: Vec<_> = GROUPS.iter().filter(|group| is_shown(group.scope)).collect();
    let beneath = if scope == Scope::Lesson { Scope::Stepper } else { scope };
    groups.sort_by_key(|group| (group.scope != scope, group.scope != beneath, group.scope != Scope::Everywhere));
    let section = |title: &str, lines: Vec<_>| {
        [vec![(title.to_owned(), String::new())], lines, vec![Default::default()]].concat()
    };
    let keys = groups.iter().map(|group| {
        section(
            group.title,
            keymap.bindings(group).map(|b| (keymap.keys(b, group.scope).join(" "), b.2.into())).collect(),
        )
    });
    let fixed =
        |lines: &[(&str, &'static str)]| lines.iter().map(|&(keys, meaning)| (keys.into(), meaning.into())).collect();
    let entry = |term: &Term| {
        let names = std::iter::once(term.name.to_owned()).chain(std::iter::repeat(String::new()));
        names.zip(wrap(term.meaning, COLUMN_WIDTH - KEYS_WIDTH - 2))
    };
    let mut sections: Vec<_> = keys.collect();
    if !scope.stands_alone() {
        // Where steps are shown, it follows their keys.
        let at = if matches!(scope, Scope::Stepper | Scope::Lesson) {
            1 + usize::from(scope == Scope::Lesson)
        } else {
            sections.len()
        };
        sections.insert(at, section("Glossary", GLOSSARY.iter().flat_map(entry).collect()));
        sections.extend([section("Mouse", fixed(&MOUSE)), section("Indels and Chunks", fixed(&SYNC_SIGNS))]);
    }
    sections
}

impl Dialog for Help {
    fn draw(&mut self, buffer: &mut Buffer, area: Rect, _: Rect, context: &Context) {
        let mut columns = vec![Vec::new(); (usize::from(area.width).saturating_sub(4) / COLUMN_WIDTH).clamp(1, 3)];
        for section in sections(self.scope, &context.keys) {
            if let Some(shortest) = columns.iter_mut().min_by_key(|column| column.len()) {
                shortest.extend(section);
            }
        }
        let rows = columns.iter().map(Vec::len).max().unwrap_or(1) - 1;
        let title = if self.scope.stands_alone() { "Keys" } else { "Keys and glossary" };
        let inside = dialog(buffer, area, (columns.len() * COLUMN_WIDTH, rows), title, &context.theme);
        self.height = inside.height.into();
        self.top = self.top.min(rows.saturating_sub(self.height));
        self.is_cut = rows > self.height;
        for (index, column) in columns.iter().enumerate() {
            for (row, (keys, meaning)) in column.iter().skip(self.top).enumerate() {
                let role = if meaning.is_empty() { Role::Warning } else { Role::Accent };
                LineWriter::new(buffer, inside, row)
                    .skip(index * COLUMN_WIDTH)
                    .write(&format!("{keys:KEYS_WIDTH$} "), context.theme[role])
                    .write(meaning, context.theme[Role::Text]);
            }
        }
        if self.top + self.height < rows {
            let border = Rect { y: inside.bottom(), ..inside };
            LineWriter::new(buffer, border, 0).write_right(" ↓ more ", context.theme[Role::Accent]);
        }
    }

    fn key(&mut self, key: KeyEvent, context: &mut Context) -> Flow {
        let by = context.action(key, Scope::Everywhere).and_then(|action| match action {
            Action::Top => Some(isize::MIN),
            Action::Bottom => Some(isize::MAX),
            _ => rows_moved(action, self.height),
        });
        self.top = self.top.saturating_add_signed(by.unwrap_or(0));
        if by.is_some() { Flow::Stay } else { Flow::Close }
    }

    fn point(&mut self, pointer: Pointer, _: Position, _: &mut Context) -> Flow {
        if let Pointer::Wheel(by) = pointer {
            self.top = self.top.saturating_add_signed(by);
        }
        if pointer == Pointer::Click { Flow::Close } else { Flow::Stay }
    }

    fn hints(&self) -> Vec<Hint> {
        let scroll = self.is_cut.then(|| Hint::new(&[Action::Down, Action::Up], "scroll"));
        scroll.into_iter().chain([Hint::key("esc", "close")]).collect()
    }
}
