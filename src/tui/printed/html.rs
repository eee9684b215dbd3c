//! Rows as one page that needs nothing else, and has no script. It follows the reader's choice of light or dark.

use ratatui::prelude::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use super::rows::{Emit, for_each_run};
use super::stat::Line;
use crate::files::UserError;
use crate::print::html::escaped;
use crate::text::escapes::without_colour;
use crate::text::glyph::printable;
use crate::tui::theme::{Role, Themes};

const STYLE: &str = include_str!("page.css");
/// Every file's part starts with it.
const FILE_START: &str = "<pre class=\"file\"";

/// They were drawn in a theme's `by_role` form.
pub(super) fn rows(draw: impl FnOnce(Emit)) -> Vec<u8> {
    let mut out = format!("{FILE_START}>");
    draw(&mut |cells| {
        for_each_run(cells, |style, cells| {
            let role = |kind: char, colour| {
                if let Some(Color::Indexed(role)) = colour { Some(format!("{kind}{role}")) } else { None }
            };
            let effects = [(Modifier::BOLD, "bold"), (Modifier::ITALIC, "italic")]
                .into_iter()
                .filter(|effect| style.add_modifier.contains(effect.0));
            let classes = Vec::from_iter(
                [role('f', style.fg), role('b', style.bg)]
                    .into_iter()
                    .flatten()
                    .chain(effects.map(|effect| effect.1.into())),
            );
            let text: String = cells.iter().map(|cell| cell.symbol()).collect();
            // Only ASCII is sure to be as wide in the reader's font as it is here.
            let width = if text.is_ascii() { String::new() } else { format!(" style=\"width:{}ch\"", text.width()) };
            out += &match (&classes[..], &*width) {
                ([], "") => escaped(&text),
                _ => format!("<span class=\"{}\"{width}>{}</span>", classes.join(" "), escaped(&text)),
            };
        });
        out.push('\n');
    });
    (out + "</pre>\n").into_bytes()
}

pub(super) fn passage(text: &[u8]) -> Vec<u8> {
    let lines: String = without_colour(text)
        .split_inclusive(|&byte| byte == b'\n')
        .map(|line| printable(line.trim_ascii_end()) + "\n")
        .collect();
    // A parser drops the first line end of the element.
    format!("<pre>\n{}</pre>\n", escaped(&lines)).into_bytes()
}

/// `files` has a line for each part that is a file.
pub(super) fn page(title: &str, files: &[Line], parts: &[Vec<u8>]) -> Result<Vec<u8>, UserError> {
    let ([dark, light], title) = (Themes::for_pages()?.map(|theme| theme.css_variables()), escaped(title));
    let roles: String = (0..Role::COUNT)
        .map(|role| format!(".f{role}{{color:var(--f{role})}}.b{role}{{background:var(--b{role})}}"))
        .collect();
    let (added, removed) = (Role::AddedSign as usize, Role::RemovedSign as usize);
    let link = |(index, file): (usize, &Line)| {
        let counts = file.counts.map(|counts| {
            format!(
                " <span class=\"f{added}\">+{}</span> <span class=\"f{removed}\">-{}</span>",
                counts.new, counts.old
            )
        });
        format!("<li><a href=\"#file-{index}\">{}</a>{}\n", escaped(&file.name), counts.unwrap_or_default())
    };
    let list: String = files.iter().enumerate().map(link).collect();
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n<title>{title}</title>\n\
         <style>\n{STYLE}{roles}\n:root{{{light}}}\n@media (prefers-color-scheme: dark){{:root{{{dark}}}}}\n</style>\n\
         <h1>{title}</h1>\n<details{}><summary>{}</summary><ul>\n{list}</ul></details>\n<main>\n",
        if (2..=30).contains(&files.len()) { " open" } else { "" },
        super::stat::summary(files),
    )
    .into_bytes();
    let mut numbers = 0..;
    for part in parts {
        let id = |rest| [format!("{FILE_START} id=\"file-{}\"", numbers.next().unwrap_or(0)).as_bytes(), rest].concat();
        page.extend(part.strip_prefix(FILE_START.as_bytes()).map(id).as_ref().unwrap_or(part));
    }
    page.extend(b"</main>\n</html>\n");
    Ok(page)
}
