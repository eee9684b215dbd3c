//! All that `size` finds out about one patch besides its length.

use super::savings::{Saving, Trials, savings};
use super::{Applying, Breakdown, Measured, Method, Subject};
use crate::base::Progress;
use crate::format::PatchError;

#[derive(Default)]
pub(crate) struct Findings {
    pub breakdown: Option<Breakdown>,
    pub applying: Option<Applying>,
    pub savings: Vec<Saving>,
}

impl Findings {
    pub(crate) fn new(
        subject: &Subject,
        (method, measured): (&Method, &Measured),
        trials: Trials,
        progress: &Progress,
    ) -> Result<Findings, PatchError> {
        let breakdown = Breakdown::new(subject, method, measured, progress)?;
        let applying = method.applying(subject, measured, progress)?;
        let searched = breakdown.as_ref().map(|it| savings(subject, (method, measured), it, trials, progress));
        Ok(Findings { savings: searched.transpose()?.unwrap_or_default(), breakdown, applying })
    }
}
