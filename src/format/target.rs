//! The new file as a patch builds it. Every format's reader drives one, to apply or to be inspected.

use std::ops::Range;

use super::PatchError;
use super::account::{Account, Unpacked};
use super::meter::Meter;
use crate::base::reader::ReadError;
use crate::base::{Limits, Progress, repeat_within};
use crate::delta::{Command, Source};

pub(crate) struct Applied {
    pub bytes: Vec<u8>,
    /// What the user should know about how far the result can be trusted.
    pub caveat: Option<String>,
    /// Whether the patch sets or clears the right to execute.
    pub executable: Option<bool>,
}

impl From<Target<'_>> for Applied {
    fn from(Target { bytes, caveat, executable, .. }: Target) -> Applied {
        Applied { bytes, caveat, executable }
    }
}

pub(super) struct Target<'a> {
    /// Without it, copies give zeros and nothing can be verified.
    pub old: Option<&'a [u8]>,
    pub bytes: Vec<u8>,
    /// Kept only for inspection.
    pub account: Option<Account>,
    pub caveat: Option<String>,
    pub executable: Option<bool>,
    /// What a format that counts in lines, or back from the end, had to assume for a missing old file.
    pub stand_in: Option<Vec<u8>>,
    pub unpacked: Vec<Unpacked>,
    pub is_unpacked: bool,
    pub limits: Limits,
    pub progress: &'a Progress,
}

impl<'a> Target<'a> {
    pub(super) fn new(old: Option<&'a [u8]>, limits: Limits, progress: &'a Progress) -> Target<'a> {
        Target {
            old,
            bytes: Vec::new(),
            account: None,
            caveat: None,
            executable: None,
            stand_in: None,
            unpacked: Vec::new(),
            is_unpacked: false,
            limits,
            progress,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.len()
    }

    pub(super) fn meter(&self, plain: &[u8], stored: usize) -> Meter {
        Meter::new(plain, stored, self.account.as_ref().map(|account| account.estimator))
    }

    pub(super) fn lacks_checksum(&mut self) {
        self.caveat = Some("the patch has no checksum, so the result could not be verified".into());
    }

    /// Patch bytes that were spent on the next command.
    pub(super) fn charge(&mut self, bytes: f64) {
        if let Some(account) = &mut self.account {
            account.charges.charge(self.bytes.len(), bytes);
        }
    }

    /// `stream` is where the bytes lie in what `meter` measures.
    pub(super) fn add(&mut self, bytes: &[u8], stream: Range<usize>, meter: &Meter) -> Result<(), PatchError> {
        let at = self.begin(bytes.len(), Source::Add)?;
        self.account.iter_mut().for_each(|account| account.charge_along(at, stream.clone(), meter));
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    /// For bytes that the patch holds as they are.
    pub(super) fn add_stored(&mut self, bytes: &[u8]) -> Result<(), PatchError> {
        self.add(bytes, 0..bytes.len(), &Meter::default())
    }

    pub(super) fn fill(&mut self, byte: u8, len: usize) -> Result<(), PatchError> {
        let at = self.begin(len, Source::Add)?;
        self.bytes.resize(at + len, byte);
        Ok(())
    }

    pub(super) fn copy(&mut self, from: usize, len: usize) -> Result<(), PatchError> {
        self.read_old(from, len, Source::Copy(from))
    }

    /// Adds `differences` to the old bytes, modulo 256.
    pub(super) fn add_differences(&mut self, from: usize, differences: &[u8]) -> Result<(), PatchError> {
        let (at, is_exact) = (self.len(), differences.iter().fold(0, |any, byte| any | byte) == 0);
        self.read_old(from, differences.len(), if is_exact { Source::Copy(from) } else { Source::Diff(from) })?;
        self.bytes[at..].iter_mut().zip(differences).for_each(|(byte, by)| *byte = byte.wrapping_add(*by));
        Ok(())
    }

    pub(super) fn repeat(&mut self, from: usize, len: usize) -> Result<(), PatchError> {
        if from >= self.len() && len > 0 {
            return Err(PatchError::damaged("a copy reads ahead of itself"));
        }
        let at = self.begin(len, Source::Repeat(from))?;
        self.bytes.resize(at + len, 0);
        repeat_within(&mut self.bytes, from, at..at + len);
        Ok(())
    }

    pub(super) fn reserve(&mut self, len: usize) -> Result<(), PatchError> {
        self.limits.declared(self.len().saturating_add(len))?;
        self.bytes.try_reserve(len).map_err(PatchError::out_of_memory)
    }

    fn read_old(&mut self, from: usize, len: usize, source: Source) -> Result<(), PatchError> {
        let end = from.checked_add(len).ok_or(ReadError::TooLarge)?;
        let read = self.old.map(|old| old.get(from..end).ok_or_else(|| PatchError::reads_past(end, old.len())));
        let (read, at) = (read.transpose()?, self.begin(len, source)?);
        match read {
            Some(read) => self.bytes.extend_from_slice(read),
            None => self.bytes.resize(at + len, 0),
        }
        Ok(())
    }

    fn begin(&mut self, len: usize, source: Source) -> Result<usize, PatchError> {
        self.progress.check()?;
        self.reserve(len)?;
        let at = self.len();
        self.account.iter_mut().for_each(|account| account.delta.push(Command { at, len, source }));
        Ok(at)
    }
}
