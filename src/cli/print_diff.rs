//! The unified diff that stands in for the explorer in pipes and scripts.

use std::path::Path;

use encoding_rs::Encoding;

use super::output::{print_as_text, say};
use super::{DIFFERENT, SUCCESS, TROUBLE};
use crate::files::tree::{Comparison, Links};
use crate::files::{Input, Trouble};
use crate::format::unified::{self, Header, quoted};
use crate::text::{Charset, Sides};
use crate::trace::Progress;

pub(super) struct Printer {
    pub context: usize,
    pub as_text: bool,
    pub encoding: Option<&'static Encoding>,
}

impl Printer {
    /// Compares each file with the next.
    pub(super) fn files(&self, inputs: &[Input]) -> Result<u8, Trouble> {
        if let [only] = inputs {
            let trouble = Trouble::at(&only.path, "watching one file needs a terminal");
            return Err(trouble.hint("name two files to print their diff"));
        }
        let mut status = SUCCESS;
        for (old, new) in inputs.iter().zip(&inputs[1..]).filter(|(old, new)| old.bytes != new.bytes) {
            status = DIFFERENT;
            let pair = Sides { old, new };
            let (paths, files) = (pair.map(|input| input.path.as_path()), pair.map(|input| input.bytes.as_slice()));
            if self.is_binary(files) {
                let names = paths.map(|path| quoted(path.as_os_str().as_encoded_bytes()));
                print_as_text(&[b"Binary files ", &names.old[..], b" and ", &names.new, b" differ\n"].concat())?;
            } else {
                self.hunks(files, Header::new(paths).remarking_on(paths.new))?;
            }
        }
        Ok(status)
    }

    /// As with `diff -r`, anything that had to be skipped makes the status 2.
    pub(super) fn trees(&self, roots: Sides<&Path>) -> Result<u8, Trouble> {
        let comparison = Comparison::new(roots, Links::Follow, &Progress::default())?;
        let mut troubles = comparison.troubles.clone();
        for difference in &comparison.differences {
            match comparison.read(difference) {
                Ok(files) => self.one_of_several(files.map(Vec::as_slice), difference.header())?,
                Err(trouble) => troubles.push(trouble),
            }
        }
        troubles.iter().for_each(|trouble| say(format_args!("{trouble}; skipped")));
        Ok(match () {
            () if !troubles.is_empty() => TROUBLE,
            () if comparison.differences.is_empty() => SUCCESS,
            () => DIFFERENT,
        })
    }

    pub(super) fn one_of_several(&self, files: Sides<&[u8]>, header: Header) -> Result<(), Trouble> {
        if files.old != files.new && self.is_binary(files) {
            print_as_text(&header.binary_notice(files))
        } else {
            self.hunks(files, header)
        }
    }

    fn is_binary(&self, files: Sides<&[u8]>) -> bool {
        !self.as_text && [files.old, files.new].iter().any(|file| Charset::detect(file, self.encoding).is_none())
    }

    fn hunks(&self, files: Sides<&[u8]>, header: Header) -> Result<(), Trouble> {
        let diff = unified::write(files, &unified::Options { header, context: self.context }, &Progress::default());
        print_as_text(&diff.map_err(|_| Trouble::new("the diff", "cancelled"))?)
    }
}
