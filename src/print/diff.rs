//! The unified diff that stands in for the explorer in pipes and scripts.

use encoding_rs::Encoding;

use super::output::{print_as_text, say};
use crate::base::{Progress, Sides};
use crate::files::{ChangeSet, UserError};
use crate::format::unified::{self, Header};
use crate::text::Charset;

pub(crate) struct Printer {
    pub context: usize,
    pub as_text: bool,
    pub encoding: Option<&'static Encoding>,
}

impl Printer {
    /// Returns whether it is complete. What cannot be read is named and passed over.
    pub(crate) fn print(&self, changes: &ChangeSet) -> Result<bool, UserError> {
        let mut skipped = changes.skipped.clone();
        for file in &changes.files {
            match file.read() {
                Ok(contents) => print_as_text(&self.diff(contents.map(|bytes| bytes.as_slice()), &file.header)?)?,
                Err(error) => skipped.push(error),
            }
        }
        skipped.iter().for_each(|error| say(format_args!("{error}; skipped")));
        Ok(skipped.is_empty())
    }

    fn diff(&self, files: Sides<&[u8]>, header: &Header) -> Result<Vec<u8>, UserError> {
        let is_binary = || [files.old, files.new].iter().any(|file| Charset::detect(file, self.encoding).is_none());
        if files.old != files.new && !self.as_text && is_binary() {
            return Ok(header.binary_notice(files));
        }
        let options = unified::Options { header: header.clone(), context: self.context };
        unified::write(files, &options, &Progress::default()).map_err(|_| UserError::new("the diff", "cancelled"))
    }
}
