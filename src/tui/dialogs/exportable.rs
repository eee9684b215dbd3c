//! What the export dialog offers: patches, and whatever else the lens in front has made.

use std::sync::Arc;

use crate::base::Progress;
use crate::catalog::Recipe;
use crate::format::{Format, PatchError};
use crate::size::Subject;

/// Up to this many bytes in both files, every format is made at once.
const LARGEST_QUICK: usize = 4 << 20;

type Make = dyn Fn(&Progress) -> Result<Vec<u8>, PatchError> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Exportable {
    pub name: &'static str,
    /// The usual one first.
    pub extensions: &'static [&'static str],
    pub summary: String,
    /// Shown while it is selected.
    pub remark: String,
    /// What a patch's size is a share of.
    pub new_len: Option<usize>,
    /// Otherwise it is made only while it is selected.
    pub is_quick: bool,
    pub make: Arc<Make>,
}

impl Exportable {
    pub(crate) fn other(
        name: &'static str,
        extensions: &'static [&'static str],
        summary: String,
        make: Arc<Make>,
    ) -> Exportable {
        let remark = "The other rows are patches.".into();
        Exportable { name, extensions, summary, remark, new_len: None, is_quick: false, make }
    }

    pub(crate) fn patch(
        recipe: Recipe,
        subject: impl Fn() -> Result<Subject, PatchError> + Send + Sync + 'static,
    ) -> Exportable {
        let maker = format!("{} {}", recipe.algorithm_name(), recipe.variant());
        Exportable {
            name: recipe.format.name(),
            extensions: recipe.format.extensions(),
            summary: recipe.format.summary().into(),
            remark: format!("Matched by {}, then applied and checked.", maker.trim_end()),
            new_len: None,
            is_quick: false,
            make: Arc::new(move |progress| {
                let subject = subject()?;
                subject
                    .patch(&recipe.clone().with_ids(|| crate::git::object_format(&subject.paths.old)), progress)
                    .map(|made| made.patch)
            }),
        }
    }
}

/// The recipe's own patch, and the same algorithm in every other format.
pub(crate) fn patches(subject: &Subject, recipe: &Recipe, is_binary: bool) -> Vec<Exportable> {
    let files = subject.files();
    let exportable = |format: Format| {
        let subject = subject.clone();
        let exportable = Exportable::patch(recipe.in_format(format), move || Ok(subject.clone()));
        Exportable {
            remark: format.advice(files).map_or(exportable.remark, |advice| format!("Note: {advice}.")),
            new_len: Some(files.new.len()),
            is_quick: files.old.len() + files.new.len() <= LARGEST_QUICK && !(is_binary && format == Format::Unified),
            ..exportable
        }
    };
    Format::ALL.map(exportable).into()
}
