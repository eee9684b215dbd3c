//! The export dialog: pick a format, see its real size, name a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::prelude::{Buffer, Position, Rect};

use super::exportable::{self, Exportable};
use super::{Dialog, Flow};
use crate::base::{Progress, Sides, grouped, share};
use crate::catalog::Recipe;
use crate::files::paths::is_among;
use crate::files::{UserError, Version, typed_path, write_atomically};
use crate::format::PatchError;
use crate::text::glyph::printable_path;
use crate::tui::keys::type_ahead::Timing;
use crate::tui::keys::{Action, Hint, Pointer};
use crate::tui::state::{Context, Pair, Task};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineEditor, LineWriter, Menu, dialog, wrap};

const WIDTH: usize = 70;

pub(crate) struct Export {
    inputs: Sides<PathBuf>,
    rows: Vec<Row>,
    menu: Menu,
    path: LineEditor,
    stage: Stage,
    title: String,
}

struct Row {
    exportable: Exportable,
    making: Task<(), Result<Vec<u8>, PatchError>>,
    made: Option<Result<Arc<Vec<u8>>, PatchError>>,
}

enum Stage {
    Choosing(Option<String>),
    /// Asks before replacing a file.
    Confirming,
    Writing(Task<(), Result<(), UserError>>),
}

impl Export {
    pub(crate) fn new(title: String, inputs: Sides<&Path>, exportables: Vec<Exportable>, selected: usize) -> Export {
        let name = inputs.new.file_name().map(|name| name.to_string_lossy());
        let name = name.filter(|name| name != "-" && !inputs.new.starts_with("/dev/fd"));
        Export {
            inputs: inputs.map(|&path| path.into()),
            path: LineEditor::new(format!(
                "{}.{}",
                name.as_deref().unwrap_or("new"),
                exportables[selected].extensions[0]
            )),
            menu: Menu::new(exportables.len(), selected),
            rows: exportables
                .into_iter()
                .map(|exportable| Row { exportable, making: Task::default(), made: None })
                .collect(),
            stage: Stage::Choosing(None),
            title,
        }
    }

    /// Patches from `old` to the pair's new side. It starts on the first of `others`, or else on the recipe.
    pub(crate) fn of_pair(pair: &Pair, old: &Version, recipe: &Recipe, others: Vec<Exportable>) -> Export {
        let patches = exportable::patches(&pair.subject_from(old), recipe, pair.is_binary());
        let selected =
            patches.iter().position(|exportable| exportable.name == recipe.format.name()).filter(|_| others.is_empty());
        let what = if others.is_empty() { "a patch " } else { "" };
        let title = format!("Export {what}from v{} to v{}", old.id.0, pair.id().new.0);
        let inputs = Sides { old: old.path.as_path(), ..pair.paths() };
        Export::new(title, inputs, [others, patches].concat(), selected.unwrap_or(0))
    }

    pub(crate) fn titled(self, title: String) -> Export {
        Export { title, ..self }
    }

    fn make_rows(&mut self, context: &Context) {
        for (index, row) in self.rows.iter_mut().enumerate() {
            if index != self.menu.selected && !row.exportable.is_quick {
                row.making.pause();
                continue;
            }
            let make = row.exportable.make.clone();
            let made = row.making.poll((), &context.events, move |progress| Ok(make(progress)));
            row.made = made.map(|made| made.map(Arc::new)).or(row.made.take());
        }
    }

    /// The row that the name's extension belongs to.
    fn row_named(&self) -> Option<usize> {
        let extension = Path::new(self.path.text()).extension()?;
        self.rows
            .iter()
            .position(|row| row.exportable.extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)))
    }

    fn rename_for_format(&mut self) {
        if self.row_named().is_some() {
            let renamed =
                Path::new(self.path.text()).with_extension(self.rows[self.menu.selected].exportable.extensions[0]);
            self.path = LineEditor::new(renamed.to_string_lossy().into());
        }
    }

    /// Typing a known extension picks its format.
    fn follow_extension(&mut self, before: Option<usize>) {
        self.menu.selected = self.row_named().filter(|&row| Some(row) != before).unwrap_or(self.menu.selected);
        self.stage = Stage::Choosing(None);
    }

    fn destination(&self) -> PathBuf {
        typed_path(self.path.text())
    }

    fn is_an_input(&self) -> bool {
        is_among(&self.destination(), [&*self.inputs.old, &*self.inputs.new])
    }

    fn submit(&mut self) {
        self.stage = match std::fs::metadata(self.destination()) {
            _ if self.path.text().is_empty() => Stage::Choosing(Some("Type a file name.".into())),
            Ok(found) if !found.is_file() => {
                Stage::Choosing(Some("That is not an ordinary file; type a file name.".into()))
            }
            Ok(_) => Stage::Confirming,
            Err(_) => Stage::Writing(Task::default()),
        };
    }

    fn write(&mut self, context: &mut Context) -> Flow {
        let (path, row) = (self.destination(), &self.rows[self.menu.selected]);
        let (Stage::Writing(writing), Some(patch)) = (&mut self.stage, &row.made) else { return Flow::Stay };
        let written = match patch {
            Ok(patch) => {
                let (bytes, target) = (patch.clone(), path.clone());
                let written = writing.poll((), &context.events, move |progress| {
                    progress.begin("writing");
                    Ok(write_atomically(&target, &bytes, None))
                });
                written.map(|written| written.map(|()| patch.len()).map_err(|error| error.to_string()))
            }
            Err(error) => Some(Err(error.to_string())),
        };
        match written {
            Some(Ok(length)) => {
                context.message =
                    Some((Role::Success, format!("wrote {} B to {}", grouped(length), printable_path(&path))));
                return Flow::Close;
            }
            Some(Err(problem)) => self.stage = Stage::Choosing(Some(problem)),
            None => {}
        }
        Flow::Stay
    }

    fn remark(&self) -> (Role, String) {
        match &self.stage {
            Stage::Choosing(Some(problem)) => (Role::Warning, problem.clone()),
            Stage::Choosing(None) => (Role::Faint, self.rows[self.menu.selected].exportable.remark.clone()),
            Stage::Confirming if self.is_an_input() => {
                (Role::Warning, "That is one of the files being compared. Overwrite it? y/n".into())
            }
            Stage::Confirming => (Role::Warning, "That file exists. Overwrite it? y/n".into()),
            Stage::Writing(_) => (Role::Text, "Writing…".into()),
        }
    }
}

