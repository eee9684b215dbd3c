//! The steps of a run that the stepper can jump to.

use crate::base::StepNumber;

#[derive(Clone, Copy)]
pub(crate) struct Track<'a> {
    pub last: StepNumber,
    pub decisions: &'a [StepNumber],
    /// The steps that the timeline marks, and what one is called.
    pub landmarks: &'a [StepNumber],
    pub landmark: &'static str,
}
