//! Edit logs for people: the raw log beside its normal form, and the steps from one to the other.

mod history;
mod sentence;
mod working;

pub(crate) use history::{LogHistory, Logs, SiteLog};
pub(crate) use sentence::{operation_text, quoted_text};
pub(crate) use working::{Move, Working};