impl Dialog for Export {
    fn update(&mut self, context: &mut Context) -> Flow {
        self.make_rows(context);
        self.write(context)
    }

    fn draw(&mut self, buffer: &mut Buffer, area: Rect, _: Rect, context: &Context) {
        let (theme, count) = (&context.theme, self.rows.len());
        let (role, remark) = self.remark();
        let remark = wrap(&remark, WIDTH.min(usize::from(area.width).saturating_sub(4)));
        // A low window does without the blank rows.
        let gap = usize::from(usize::from(area.height) >= count + 5 + remark.len());
        let inside = dialog(buffer, area, (WIDTH, count + 1 + 2 * gap + remark.len()), &self.title, theme);
        self.menu.draw(buffer, Rect { height: inside.height.min(count as u16), ..inside }, theme, |index| {
            let Row { exportable, making, made } = &self.rows[index];
            let summary = |length: Option<usize>| {
                let part =
                    length.zip(exportable.new_len).map(|(length, whole)| format!("{:>7} of new", share(length, whole)));
                format!(
                    "{:1$}   {2}",
                    part.unwrap_or_default(),
                    exportable.new_len.map_or(0, |_| 14),
                    exportable.summary
                )
            };
            let (size, remark) = match (made, making.progress()) {
                (Some(Ok(bytes)), _) => (format!("{:>11} B", grouped(bytes.len())), summary(Some(bytes.len()))),
                (Some(Err(error)), _) => (String::new(), error.to_string()),
                (None, Some(progress)) => (String::new(), progress.describe()),
                (None, None) => (" ".repeat(13), summary(None)),
            };
            (format!("{:8}{size}", exportable.name), remark)
        });
        self.path.draw(LineWriter::new(buffer, inside, count + gap).write("File: ", theme[Role::Accent]), theme);
        for (row, line) in remark.iter().enumerate() {
            LineWriter::new(buffer, inside, count + 1 + 2 * gap + row).write(line, theme[role]);
        }
    }

    fn timing(&self, action: Option<Action>) -> Timing {
        match Timing::of(action, true) {
            Timing::Always => Timing::Always,
            _ if matches!(&self.stage, Stage::Writing(writing) if writing.progress().is_some()) => Timing::Later,
            _ => Timing::Now,
        }
    }

    fn key(&mut self, key: KeyEvent, _: &mut Context) -> Flow {
        match (&self.stage, key.code) {
            (Stage::Confirming, KeyCode::Char('y' | 'Y')) => self.stage = Stage::Writing(Task::default()),
            (Stage::Confirming, KeyCode::Char('n' | 'N') | KeyCode::Esc) => self.stage = Stage::Choosing(None),
            (Stage::Writing(writing), _) if writing.progress().is_some() => {}
            (_, KeyCode::Esc) => return Flow::Close,
            (Stage::Confirming | Stage::Writing(_), _) => {}
            (_, KeyCode::Enter) => self.submit(),
            (_, KeyCode::Down | KeyCode::Tab | KeyCode::Up | KeyCode::BackTab) => {
                self.menu.act(if matches!(key.code, KeyCode::Down | KeyCode::Tab) { Action::Down } else { Action::Up });
                self.rename_for_format();
            }
            _ => {
                let before = self.row_named();
                self.path.key(key);
                self.follow_extension(before);
            }
        }
        Flow::Stay
    }

    fn paste(&mut self, text: &str, _: &mut Context) {
        if matches!(self.stage, Stage::Choosing(_)) {
            self.path.paste(text);
            self.follow_extension(None);
        }
    }

    fn point(&mut self, pointer: Pointer, at: Position, _: &mut Context) -> Flow {
        if matches!(self.stage, Stage::Choosing(_)) && pointer == Pointer::Click && self.menu.point(pointer, at) {
            self.rename_for_format();
        }
        Flow::Stay
    }

    fn hints(&self) -> Vec<Hint> {
        match self.stage {
            Stage::Choosing(_) => {
                vec![
                    Hint::key("enter", "write"),
                    Hint::key("↓/↑", "format"),
                    Hint::key("^u", "clear name"),
                    Hint::key("esc", "cancel"),
                ]
            }
            Stage::Confirming => vec![Hint::key("y", "overwrite"), Hint::key("n", "go back")],
            Stage::Writing(_) => vec![Hint::key("esc", "cancel")],
        }
    }

    fn progress(&self) -> Option<Progress> {
        let writing = if let Stage::Writing(writing) = &self.stage { writing.progress() } else { None };
        writing.or_else(|| self.rows.iter().find_map(|row| row.making.progress()))
    }
}
