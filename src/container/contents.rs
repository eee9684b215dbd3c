//! A file with all of its streams unpacked, for looking at. Nothing is noted for rebuilding it.

use super::{Fault, Level, Opened, Packer, PlainStream, Search, members, opened_file, streams};
use crate::base::{Limits, Progress, Stopped};

/// The bytes by which one level may grow.
const ROOM: usize = 1 << 30;

pub(crate) struct Contents<'a> {
    file: &'a [u8],
    /// Each level within, after the streams of the one before that were opened to give it.
    inside: Vec<(Vec<Opened>, Vec<u8>)>,
    /// Why the first stream that stayed packed did.
    pub fault: Option<Fault>,
}

impl<'a> Contents<'a> {
    pub(crate) fn new(file: &'a [u8], limits: Limits, progress: &Progress) -> Result<Contents<'a>, Stopped> {
        let mut contents = Contents { file, inside: Vec::new(), fault: None };
        while contents.inside.len() < limits.max_nesting {
            let (file, mut unpacked, mut fault) = (contents.innermost(), Vec::new(), contents.fault);
            let mut room = ROOM.min(limits.max_size.saturating_sub(file.len()));
            let opened = contents.inside.last().map(|level| &level.0[..]);
            for mut stream in streams(file, opened, Search::Thorough, &mut room) {
                progress.advance(stream.range.start, file.len())?;
                match stream.unpack(file, &mut room) {
                    Ok(plain) => unpacked.push(PlainStream { packer: stream.packer, range: stream.range, plain }),
                    Err(cause) => fault = fault.or(Some(cause)),
                }
            }
            let inside = (!unpacked.is_empty()).then(|| opened_file(file, &unpacked));
            contents.fault = fault;
            let Some((inner, opened)) = inside else { break };
            contents.inside.push((opened, inner));
        }
        Ok(contents)
    }

    pub(crate) fn innermost(&self) -> &[u8] {
        self.inside.last().map_or(self.file, |level| &level.1)
    }

    pub(crate) fn levels(&self) -> Vec<Level<'_>> {
        Level::chain(self.file, self.inside.iter().map(|(opened, file)| (&opened[..], &file[..])))
    }
}

/// Whether the file is an archive, or is packed as a whole.
pub(crate) fn is_package(file: &[u8]) -> bool {
    let is_packed = |packer: Packer| packer.starts(file);
    // An installer with a zip at its end is still a program.
    let is_archive = [&b"PK\x03\x04"[..], b"!<arch>\n", b"07070", b"\xed\xab\xee\xdb", b"hsqs"]
        .iter()
        .any(|it| file.starts_with(it));
    is_archive || members::is_tar(file) || Packer::ALL.into_iter().any(is_packed)
}
