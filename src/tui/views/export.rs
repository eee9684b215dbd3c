//! The export dialog: pick a format, see its real size, name a file.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::{Dialog, Flow, Pointer};
use crate::delta::{Delta, Halt};
use crate::files::{Trouble, typed_path, write_atomically};
use crate::format::{Format, PatchError};
use crate::text::glyph::printable_path;
use crate::text::quantity::{grouped, share};
use crate::trace::{Progress, Silent};
use crate::tui::action::{Action, Hint};
use crate::tui::extras::Extra;
use crate::tui::pair::Pair;
use crate::tui::segmentation::export_options;
use crate::tui::shared::Shared;
use crate::tui::task::Task;
use crate::tui::theme::Role;
use crate::tui::widgets::line_editor::LineEditor;
use crate::tui::widgets::menu::Menu;
use crate::tui::widgets::panel::dialog;
use crate::tui::widgets::pen::{Pen, wrap};

const WIDTH: usize = 70;

pub(in crate::tui) struct Export {
    /// The pair when the dialog opened, so that a save cannot change what the sizes describe.
    pair: Arc<Pair>,
    /// One run of the algorithm serves every format.
    delta: Arc<OnceLock<Result<Delta, Halt>>>,
    offers: Vec<Offer>,
    menu: Menu,
    path: LineEditor,
    stage: Stage,
    title: String,
}

enum Kind {
    Patch(Format),
    Other(Extra),
}

impl Kind {
    fn extensions(&self) -> &[&'static str] {
        match self {
            Kind::Patch(format) => format.extensions(),
            Kind::Other(extra) => std::slice::from_ref(&extra.extension),
        }
    }
}

struct Offer {
    kind: Kind,
    making: Task<(), Result<Vec<u8>, PatchError>>,
    patch: Option<Result<Arc<Vec<u8>>, PatchError>>,
}

enum Stage {
    Choosing(Option<String>),
    /// Asks before replacing a file.
    Confirming,
    Writing(Task<(), Result<(), Trouble>>),
}

impl Export {
    /// It starts on the first of `extras`, or else on `format`.
    pub(in crate::tui) fn new(pair: Arc<Pair>, format: Format, extras: Vec<Extra>) -> Export {
        let selected =
            if extras.is_empty() { Format::ALL.iter().position(|&other| other == format).unwrap_or(0) } else { 0 };
        let what = if extras.is_empty() { "a patch " } else { "" };
        let kinds = extras.into_iter().map(Kind::Other).chain(Format::ALL.map(Kind::Patch));
        let offers: Vec<Offer> = kinds.map(|kind| Offer { kind, making: Task::default(), patch: None }).collect();
        let name = pair.versions.new.path.file_name().map(|name| name.to_string_lossy());
        let name = name.filter(|name| name != "-" && !pair.versions.new.path.starts_with("/dev/fd"));
        Export {
            path: LineEditor::new(format!(
                "{}.{}",
                name.as_deref().unwrap_or("new"),
                offers[selected].kind.extensions()[0]
            )),
            menu: Menu::new(offers.len(), selected),
            offers,
            stage: Stage::Choosing(None),
            title: format!("Export {what}from v{} to v{}", pair.id().old.0, pair.id().new.0),
            delta: Arc::default(),
            pair,
        }
    }

    pub(in crate::tui) fn titled(self, title: String) -> Export {
        Export { title, ..self }
    }

    fn make_patches(&mut self, shared: &Shared) {
        let known = shared
            .contender()
            .result()
            .cloned()
            .filter(|s| s.pair.id() == self.pair.id() && s.algorithm == shared.contender().choice);
        for (index, offer) in self.offers.iter_mut().enumerate() {
            let is_cheap = matches!(offer.kind, Kind::Patch(format) if format.uses_delta() || !self.pair.is_binary());
            if index != self.menu.selected && !is_cheap {
                offer.making.pause();
                continue;
            }
            let made =
                match offer.kind {
                    Kind::Other(Extra { ref make, .. }) => {
                        let make = make.clone();
                        offer
                            .making
                            .poll((), &shared.events, move |progress| Ok(make(progress).map_err(PatchError::Halted)))
                    }
                    Kind::Patch(format) => {
                        let (pair, algorithm, known, found) =
                            (self.pair.clone(), shared.contender().choice.clone(), known.clone(), self.delta.clone());
                        offer.making.poll((), &shared.events, move |progress| {
                            let bytes = pair.bytes();
                            let delta = || match &known {
                                Some(known) => Ok(&known.delta),
                                None => found
                                    .get_or_init(|| algorithm.run(bytes, &mut Silent(progress)))
                                    .as_ref()
                                    .map_err(Halt::clone),
                            };
                            Ok(format.encode(bytes, delta, &export_options(&pair), progress))
                        })
                    }
                };
            offer.patch = made.map(|patch| patch.map(Arc::new)).or(offer.patch.take());
        }
    }

