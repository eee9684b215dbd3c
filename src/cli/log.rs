//! `deltaview log`

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand, ValueEnum};

use super::appearance_flags::AppearanceFlags;
use super::values::granularity;
use super::{DIFFERENT, SUCCESS};
use crate::base::{Limits, Progress, Sides, Silent, Stopped, counted, grouped};
use crate::compare::Grain;
use crate::edit_log::{self, LogFile, Normal, Operation, Precedence, Sites, first_misfit, normalize};
use crate::files::{Input, Stamps, UserError, load_all};
use crate::print::output::{deliver, has_screen, print};
use crate::print::progress::with_progress;
use crate::steps::edits::{Logs, SiteLog};
use crate::text::Codec;
use crate::text::glyph::printable_path;
use crate::tui;
use crate::tui::Launch;

const EXAMPLES: &str = r#"A log has one operation on each line, with positions counted in characters from 0:
  {"at": 2, "insert": "a"}
  {"at": 0, "delete": 3}
The notation (2,a)(0,#) is read too. - is stdin.

Examples:
  deltaview log between base.txt mine.txt -o mine.log
  deltaview log merge mine.log yours.log | deltaview log apply base.txt -
  deltaview log view base.txt mine.log yours.log"#;

/// Normalize, apply, merge and compare edit logs
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Log {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print the one shortest log that is equivalent, from left to right
    #[command(after_help = "Example:\n  echo '(2,a)(0,#)(1,c)' | deltaview log normalize - --paper")]
    Normalize {
        /// The log
        log: PathBuf,
        #[command(flatten)]
        out: LogOutput,
    },
    /// Print a text with a log applied, in the text's encoding
    #[command(after_help = "Example:\n  deltaview log apply base.txt mine.log -o mine.txt")]
    Apply {
        /// The text that the log starts from
        text: PathBuf,
        /// The log
        log: PathBuf,
        /// Where to write the result, which may be TEXT itself
        #[arg(short, long, value_name = "FILE", default_value = "-")]
        output: PathBuf,
    },
    /// Print a log that turns OLD into NEW
    #[command(after_help = "Example:\n  deltaview log between base.txt mine.txt --granularity word")]
    Between {
        /// The text before
        old: PathBuf,
        /// The text after
        new: PathBuf,
        /// The smallest unit that is inserted or deleted
        #[arg(long, value_name = "UNIT", value_parser = granularity(), default_value = "char")]
        granularity: Grain,
        #[command(flatten)]
        out: LogOutput,
    },
    /// Print one log with the edits of all sites, which started from the same text
    #[command(after_help = "Example:\n  deltaview log merge mine.log yours.log -o merged.log")]
    Merge {
        #[command(flatten)]
        sites: SiteFlags,
        #[command(flatten)]
        out: LogOutput,
    },
    /// Print the log that takes one site's own text to the merged text
    #[command(
        after_help = "Example:\n  deltaview log rebase mine.log yours.log --site 2 | deltaview log apply yours.txt -"
    )]
    Rebase {
        #[command(flatten)]
        sites: SiteFlags,
        /// Which of the logs is that site's, from 1
        #[arg(long, value_name = "N", default_value_t = 1)]
        site: usize,
        #[command(flatten)]
        out: LogOutput,
    },
    /// Exit with 0 if two logs have the same effect on every text, and with 1 if not
    #[command(after_help = "Example:\n  deltaview log equal typed.log normal.log")]
    Equal {
        /// One log
        first: PathBuf,
        /// The other
        second: PathBuf,
    },
    /// Print a log without one of its operations, with the later ones adjusted
    #[command(after_help = "Example:\n  deltaview log undo mine.log 3")]
    Undo {
        /// The log
        log: PathBuf,
        /// The operation, from 1
        number: usize,
        #[command(flatten)]
        out: LogOutput,
    },
    /// Open the Edits lens on a log, or on the merge of several
    #[command(after_help = "Example:\n  deltaview log view base.txt mine.log yours.log")]
    View {
        /// The text that the logs start from
        text: PathBuf,
        #[command(flatten)]
        sites: SiteFlags,
        #[command(flatten)]
        appearance: AppearanceFlags,
    },
}

