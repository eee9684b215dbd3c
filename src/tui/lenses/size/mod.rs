//! The size lens: what the update costs in each way of sending it, and where those bytes go.

mod controls;
mod heat;
mod savings;
mod table;

use std::sync::Arc;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Position, Rect, Style};
use savings::Savings;
use table::{Row, Table};

use super::lens::{Lens, LensEntry, next_hints, offset_text};
use crate::base::{Progress, Side, Sides, counted, grouped};
use crate::files::Version;
use crate::format::{Costs, PatchError};
use crate::size::{Breakdown, Grouping, Measured, Method};
use crate::tui::keys::{Action, Hint, Pointer, Scope};
use crate::tui::state::{Context, Finder, PairId, Task};
use crate::tui::theme::Role;
use crate::tui::widgets::bars::hex_hint;
use crate::tui::widgets::list::List;
use crate::tui::widgets::maps::Maps;
use crate::tui::widgets::{FilePane, Shown, fit_end, notice, panel};

pub(crate) const LENS: LensEntry = LensEntry {
    name: "size",
    title: "Size",
    binding: (Action::Lens("size-lens"), "6", "size lens"),
    keeps_focus: false,
    open: |_| Box::new(SizeLens::default()),
};

/// From this width on, the file has a column of its own.
const WIDE: u16 = 124;

type Accounted = Result<Option<Arc<Breakdown>>, PatchError>;

#[derive(Default)]
struct SizeLens {
    table: Option<Table>,
    /// The pair and the row that `breakdown` is about.
    accounted: Option<(PairId, usize)>,
    accounting: Task<(), Accounted>,
    breakdown: Option<Accounted>,
    savings: Savings,
    /// It counts on past the last grouping, and wraps around.
    grouping: usize,
    /// The parts that were entered, the outermost first.
    trail: Vec<usize>,
    part: Option<usize>,
    /// Whether a part was asked for before there were any.
    awaits_parts: bool,
    parts: List,
    maps: Option<Maps>,
    pane: FilePane,
    finder: Finder<PairId>,
    revealed: Option<(usize, bool)>,
}

impl SizeLens {
    fn update(&mut self, context: &mut Context) {
        let Some(pair) = context.pair.clone() else { return };
        self.finder.follow_in_new(&pair, context);
        self.table.take_if(|table| table.pair.id() != pair.id());
        let table = self.table.get_or_insert_with(|| Table::new(pair.clone()));
        table.update(&context.events);
        if self.accounted.replace((pair.id(), table.selected)) != self.accounted {
            (self.accounting, self.breakdown, self.part) = (Task::default(), None, None);
            (self.trail, self.savings) = Default::default();
        }
        if let Some(measured) = table.row().measured().cloned() {
            let (method, subject) = (table.row().method.clone(), pair.subject_from(&table.row().old));
            let account = move |progress: &Progress| {
                Ok(Breakdown::new(&subject, &method, &measured, progress).map(|it| it.map(Arc::new)))
            };
            self.breakdown = self.accounting.poll((), &context.events, account).or(self.breakdown.take());
        }
        if self.breakdown.is_some() && std::mem::take(&mut self.awaits_parts) {
            self.step_through_parts(true, context);
        }
        match (self.shows_causes(), &self.table, &self.breakdown) {
            (true, Some(table), Some(Ok(Some(breakdown)))) => self.savings.update(table.row(), breakdown, context),
            _ => self.savings.pause(),
        }
        if self.revealed.replace((context.cursor.new, context.shows_hex())) != self.revealed {
            self.pane.reveal(context.cursor.new);
        }
    }

    fn row(&self) -> Option<&Row> {
        self.table.as_ref().map(Table::row)
    }

    fn breakdown(&self) -> Option<&Breakdown> {
        self.breakdown.as_ref()?.as_ref().ok()?.as_deref()
    }

    fn costs(&self) -> Option<&Costs> {
        self.breakdown()?.costs.as_ref()
    }

    fn grouping(&self) -> Option<&Grouping> {
        self.entered().map(|(grouping, _)| grouping)
    }

