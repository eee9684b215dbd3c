//! `deltaview FILE...`: the explorer, or a printed diff when there is no terminal.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::Args;
use encoding_rs::Encoding;

use super::algorithm_flags::AnyAlgorithmFlags;
use super::look::Look;
use super::output::say;
use super::print_diff::print_diffs;
use crate::files::{Input, Trouble, is_standard_stream, load_all};
use crate::format::unified;
use crate::text::encoding_named;
use crate::tui::{self, Config, Launch, Layout, LensName};

#[derive(Args)]
pub(super) struct Explore {
    /// Versions, oldest first; one file is compared with how it was when opened (- is stdin)
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Unchanged lines around each change [default: 3]
    #[arg(short = 'U', long, value_name = "LINES")]
    context: Option<usize>,
    /// On screen, hide changes of whitespace alone
    #[arg(short = 'w', long)]
    ignore_whitespace: bool,
    /// The screen to open on [default: diff]
    #[arg(long, value_name = "NAME")]
    lens: Option<LensName>,
    /// How the two files are arranged
    #[arg(long)]
    layout: Option<Layout>,
    /// Scroll long lines sideways
    #[arg(long)]
    no_wrap: bool,
    /// Start in the hex view
    #[arg(long, conflicts_with = "text")]
    hex: bool,
    /// Treat binary files as text
    #[arg(short = 'a', long)]
    text: bool,
    /// The encoding of files without a byte-order mark, as in windows-1251 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding_named)]
    encoding: Option<&'static Encoding>,
    #[command(flatten)]
    look: Look,
    #[command(flatten)]
    algorithm: AnyAlgorithmFlags,
}

impl Explore {
    pub(super) fn run(self) -> Result<u8, Trouble> {
        let algorithm = self.algorithm.choice()?;
        if !io::stdout().is_terminal() {
            let context = self.context.unwrap_or(unified::Options::USUAL_CONTEXT);
            return print_diffs(&load_all(&self.files)?, context, self.text, self.encoding);
        }
        let mut appearance = self.look.resolve()?;
        self.overrule(&mut appearance.config);
        if self.files.iter().any(|path| is_standard_stream(path)) && io::stdin().is_terminal() {
            say("reading standard input; Ctrl-D ends it");
        }
        let inputs = load_all(&self.files)?;
        if let [only @ Input { permissions: None, .. }] = &inputs[..] {
            return Err(Trouble::at(&only.path, "a pipe or device cannot be watched")
                .hint("name a second file to compare it with"));
        }
        let hex = (self.hex || self.text).then_some(self.hex);
        tui::explore(
            Launch { inputs, encoding: self.encoding, hex, algorithm, logs: None, lens: self.lens },
            appearance,
        )
    }

    fn overrule(&self, config: &mut Config) {
        config.layout = self.layout.unwrap_or(config.layout);
        config.context = self.context.unwrap_or(config.context);
        config.wrap &= !self.no_wrap;
        config.ignore_whitespace |= self.ignore_whitespace;
    }
}
