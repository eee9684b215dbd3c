//! The Versions lens: neighbouring versions in aligned columns, under a map of them all.

mod column;
mod lineage;
mod map;
mod view;

use std::sync::Arc;

use lineage::Lineage;
use map::HistoryMap;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Position, Rect};
use view::{Scroll, View};

use super::lens::{Lens, LensEntry, next_hints};
use crate::base::{Progress, Side, counted};
use crate::files::VersionId;
use crate::tui::keys::{Action, Hint, Pointer, rows_moved};
use crate::tui::state::{Context, Cursor, Finder, PairId, Task};
use crate::tui::theme::Role;
use crate::tui::widgets::notice;

pub(crate) const LENS: LensEntry = LensEntry {
    name: "versions",
    title: "Versions",
    binding: (Action::Lens("versions-lens"), "7", "versions lens"),
    keeps_focus: false,
    open: |_| Box::new(VersionsLens::default()),
};

#[derive(Default)]
struct VersionsLens {
    comparing: Task<Vec<VersionId>, Lineage>,
    lineage: Option<Arc<Lineage>>,
    view: Option<View>,
    map: HistoryMap,
    scroll: Scroll,
    finder: Finder<PairId>,
    /// Whether it has asked for another version, and so has placed the cursor itself.
    is_visiting: bool,
    /// The request can come before the versions are compared.
    wants_origin: bool,
}

impl VersionsLens {
    fn update(&mut self, width: u16, context: &mut Context) -> Option<()> {
        let pair = context.pair.clone()?;
        let (versions, earlier, encoding) = (context.versions.clone(), self.lineage.clone(), pair.route.encoding);
        let ids = versions.iter().map(|version| version.id).collect();
        let compared = self
            .comparing
            .poll(ids, &context.events, move |progress| Lineage::new(versions, encoding, earlier.as_deref(), progress));
        self.lineage = compared.map(Arc::new).or(self.lineage.take());
        let lineage = self.lineage.clone().filter(|_| context.visit.is_none())?;
        let selected = lineage.position(pair.id().new)?;
        let holder = context.search.wants_jump.then(|| lineage.nearest_with(&context.search.query, selected)).flatten();
        if let Some(index) = holder.filter(|&index| index != selected) {
            self.visit(index, Cursor::default(), context);
            return None;
        }
        self.finder.follow_in_new(&pair, context);
        if std::mem::take(&mut self.wants_origin) {
            let (side, offset) = context.cursor.place();
            let (index, offset) = lineage.origin(lineage.position(pair.id()[side])?, offset);
            if index == 0 {
                context.tell("the oldest version already had this byte, so there is no change to read");
            }
            self.visit(index, Cursor::in_new(offset), context);
            return None;
        }
        let keeps_line = !std::mem::take(&mut self.is_visiting);
        self.view = Some(View::new(lineage, selected, width, self.view.take(), keeps_line, context));
        Some(())
    }

    /// The pair becomes the step that led to a version, so that the other lenses show that step.
    fn visit(&mut self, index: usize, cursor: Cursor, context: &mut Context) {
        let Some(lineage) = self.lineage.as_ref().filter(|lineage| index < lineage.versions.len()) else { return };
        (context.visit, self.is_visiting) = (Some((lineage.step_to(index).map(|version| version.id), cursor)), true);
        context.wake();
    }

    fn visit_along(&mut self, index: usize, context: &mut Context) {
        let Some(view) = self.view.as_ref().filter(|view| index < view.lineage.versions.len()) else { return };
        let line = view.lineage.carry(view.line(), view.selected, index);
        self.visit(index, view.cursor_along(&view.lineage, index, line), context);
    }
}

