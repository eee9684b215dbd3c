//! The unified diff that stands in for the explorer in pipes and scripts.

use encoding_rs::Encoding;

use super::output::print;
use super::{DIFFERENT, SUCCESS};
use crate::files::{Input, Trouble};
use crate::format::unified::{self, Header, quoted};
use crate::text::{Charset, Sides};
use crate::trace::Progress;

/// Compares each file with the next.
pub(super) fn print_diffs(
    inputs: &[Input],
    context: usize,
    as_text: bool,
    encoding: Option<&'static Encoding>,
) -> Result<u8, Trouble> {
    if let [only] = inputs {
        let trouble = Trouble::at(&only.path, "watching one file needs a terminal");
        return Err(trouble.hint("name two files to print their diff"));
    }
    let mut status = SUCCESS;
    for (old, new) in inputs.iter().zip(&inputs[1..]).filter(|(old, new)| old.bytes != new.bytes) {
        status = DIFFERENT;
        let pair = Sides { old, new };
        let paths = pair.map(|input| input.path.as_path());
        if !as_text && [old, new].iter().any(|input| Charset::detect(&input.bytes, encoding).is_none()) {
            let names = paths.map(|path| quoted(path.as_os_str().as_encoded_bytes()));
            print(&[b"Binary files ", &names.old[..], b" and ", &names.new, b" differ\n"].concat())?;
            continue;
        }
        let options = unified::Options { header: Header::new(paths).remarking_on(paths.new), context };
        let diff = unified::write(pair.map(|input| input.bytes.as_slice()), &options, &Progress::default());
        print(&diff.map_err(|_| Trouble::at(paths.new, "cancelled"))?)?;
    }
    Ok(status)
}
