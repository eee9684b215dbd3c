//! Text between the files of a piped diff, in the colours that it came with.

use std::ops::Range;
use std::sync::Arc;

use ratatui::style::{Color, Modifier, Style};

use crate::base::ranges;
use crate::text::Document;
use crate::text::escapes::coloured_parts;
use crate::text::glyph::printable;
use crate::tui::theme::{Role, SIXTEEN, Theme};
use crate::tui::widgets::{LineWriter, TextLine};

/// As a terminal has them, since the text was laid out for one.
const TAB_WIDTH: usize = 8;

pub(crate) struct Passage {
    pub document: Document,
    /// By raw offset.
    styles: Vec<(Range<usize>, Style)>,
}

impl Passage {
    pub(crate) fn new(coloured: &[u8]) -> Passage {
        let (mut text, mut styles, mut style) = (Vec::new(), Vec::new(), Style::new());
        for (part, code) in coloured_parts(coloured) {
            styles.extend((style != Style::new()).then_some((text.len()..text.len() + part.len(), style)));
            text.extend(part);
            style = code.map_or(style, |code| restyled(style, code));
        }
        Passage { document: Document::new(Arc::new(text), Some(encoding_rs::UTF_8)), styles }
    }

    pub(crate) fn line(&self, index: usize) -> TextLine<'_> {
        TextLine::new(&self.document, index, TAB_WIDTH, "")
    }

    fn content(&self, index: usize) -> &[u8] {
        self.document.line(index).content
    }

    /// The id in its first line, if a commit or a mail starts here.
    fn commit(&self) -> Option<&[u8]> {
        let first = (self.document.line_count() > 0).then(|| self.content(0))?;
        first
            .strip_prefix(b"commit ")
            .or(first.strip_prefix(b"From "))?
            .get(..7)
            .filter(|id| id.iter().all(u8::is_ascii_hexdigit))
    }

    /// The commit's id and subject.
    pub(crate) fn title(&self) -> Option<String> {
        let mut lines = (1..self.document.line_count()).map(|index| self.content(index));
        let subject = lines.find_map(|line| line.strip_prefix(b"    ").or(line.strip_prefix(b"Subject: ")));
        Some(printable([self.commit()?, b" ", subject.unwrap_or_default()].concat()))
    }

    /// `matches` gets raw offsets.
    pub(crate) fn draw(
        &self,
        writer: &mut LineWriter,
        (index, glyphs): (usize, Range<usize>),
        theme: &Theme,
        matches: impl Fn(usize) -> Option<Role>,
    ) {
        let plain = if index == 0 && self.commit().is_some() { theme[Role::MixedSign] } else { Style::new() };
        self.line(index).draw(writer, glyphs, 0, theme, |offsets, own| {
            let at = self.document.raw_offset(offsets.start);
            let given = ranges::containing(&self.styles, at, |span| span.0.clone()).map_or(plain, |span| span.1);
            let given = if theme.has_colour() { given } else { Style { fg: None, bg: None, ..given } };
            matches(at).map_or(given.patch(own), |role| theme[role])
        });
    }
}

/// Only colours and the plain effects are kept, so nothing can be hidden or made to blink.
fn restyled(mut style: Style, code: &[u8]) -> Style {
    let mut numbers =
        code.split(|byte| b";:".contains(byte)).map(|digits| String::from_utf8_lossy(digits).parse().unwrap_or(0u8));
    while let Some(number) = numbers.next() {
        let mut extended = || match numbers.next()? {
            5 => numbers.next().map(Color::Indexed),
            2 => Some(Color::Rgb(numbers.next()?, numbers.next()?, numbers.next()?)),
            _ => None,
        };
        let basic = || Some(SIXTEEN[usize::from(number % 10 + if number >= 90 { 8 } else { 0 })]);
        let effects = [
            (1, Modifier::BOLD),
            (2, Modifier::DIM),
            (3, Modifier::ITALIC),
            (4, Modifier::UNDERLINED),
            (7, Modifier::REVERSED),
        ];
        match number {
            0 => style = Style::new(),
            30..=37 | 90..=97 => style.fg = basic(),
            40..=47 | 100..=107 => style.bg = basic(),
            38 => style.fg = extended(),
            48 => style.bg = extended(),
            39 => style.fg = None,
            49 => style.bg = None,
            _ => {}
        }
        for (on, effect) in effects {
            style
                .add_modifier
                .set(effect, number == on || style.add_modifier.contains(effect) && number != 20 + on.max(2));
        }
    }
    style
}