impl Lens for VersionsLens {
    fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        self.update(area.width, context);
        let Some(view) = &self.view else { return notice(buffer, area, "Comparing the versions…", &context.theme) };
        let map_rows = view.lineage.versions.len().min(usize::from(area.height / 3)) as u16;
        let [map, columns] = Layout::vertical([Length(map_rows), Fill(1)]).areas(area);
        self.map.draw(buffer, map, &view.lineage, (view.selected, view.line()), view.shown.clone(), context);
        view.draw(buffer, columns, &mut self.scroll, &self.finder, context);
    }

    fn leave(&mut self) {
        self.comparing.pause();
        self.map.pause();
        self.finder.pause();
        (self.view, self.wants_origin) = (None, false);
    }

    fn act(&mut self, action: Action, context: &mut Context) {
        self.wants_origin |= matches!(action, Action::Origin | Action::Confirm);
        let Some(view) = &mut self.view else { return };
        let (document, at) = (&view.lineage.documents[view.selected], context.cursor.new);
        match action {
            Action::Next | Action::Previous if context.is_searching() => {
                self.finder.go_to_match_in_new(action == Action::Next, context)
            }
            Action::Next | Action::NextChange | Action::Previous | Action::PreviousChange => {
                let forward = matches!(action, Action::Next | Action::NextChange);
                match view.columns.change_from(view.row, forward) {
                    Some(row) => view.go_to_row(row, context),
                    None => context
                        .tell(format!("no {} change in these columns", if forward { "later" } else { "earlier" })),
                }
            }
            Action::Left => context.cursor = Cursor::in_new(at.saturating_sub(1)),
            Action::Right => context.cursor = Cursor::in_new((at + 1).min(document.raw().len().saturating_sub(1))),
            Action::Top => view.go_to_row(0, context),
            Action::Bottom => view.go_to_row(usize::MAX, context),
            _ => {
                let by = rows_moved(action, self.scroll.rows.area.height.into());
                by.into_iter().for_each(|by| view.go_to_row(view.row.saturating_add_signed(by), context));
            }
        }
    }

    fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        let Some(view) = &mut self.view else { return };
        let selected = view.selected;
        match (pointer, self.map.place_under(at), view.place_under(at, &self.scroll, context)) {
            (Pointer::Wheel(by), Some(_), _) => self.visit_along(selected.saturating_add_signed(by.signum()), context),
            (Pointer::Wheel(by), ..) => view.go_to_row(view.row.saturating_add_signed(by), context),
            (Pointer::Click | Pointer::Drag, Some((index, Some(line))), _) => {
                let Some(document) = view.lineage.documents.get(index) else { return };
                let cursor = Cursor::in_new(document.line_offset(line.min(document.line_count().saturating_sub(1))));
                self.visit(index, cursor, context);
            }
            (Pointer::Click, Some((index, None)), _) => self.visit_along(index, context),
            (Pointer::Click, _, Some((index, row, offset))) => {
                (view.row, context.cursor) = (row, Cursor::in_new(offset));
                if index != selected {
                    self.visit(index, context.cursor, context);
                }
            }
            _ => {}
        }
    }

    fn status(&self, context: &Context) -> Vec<(Role, String)> {
        let Some(View { lineage, origin: (origin, _), .. }) = &self.view else { return Vec::new() };
        let name = format!("v{}", lineage.versions[*origin].id.0);
        let origin = match lineage.transition(*origin, Side::New) {
            Some(_) => format!("this byte came with {name}"),
            None => format!("this byte was already in {name}"),
        };
        let search = self.finder.status(context);
        let legend = map::LEGEND.map(|(role, sign)| (role, sign.into()));
        let count = (Role::Faint, counted(lineage.versions.len(), "version"));
        search.into_iter().chain([(Role::Accent, origin)]).chain(legend).chain([count]).collect()
    }

    fn hints(&self, context: &Context) -> Vec<Hint> {
        let mut hints =
            vec![Hint::new(&[Action::OlderNew, Action::NewerNew], "version"), Hint::new(&[Action::Origin], "origin")];
        hints.extend(next_hints(context, "change"));
        hints.extend([Hint::new(&[Action::Left, Action::Right], "byte"), Hint::new(&[Action::Search], "search")]);
        hints
    }

    fn progress(&self) -> Option<Progress> {
        self.comparing.progress().or(self.finder.progress()).or(self.map.progress())
    }

    /// The patch sizes may still be filling in.
    fn is_ready(&self) -> bool {
        self.comparing.progress().or(self.finder.progress()).is_none() && !self.is_visiting
    }
}
