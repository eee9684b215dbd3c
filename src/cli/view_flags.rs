//! The flags that say how files are read and drawn.

use clap::Args;
use clap::builder::PossibleValuesParser;
use encoding_rs::Encoding;

use super::algorithm_flags::AnyAlgorithmFlags;
use super::appearance_flags::AppearanceFlags;
use crate::base::Limits;
use crate::files::UserError;
use crate::text::encoding_named;
use crate::tui::{self, Appearance, Launch, Layout};

#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Viewing")]
pub(super) struct ViewFlags {
    /// Unchanged lines around each change [default: 3]
    #[arg(short = 'U', long, value_name = "LINES")]
    pub context: Option<usize>,
    /// Hide changes of whitespace alone; a bare unified diff in a pipe keeps them
    #[arg(short = 'w', long)]
    pub ignore_whitespace: bool,
    /// Compare lines and no more, so that nothing counts as moved or as layout
    #[arg(long)]
    plain: bool,
    /// The screen to open on [default: diff]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(tui::lens_names()))]
    lens: Option<String>,
    /// How the two files are arranged
    #[arg(long)]
    pub layout: Option<Layout>,
    /// Scroll long lines sideways
    #[arg(long)]
    no_wrap: bool,
    /// Start in the hex view
    #[arg(long, conflicts_with = "text")]
    hex: bool,
    /// Treat binary files as text
    #[arg(short = 'a', long)]
    pub text: bool,
    /// The encoding of files without a byte-order mark, as in windows-1251 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding_named)]
    pub encoding: Option<&'static Encoding>,
    #[command(flatten)]
    appearance: AppearanceFlags,
    #[command(flatten)]
    algorithm: AnyAlgorithmFlags,
}

impl ViewFlags {
    /// `None` leaves it to the content.
    pub(super) fn hex(&self) -> Option<bool> {
        (self.hex || self.text).then_some(self.hex)
    }

    /// Without its inputs.
    pub(super) fn launch(&self, limits: Limits) -> Result<Launch, UserError> {
        Ok(Launch {
            encoding: self.encoding,
            hex: self.hex(),
            lens: self.lens.clone(),
            limits,
            ..Launch::new(Vec::new(), self.algorithm.choice()?)
        })
    }

    pub(super) fn appearance(&self) -> Result<Appearance, UserError> {
        let mut appearance = self.appearance.resolve()?;
        let config = &mut appearance.config;
        config.layout = self.layout.unwrap_or(config.layout);
        config.context = self.context.unwrap_or(config.context);
        config.wrap &= !self.no_wrap;
        config.ignore_whitespace |= self.ignore_whitespace;
        config.is_plain = self.plain;
        Ok(appearance)
    }
}