#[derive(Args)]
struct SiteFlags {
    /// One log for each site
    #[arg(required = true, value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// Whose text comes first where several sites insert at one place
    #[arg(long, value_name = "BY", default_value = "order")]
    precedence: PrecedenceFlag,
}

#[derive(Clone, Copy, ValueEnum)]
enum PrecedenceFlag {
    /// The log that is named first
    Order,
    /// The text that sorts first, whatever the order of the logs
    Content,
}

#[derive(Args)]
struct LogOutput {
    /// Where to write the log
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Write pairs such as (2,a)(0,#) instead of JSON Lines
    #[arg(long)]
    paper: bool,
}

fn decode(inputs: &[Input]) -> Result<Vec<(Codec, String)>, UserError> {
    let bytes: Vec<&[u8]> = inputs.iter().map(|input| input.bytes.as_slice()).collect();
    Codec::decode_all(&bytes)
        .map_err(|index| UserError::at(&inputs[index].path, "it is binary, and edit logs are for text"))
}

fn parse(input: &Input, limits: Limits) -> Result<LogFile, UserError> {
    LogFile::parse(&decode(std::slice::from_ref(input))?[0].1, limits)
        .map_err(|cause| UserError::at(&input.path, cause))
}

fn read_normal_forms(paths: &[PathBuf], limits: Limits) -> Result<Vec<Normal>, UserError> {
    load_all(paths)?.iter().map(|input| Ok(normalize(&parse(input, limits)?.operations))).collect()
}

/// Reads a text and logs that must apply to it.
fn read_applicable(
    text: &Path,
    logs: &[PathBuf],
    limits: Limits,
) -> Result<(Input, Codec, String, Vec<SiteLog>), UserError> {
    let mut inputs = load_all(&[&[text.to_owned()], logs].concat())?;
    let (codec, source) = decode(&inputs[..1])?.remove(0);
    let applicable = |input: &Input| {
        let log = parse(input, limits)?;
        if let Some((index, length)) = first_misfit(&log.operations, source.chars().count()) {
            let (operation, line) = (&log.operations[index], log.lines[index]);
            let action = if operation.is_insertion() {
                "insert".into()
            } else {
                format!("delete {}", counted(operation.len(), "character"))
            };
            let cause = format!(
                "line {line}: cannot {action} at {}, since the text then has {}",
                grouped(operation.at),
                counted(length, "character")
            );
            return Err(UserError::at(&input.path, cause)
                .hint(format!("is {} the text that this log starts from?", printable_path(text))));
        }
        Ok(SiteLog { name: printable_path(&input.path), operations: log.operations })
    };
    let logs = inputs[1..].iter().map(applicable).collect::<Result<_, _>>()?;
    Ok((inputs.remove(0), codec, source, logs))
}

fn uncancelled<T>(work: impl FnOnce(&Progress) -> Result<T, Stopped>) -> Result<T, UserError> {
    with_progress(true, work).map_err(|_| UserError::new("log", "cancelled"))
}

impl SiteFlags {
    fn precedence(&self) -> Precedence {
        match self.precedence {
            PrecedenceFlag::Order => Precedence::Order,
            PrecedenceFlag::Content => Precedence::Content,
        }
    }
}

impl LogOutput {
    fn write(&self, log: &[Operation]) -> Result<u8, UserError> {
        let too_rich =
            || UserError::new("--paper", "this log is too long for pairs, or inserts # or a control character");
        let text = if self.paper {
            edit_log::to_paper_notation(log).ok_or_else(too_rich)?
        } else {
            edit_log::to_json_lines(log)
        };
        deliver(&self.output, text.as_bytes(), None).map(|()| SUCCESS)
    }
}

impl Log {
    pub(super) fn run(self, limits: Limits) -> Result<u8, UserError> {
        match self.command {
            Command::Normalize { log, out } => out.write(&read_normal_forms(&[log], limits)?[0].operations()),
            Command::Apply { text, log, output } => {
                let stamps = Stamps::of([&text, &log]);
                let (input, codec, source, logs) = read_applicable(&text, &[log], limits)?;
                let result = codec
                    .encode(&normalize(&logs[0].operations).apply(&source).0)
                    .map_err(|cause| UserError::at(&text, cause))?;
                stamps.check()?;
                deliver(&output, &result, input.permissions.as_ref()).map(|()| SUCCESS)
            }
            Command::Between { old, new, granularity, out } => between(&[old, new], granularity, &out),
            Command::Merge { sites, out } => {
                let sites = Sites { logs: &read_normal_forms(&sites.logs, limits)?, precedence: sites.precedence() };
                out.write(&uncancelled(|progress| sites.merge(&mut Silent(progress)))?.operations())
            }
            Command::Rebase { sites, site, out } => {
                let index = within(site, sites.logs.len(), "--site", "log")?;
                let sites = Sites { logs: &read_normal_forms(&sites.logs, limits)?, precedence: sites.precedence() };
                out.write(&uncancelled(|progress| sites.catch_up(index, &mut Silent(progress)))?.operations())
            }
            Command::Equal { first, second } => equal(&read_normal_forms(&[first, second], limits)?),
            Command::Undo { log, number, out } => {
                let operations = parse(&load_all(std::slice::from_ref(&log))?[0], limits)?.operations;
                out.write(&edit_log::without(
                    &operations,
                    within(number, operations.len(), &printable_path(&log), "operation")?,
                ))
            }
            Command::View { text, sites, appearance } => view(&text, &sites, &appearance, limits),
        }
    }
}

/// Turns a number from 1 into an index.
fn within(number: usize, count: usize, subject: &str, noun: &str) -> Result<usize, UserError> {
    let missing = || {
        UserError::new(
            subject,
            format_args!("there is no {noun} {number}, only {}, numbered from 1", counted(count, noun)),
        )
    };
    number.checked_sub(1).filter(|&index| index < count).ok_or_else(missing)
}

fn between(paths: &[PathBuf; 2], grain: Grain, out: &LogOutput) -> Result<u8, UserError> {
    let inputs = load_all(paths)?;
    let texts = decode(&inputs)?;
    let log = uncancelled(|progress| Normal::between(Sides { old: &texts[0].1, new: &texts[1].1 }, grain, progress))?;
    // A log holds characters, and `apply` writes them as it reads the old file alone.
    let (codec, source) = decode(&inputs[..1])?.remove(0);
    if source != texts[0].1 || !codec.encode(&texts[1].1).is_ok_and(|bytes| bytes == *inputs[1].bytes) {
        crate::print::output::say(format_args!(
            "{}: its encoding differs from the old file's, which a log does not record",
            printable_path(&paths[1])
        ));
    }
    out.write(&log.operations())
}

fn equal(logs: &[Normal]) -> Result<u8, UserError> {
    let (first, second) = (logs[0].changes(), logs[1].changes());
    let same = crate::base::common_prefix(first, second);
    match [first.get(same), second.get(same)].into_iter().flatten().map(|change| change.source.start).min() {
        None => print(b"equivalent\n").map(|()| SUCCESS),
        Some(at) => print(format!("not equivalent: they first differ at character {at} of the source\n").as_bytes())
            .map(|()| DIFFERENT),
    }
}

fn view(text: &Path, sites: &SiteFlags, appearance: &AppearanceFlags, limits: Limits) -> Result<u8, UserError> {
    let (input, _, source, logs) = read_applicable(text, &sites.logs, limits)?;
    if !has_screen() {
        return Err(
            UserError::new("log view", "it needs a terminal").hint("log normalize and log merge print their results")
        );
    }
    let launch = uncancelled(|progress| {
        Launch::of_logs(&input.path, &source, Logs { sites: logs, precedence: sites.precedence() }, progress)
    })?;
    tui::explore(launch, appearance.resolve()?)
}
