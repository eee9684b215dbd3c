//! The unified diff that stands in for the explorer in pipes and scripts.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::output::print_as_text;
use crate::base::{Progress, Side, Sides};
use crate::files::paths::is_there;
use crate::files::{ChangedFile, Status, UserError};
use crate::format::unified::{self, Header};
use crate::text::glyph::printable_path;
use crate::text::{Charset, Leniency};

pub(crate) struct DiffPrinter {
    pub context: usize,
    pub as_text: bool,
    pub encoding: Option<&'static Encoding>,
    pub leniency: Leniency,
    pub names_functions: bool,
    pub labels: Sides<Option<OsString>>,
}

/// Whether anything was printed, and what could not be read.
type Outcome = Result<(bool, Vec<UserError>), UserError>;

fn print_each(files: &[ChangedFile], mut text: impl FnMut(&ChangedFile) -> Result<Vec<u8>, UserError>) -> Outcome {
    let (mut differs, mut skipped) = (false, Vec::new());
    for file in files {
        match text(file) {
            Ok(text) => differs |= print_as_text(&text).map(|()| !text.is_empty())?,
            Err(error) => skipped.push(error),
        }
    }
    Ok((differs, skipped))
}

impl DiffPrinter {
    pub(crate) fn print(&self, files: &[ChangedFile]) -> Outcome {
        let labels = self.labels.map(|label| label.as_ref().map(|label| label.as_encoded_bytes().into()));
        print_each(files, |file| {
            self.diff(file.read()?.map(|bytes| bytes.as_slice()), file.header.clone().labelled(labels.clone()))
        })
    }

    /// In the words of `diff -q`. With `names_lone_files`, one that only one of the two folders has is named as such.
    pub(crate) fn name_files(
        &self,
        files: &[ChangedFile],
        roots: Option<Sides<&Path>>,
        names_lone_files: bool,
    ) -> Outcome {
        let mut named = foldhash::HashSet::default();
        print_each(files, |file| {
            let pairs = match (file.status(), roots) {
                (Status::Renamed, Some(_)) => Vec::from_iter(
                    Side::BOTH.map(|own| Sides::from_fn(|side| file.sides[side].clone().filter(|_| side == own))),
                ),
                _ => vec![file.sides.clone()],
            };
            let mut lines = String::new();
            for part in pairs.into_iter().map(ChangedFile::in_tree) {
                let path = |side: Side| part.sides[side].as_ref().map_or(part.path(), |version| &version.path);
                let paths = Sides::from_fn(|side| {
                    printable_path(&roots.map_or(path(side).into(), |roots| roots[side].join(path(side))))
                });
                match (Side::BOTH.into_iter().find(|&side| part.sides[side.other()].is_none()), roots) {
                    (Some(side), Some(roots)) if names_lone_files => {
                        lines.extend(Some(only_in(roots, side, part.path())).filter(|line| named.insert(line.clone())))
                    }
                    _ if !self.differs(&part)? => {}
                    _ => lines += &format!("Files {} and {} differ\n", paths.old, paths.new),
                }
            }
            Ok(lines.into_bytes())
        })
    }

    fn differs(&self, file: &ChangedFile) -> Result<bool, UserError> {
        let contents = file.read()?;
        let header = Header::new(Sides::from_fn(|_| file.path()));
        Ok(contents.old != contents.new
            && (self.leniency == Leniency::default()
                || !self.diff(contents.map(|bytes| bytes.as_slice()), header)?.is_empty()))
    }

    fn diff(&self, files: Sides<&[u8]>, header: Header) -> Result<Vec<u8>, UserError> {
        let is_binary = || [files.old, files.new].iter().any(|file| Charset::detect(file, self.encoding).is_none());
        if files.old != files.new && !self.as_text && is_binary() {
            return Ok(header.binary_notice(files));
        }
        let options = unified::Options {
            header,
            context: self.context,
            leniency: self.leniency,
            names_functions: self.names_functions,
        };
        unified::write(files, &options, &Progress::default()).map_err(|_| UserError::new("the diff", "cancelled"))
    }
}

/// It names the outermost folder that the other side lacks.
fn only_in(roots: Sides<&Path>, side: Side, path: &Path) -> String {
    let lone = path.ancestors().take_while(|part| !is_there(&roots[side.other()].join(part))).last().unwrap_or(path);
    let folder = PathBuf::from_iter(
        [roots[side]].into_iter().chain(lone.parent().filter(|parent| !parent.as_os_str().is_empty())),
    );
    format!("Only in {}: {}\n", printable_path(&folder), printable_path(lone.file_name().unwrap_or_default().as_ref()))
}
