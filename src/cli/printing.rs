//! Chooses how a comparison is shown when it is not on a screen, and prints it so.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use super::diff_flags::{DiffFlags, PrintFlags, When};
use super::view_flags::ViewFlags;
use super::{DIFFERENT, SUCCESS, TROUBLE};
use crate::base::{Limits, Sides};
use crate::files::{ChangeSet, Item, UserError};
use crate::format::unified;
use crate::print::diff::DiffPrinter;
use crate::print::output::{deliver_page, has_screen, print, print_if_read, say};
use crate::text::Leniency;
use crate::tui::{self, Depth, Feed, Form, Layout, Printer};

/// Of a page, which has no terminal to ask.
const PAGE_WIDTH: usize = 170;
/// How long a pipe may be silent before the screen opens on what it has brought.
const PATIENCE: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Output {
    Screen,
    /// Byte for byte, for `patch`.
    Unified,
    Brief,
    Drawn(Form),
}

pub(super) struct Presenter<'a> {
    pub view: &'a ViewFlags,
    pub diff: &'a DiffFlags,
    pub print: &'a PrintFlags,
    pub limits: Limits,
    /// Whether a unified diff has `-w` as diff has it, and names functions.
    pub heeds_w: bool,
    pub names_functions: bool,
    /// Whether a pager that takes colour reads the output.
    pub is_paged: bool,
}

