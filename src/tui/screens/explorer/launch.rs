//! What the explorer opens on.

use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};

use crate::base::{Limits, Progress, Stopped};
use crate::catalog::{self, Choice, Family};
use crate::files::Input;
use crate::size::GivenPatch;
use crate::steps::edits::Logs;
use crate::tui::lenses::size;

#[derive(Clone)]
pub(crate) struct Launch {
    /// At least one.
    pub inputs: Vec<Input>,
    pub encoding: Option<&'static Encoding>,
    pub hex: Option<bool>,
    /// Unless it is a delta algorithm, its lens opens.
    pub algorithm: Choice,
    /// Otherwise the parameters that were left alone are fitted to the files.
    pub is_exact: bool,
    /// What leads from the first input to the second, if that is known.
    pub logs: Option<Logs>,
    /// Likewise.
    pub patch: Option<Arc<GivenPatch>>,
    /// It outranks the algorithm's lens and the configuration's.
    pub lens: Option<String>,
    pub limits: Limits,
}

impl Launch {
    pub(crate) fn new(inputs: Vec<Input>, algorithm: Choice) -> Launch {
        Launch {
            inputs,
            encoding: None,
            hex: None,
            algorithm,
            is_exact: false,
            logs: None,
            patch: None,
            lens: None,
            limits: Limits::default(),
        }
    }

    /// Whether nothing asks for a lens, an algorithm or the bytes as they are stored.
    pub(crate) fn is_for_reading(&self) -> bool {
        self.lens.is_none() && self.hex.is_none() && self.algorithm == Family::Delta.usual()
    }

    /// The inputs are the old file and what the patch makes of it.
    pub(crate) fn of_patch(inputs: Vec<Input>, patch: Arc<GivenPatch>) -> Launch {
        Launch {
            patch: Some(patch),
            lens: Some(size::LENS.name.into()),
            ..Launch::new(inputs, Choice::new(&catalog::GIVEN))
        }
    }

    /// A text, and what the merge of some logs makes of it.
    pub(crate) fn of_logs(path: &Path, source: &str, logs: Logs, progress: &Progress) -> Result<Launch, Stopped> {
        let result = logs.merged(progress)?.apply(source).0;
        let inputs = [source.into(), result].map(|text: String| Input::unsaved(path, text.into_bytes()));
        Ok(Launch { encoding: Some(UTF_8), logs: Some(logs), ..Launch::new(inputs.into(), Family::Edits.usual()) })
    }
}