    /// They lie in no one place, so the savings then stand where the file does.
    fn shows_causes(&self) -> bool {
        self.grouping().is_some_and(|grouping| grouping.name == "causes")
    }

    /// The grouping in front, and the names of the parts that lead to it.
    fn entered(&self) -> Option<(&Grouping, Vec<&str>)> {
        let groupings = || self.breakdown().into_iter().flat_map(Breakdown::all);
        let outermost = groupings().nth(self.grouping.checked_rem(groupings().count())?)?;
        self.trail.iter().try_fold((outermost, Vec::new()), |(grouping, mut names), &index| {
            let part = grouping.parts.get(index)?;
            names.push(&part.name[..]);
            Some((part.inside.as_deref()?, names))
        })
    }

    /// Why there are no parts to show.
    fn placeholder(&self, row: &Row) -> String {
        match (&self.breakdown, &row.method) {
            _ if row.measured().is_none() => row.placeholder(),
            (None, _) => "Reading the patch…".into(),
            (Some(Err(error)), _) => error.to_string(),
            (_, Method::Sync(_)) => "A sync makes no patch. Enter shows its messages.".into(),
            _ => "This is the size to beat: the new file compressed without the old one.".into(),
        }
    }

    fn draw_parts(&mut self, buffer: &mut Buffer, area: Rect, context: &Context) {
        let (theme, mut list) = (&context.theme, std::mem::take(&mut self.parts));
        if let Some((grouping, names)) = self.entered() {
            let is_apportioned = self.breakdown().is_some_and(Breakdown::is_apportioned);
            let title = match names.last() {
                Some(name) => {
                    format!("{} in {}", grouping.name, fit_end(name, usize::from(area.width).saturating_sub(18)))
                }
                None => format!("Costliest {}{}", grouping.name, if is_apportioned { " · estimates" } else { "" }),
            };
            let inside = panel(buffer, area, &title, theme);
            heat::draw_parts(&mut list, buffer, inside, (grouping, self.part), theme);
        } else {
            let inside = panel(buffer, area, "Costliest parts", theme);
            notice(buffer, inside, &self.row().map_or(String::new(), |row| self.placeholder(row)), theme);
        }
        self.parts = list;
    }

    fn draw_file(&mut self, buffer: &mut Buffer, [map, file]: [Rect; 2], context: &Context) {
        let Some(pair) = &context.pair else { return };
        let (theme, cursor, mut pane) = (&context.theme, context.cursor.new, std::mem::take(&mut self.pane));
        let maps = Maps::of_new(map, pair).zoomed(context.zoom, Sides { old: None, new: Some(cursor) });
        if let Some(costs) = self.costs() {
            heat::draw_map(&maps, buffer, pair, costs, theme);
            maps.mark(buffer, 0, Side::New, cursor, theme);
        }
        if self.shows_causes() {
            (self.pane, self.maps) = (pane, Some(maps));
            return self.savings.draw(buffer, file, context);
        }
        let cost = self.costs().map(|costs| format!(" costs {:.1} bits", 8.0 * costs.within(cursor..cursor + 1).abs()));
        let title = format!("new · byte {}{}", offset_text(cursor, context), cost.unwrap_or_default());
        let inside = panel(buffer, file, &title, theme);
        pane.draw(buffer, inside, Shown { pair, side: Side::New, context }, |bytes| {
            let style = self.costs().map_or(Style::new(), |costs| heat::style(costs, bytes.clone(), theme));
            let style = self.finder.role_at(Side::New, bytes.start).map_or(style, |role| theme[role]);
            if bytes.contains(&cursor) { theme.under_cursor(style) } else { style }
        });
        (self.pane, self.maps) = (pane, Some(maps));
    }
}