    /// The offer that the name's extension belongs to.
    fn offer_named(&self) -> Option<usize> {
        let extension = Path::new(self.path.text()).extension()?;
        self.offers
            .iter()
            .position(|offer| offer.kind.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known)))
    }

    fn rename_for_format(&mut self) {
        if self.offer_named().is_some() {
            let renamed =
                Path::new(self.path.text()).with_extension(self.offers[self.menu.selected].kind.extensions()[0]);
            self.path = LineEditor::new(renamed.to_string_lossy().into());
        }
    }

    /// Typing a known extension picks its format.
    fn follow_extension(&mut self, before: Option<usize>) {
        self.menu.selected = self.offer_named().filter(|&offer| Some(offer) != before).unwrap_or(self.menu.selected);
        self.stage = Stage::Choosing(None);
    }

    fn destination(&self) -> PathBuf {
        typed_path(self.path.text())
    }

    fn is_an_input(&self) -> bool {
        let destination = self.destination().canonicalize().ok();
        let paths = self.pair.paths();
        destination.is_some() && [paths.old, paths.new].iter().any(|path| path.canonicalize().ok() == destination)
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

    fn write(&mut self, shared: &mut Shared) -> Flow {
        let (path, offer) = (self.destination(), &self.offers[self.menu.selected]);
        let (Stage::Writing(writing), Some(patch)) = (&mut self.stage, &offer.patch) else { return Flow::Stay };
        let written = match patch {
            Ok(patch) => {
                let (bytes, target) = (patch.clone(), path.clone());
                let written = writing.poll((), &shared.events, move |progress| {
                    progress.begin("writing");
                    Ok(write_atomically(&target, &bytes, None))
                });
                written.map(|written| written.map(|()| patch.len()).map_err(|trouble| trouble.to_string()))
            }
            Err(error) => Some(Err(error.to_string())),
        };
        match written {
            Some(Ok(length)) => {
                shared.message =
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
            Stage::Choosing(None) => {
                let Kind::Patch(format) = self.offers[self.menu.selected].kind else {
                    return (Role::Faint, "The other rows are patches.".into());
                };
                let advice = format.advice(self.pair.bytes().old);
                (
                    Role::Faint,
                    advice.map_or("Each size is that of a patch already applied and checked.".into(), |a| {
                        format!("Note: {a}.")
                    }),
                )
            }
            Stage::Confirming if self.is_an_input() => {
                (Role::Warning, "That is one of the files being compared. Overwrite it? y/n".into())
            }
            Stage::Confirming => (Role::Warning, "That file exists. Overwrite it? y/n".into()),
            Stage::Writing(_) => (Role::Text, "Writing…".into()),
        }
    }
}

impl Dialog for Export {
    fn update(&mut self, shared: &mut Shared) -> Flow {
        self.make_patches(shared);
        self.write(shared)
    }

    fn draw(&mut self, buffer: &mut Buffer, area: Rect, _: Rect, shared: &Shared) {
        let (theme, count) = (&shared.theme, self.offers.len());
        let (role, remark) = self.remark();
        let remark = wrap(&remark, WIDTH.min(usize::from(area.width).saturating_sub(4)));
        // A low window does without the blank rows.
        let gap = usize::from(usize::from(area.height) >= count + 5 + remark.len());
        let inside = dialog(buffer, area, (WIDTH, count + 1 + 2 * gap + remark.len()), &self.title, theme);
        let new_len = self.pair.bytes().new.len();
        self.menu.draw(buffer, Rect { height: inside.height.min(count as u16), ..inside }, theme, |index| {
            let offer = &self.offers[index];
            let (size, remark) = match (&offer.patch, offer.making.progress()) {
                (Some(Ok(patch)), _) => {
                    let remark = match &offer.kind {
                        Kind::Patch(format) => {
                            format!("{:>7} of new   {}", share(patch.len(), new_len), format.summary())
                        }
                        Kind::Other(extra) => format!("   {}", extra.summary),
                    };
                    (format!("{:>11} B", grouped(patch.len())), remark)
                }
                (Some(Err(error)), _) => (String::new(), error.to_string()),
                (None, Some(progress)) => (String::new(), progress.describe()),
                (None, None) => match &offer.kind {
                    Kind::Other(extra) => (" ".repeat(13), format!("   {}", extra.summary)),
                    Kind::Patch(_) => (String::new(), "meant for text".into()),
                },
            };
            let name = match &offer.kind {
                Kind::Patch(format) => format.name(),
                Kind::Other(extra) => extra.name,
            };
            (format!("{name:8}{size}"), remark)
        });
        self.path.draw(Pen::new(buffer, inside, count + gap).write("File: ", theme[Role::Accent]), theme);
        for (row, line) in remark.iter().enumerate() {
            Pen::new(buffer, inside, count + 1 + 2 * gap + row).write(line, theme[role]);
        }
    }

    fn key(&mut self, key: KeyEvent, _: &mut Shared) -> Flow {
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
                let before = self.offer_named();
                self.path.key(key);
                self.follow_extension(before);
            }
        }
        Flow::Stay
    }

    fn paste(&mut self, text: &str, _: &mut Shared) {
        if matches!(self.stage, Stage::Choosing(_)) {
            self.path.paste(text);
            self.follow_extension(None);
        }
    }

    fn point(&mut self, pointer: Pointer, at: Position, _: &mut Shared) -> Flow {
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

    fn progress(&self) -> Option<&Progress> {
        let writing = if let Stage::Writing(writing) = &self.stage { writing.progress() } else { None };
        writing.or_else(|| self.offers.iter().find_map(|offer| offer.making.progress()))
    }
}