impl Presenter<'_> {
    pub(super) fn output(&self) -> Output {
        let (flags, is_seen) = (self.print, has_screen() || self.is_paged);
        let is_colourless = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let has_colour =
            flags.color == Some(When::Always) || flags.color != Some(When::Never) && is_seen && !is_colourless;
        let is_drawn = flags.print
            || self.diff.side_by_side
            || flags.color == Some(When::Always)
            || self.is_paged
            || flags.color.is_some() && is_seen;
        match () {
            () if flags.json => Output::Drawn(Form::Json),
            () if flags.html.is_some() => Output::Drawn(Form::Html),
            () if flags.stat => Output::Drawn(Form::Stat { has_colour }),
            () if self.diff.brief => Output::Brief,
            () if is_drawn => Output::Drawn(Form::Text { has_colour }),
            () if has_screen() && self.diff.unified.is_none() => Output::Screen,
            () => Output::Unified,
        }
    }

    pub(super) fn appearance(&self) -> Result<tui::Appearance, UserError> {
        let mut appearance = self.view.appearance()?;
        let config = &mut appearance.config;
        config.leniency = self.diff.leniency();
        config.ignore_whitespace |= config.leniency.all_space;
        config.context = self.diff.unified.flatten().unwrap_or(config.context);
        Ok(appearance)
    }

    /// As with `diff -r`, anything that had to be skipped makes the status 2. `roots` are for two folders.
    pub(super) fn print(
        &self,
        changes: ChangeSet,
        title: String,
        roots: Option<Sides<&Path>>,
    ) -> Result<u8, UserError> {
        let (differs, skipped) = match self.output() {
            Output::Drawn(form) => {
                let inputs = Vec::from_iter(
                    changes
                        .files
                        .iter()
                        .flat_map(|file| [file.paths_on_disk().old, file.paths_on_disk().new])
                        .flatten()
                        .map(Path::to_owned),
                );
                let items = changes.files.into_iter().map(|file| Ok(Item::File(Arc::new(file))));
                self.draw(form, items, title, &Vec::from_iter(inputs.iter().map(AsRef::as_ref)))?
            }
            Output::Brief => self.unified()?.name_files(&changes.files, roots, !self.diff.new_file)?,
            _ => self.unified()?.print(&changes.files)?,
        };
        changes.skipped.iter().chain(&skipped).for_each(|error| say(format_args!("{error}; skipped")));
        Ok(match () {
            () if changes.skipped.len() + skipped.len() > 0 => TROUBLE,
            () if differs => DIFFERENT,
            () => SUCCESS,
        })
    }

    fn unified(&self) -> Result<DiffPrinter, UserError> {
        let (leniency, has_w) = (self.diff.leniency(), self.view.ignore_whitespace);
        if has_w && !self.heeds_w {
            say("-w hides whitespace only on screen; for a printed diff without it, use --ignore-all-space");
        }
        Ok(DiffPrinter {
            context: self.diff.unified.flatten().or(self.view.context).unwrap_or(unified::Options::USUAL_CONTEXT),
            as_text: self.view.text,
            encoding: self.view.encoding,
            leniency: Leniency { all_space: leniency.all_space || has_w && self.heeds_w, ..leniency },
            names_functions: self.names_functions || self.diff.show_c_function,
            labels: self.diff.labels()?,
        })
    }

    /// Returns whether anything differs, and what was skipped. A page may not take the place of one of the `inputs`.
    pub(super) fn draw(
        &self,
        form: Form,
        items: impl Iterator<Item = Result<Item, UserError>> + Send + 'static,
        title: String,
        inputs: &[&Path],
    ) -> Result<(bool, Vec<UserError>), UserError> {
        let mut appearance = self.appearance()?;
        let layout = &mut appearance.config.layout;
        *layout = match *layout {
            _ if self.diff.side_by_side => Layout::Split,
            _ if self.diff.unified.is_some() => Layout::Unified,
            Layout::Auto if form != Form::Html && self.view.layout.is_none() => Layout::Unified,
            layout => layout,
        };
        if self.print.color == Some(When::Always)
            && appearance.themes.depth == Depth::None
            && appearance.config.colours.is_none()
        {
            appearance.themes.depth = Depth::Sixteen;
        }
        let on_terminal = || tui::terminal_size().filter(|_| has_screen() || self.is_paged).map(|size| size.0);
        let width = self
            .print
            .width
            .map(usize::from)
            .or_else(|| if form == Form::Html { Some(PAGE_WIDTH) } else { on_terminal() });
        let printer = Printer {
            form,
            width,
            title,
            reads_whole_files: form == Form::Json,
            hex: self.view.hex(),
            encoding: self.view.encoding,
            appearance: &appearance,
        };
        let printed = printer.print(items, |bytes| match &self.print.html {
            Some(path) if !bytes.is_empty() => deliver_page(path, inputs, bytes).map(|()| true),
            _ => print_if_read(bytes),
        })?;
        Ok((printed.differs, printed.skipped))
    }

    /// As `less -F` does. Returns whether it all came, fitted and was printed. Otherwise the feed keeps what came.
    pub(super) fn print_if_it_fits(&self, feed: &mut Feed) -> Result<bool, UserError> {
        let Some((width, height)) = tui::terminal_size() else { return Ok(false) };
        let fewest_lines = |item: &Item| match item {
            Item::Text(text) => memchr::memchr_iter(b'\n', text).count(),
            Item::File(file) => 1 + file.excerpt.as_ref().map_or(0, |excerpt| excerpt.fewest_rows()),
        };
        while feed.early.iter().map(fewest_lines).sum::<usize>() < height {
            match feed.next_batch(if feed.early.is_empty() { Duration::MAX } else { PATIENCE }) {
                Ok(batch) => feed.early.extend(batch.into_iter().collect::<Result<Vec<_>, _>>()?),
                Err(RecvTimeoutError::Timeout) => break,
                Err(RecvTimeoutError::Disconnected) => {
                    let (appearance, mut out) = (self.appearance()?, Vec::new());
                    let printer = Printer {
                        form: Form::Text { has_colour: true },
                        width: Some(width),
                        title: String::new(),
                        reads_whole_files: true,
                        hex: self.view.hex(),
                        encoding: self.view.encoding,
                        appearance: &appearance,
                    };
                    printer.print(feed.early.clone().into_iter().map(Ok), |bytes| {
                        Ok(io::Write::write_all(&mut out, bytes).is_ok())
                    })?;
                    let fits = memchr::memchr_iter(b'\n', &out).count() < height;
                    return if fits { print(&out).map(|()| true) } else { Ok(false) };
                }
            }
        }
        Ok(false)
    }
}