/// The table, the parts, the map and the file.
fn areas(area: Rect, rows: usize) -> [Rect; 4] {
    let table_height = |most: u16| Length(most.min(rows.min(100) as u16 + 3));
    if area.width >= WIDE {
        let [map, body] = Layout::vertical([Length(1), Fill(1)]).areas(area);
        let [left, file] = Layout::horizontal([Length((area.width / 2).clamp(68, 84)), Fill(1)]).areas(body);
        let [table, parts] = Layout::vertical([table_height(left.height * 3 / 5), Fill(1)]).areas(left);
        return [table, parts, map, file];
    }
    let [table, map, body] =
        Layout::vertical([table_height((area.height * 11 / 20).max(4)), Length(1), Fill(1)]).areas(area);
    let [parts, file] = Layout::horizontal([Fill(1); 2]).areas(body);
    [table, parts, map, file]
}

impl Lens for SizeLens {
    fn scope(&self) -> Scope {
        Scope::Size
    }

    fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        self.update(context);
        let Some(table) = &mut self.table else { return };
        let [rows, parts, map, file] = areas(area, table.rows.len());
        let title = format!("Ways to send the update · {}/{}", table.selected + 1, table.rows.len());
        let inside = panel(buffer, rows, &title, &context.theme);
        table.draw(buffer, inside, &context.theme);
        self.draw_parts(buffer, parts, context);
        self.draw_file(buffer, [map, file], context);
    }

    fn leave(&mut self) {
        self.table.iter_mut().for_each(Table::pause);
        self.accounting.pause();
        self.savings.pause();
        self.finder.pause();
    }

    fn act(&mut self, action: Action, context: &mut Context) {
        self.perform(action, context);
    }

    fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        self.follow_pointer(pointer, at, context);
    }

    fn status(&self, context: &Context) -> Vec<(Role, String)> {
        let Some((row, measured)) = self.row().and_then(|row| Some((row, row.measured()?))) else { return Vec::new() };
        let search = self.finder.status(context);
        let total = (Role::Accent, format!("{} {} B", row.method.form(), grouped(measured.bytes)));
        let rounds =
            measured.exchange.map(|cost| (Role::Text, format!("both ways, in {}", counted(cost.rounds(), "round"))));
        let part = self.entered().and_then(|(grouping, names)| {
            let selected = self.part.and_then(|index| grouping.parts.get(index)).map(|part| &part.name[..]);
            Some(Vec::from_iter(names.into_iter().chain(selected)).join(" › ")).filter(|path| !path.is_empty())
        });
        let left_packed = measured.left_packed.first().map(|stream| (Role::Warning, stream.to_string()));
        let exactness = self.breakdown().map(|breakdown| match breakdown.is_apportioned() {
            true => (Role::Faint, "shares within compressed streams are estimates".into()),
            false => (Role::Faint, "each byte's cost is exact".into()),
        });
        let part = part.map(|path| (Role::Text, path));
        search.into_iter().chain([total]).chain(rounds).chain(part).chain(left_packed).chain(exactness).collect()
    }

    fn hints(&self, context: &Context) -> Vec<Hint> {
        let mut hints = next_hints(context, "costly part");
        let is_deep = self.grouping().is_some_and(|grouping| grouping.parts.iter().any(|part| part.inside.is_some()));
        hints.extend(
            (is_deep || !self.trail.is_empty()).then(|| Hint::new(&[Action::EnterPart, Action::LeavePart], "in/out")),
        );
        hints.extend([
            Hint::new(&[Action::OpenRow], "open"),
            Hint::new(&[Action::Export], "export"),
            Hint::new(&[Action::NextGrouping], "group"),
            Hint::new(&[Action::AllRows], "all ways"),
            Hint::new(&[Action::Down, Action::Up], "row"),
            Hint::new(&[Action::ZoomIn, Action::ZoomOut], "zoom"),
            hex_hint(context),
        ]);
        hints
    }

    fn is_ready(&self) -> bool {
        true
    }

    fn progress(&self) -> Option<Progress> {
        self.accounting
            .progress()
            .or(self.savings.progress())
            .or(self.table.as_ref().and_then(Table::progress))
            .or(self.finder.progress())
    }

    fn selected_method(&self) -> Option<(Method, Version, Option<Arc<Measured>>)> {
        self.row().map(|row| (row.method.clone(), row.old.clone(), row.measured().cloned()))
    }
}
