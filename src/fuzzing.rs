//! An entry to every parser of ours, for the targets in tests/fuzz. The tests replay tests/fixtures/fuzzed through them.

use std::path::Path;

use crate::base::{Limits, Progress};
use crate::catalog::{Choice, PROTOCOLS};
use crate::compare::{Edits, LineDiff, Matching, Reading};
use crate::container::{Contents, Member};
use crate::edit_log::{self, LogFile};
use crate::files::tree::{Archive, Listing};
use crate::format;
use crate::format::unified::{Piece, Pieces};
use crate::lesson::Lesson;
use crate::merge::{HandEdits, Inputs, Ranker, Settings};
use crate::size::Breakdown;
use crate::sync::Endpoint;
use crate::sync::frame::Frame;
use crate::text::Dialect;

/// The seed patches are made from the first.
const OLD: &[u8] = include_bytes!("../assets/samples/old.rs");
const NEW: &[u8] = include_bytes!("../assets/samples/new.rs");

/// Otherwise the fuzzer spends its time on inputs that are merely large.
const LIMITS: Limits = Limits { max_size: 1 << 18, max_nesting: 3, max_operations: 1 << 16 };

/// Any target that is not named here is a patch format, and differs only in its seeds.
pub fn run(target: &str, data: &[u8]) {
    let progress = &Progress::default();
    match target {
        "containers" => container(data, progress),
        "diffs" => diffs(data, progress),
        "piped" => piped(data, progress),
        "sync" => _ = sync(data, progress),
        "edit-logs" => _ = str::from_utf8(data).map(log),
        "markers" => markers(data, progress),
        "lessons" => _ = str::from_utf8(data).map(|text| Lesson::parse(Path::new("lesson"), text)),
        _ => patch(data, progress),
    }
}

fn patch(patch: &[u8], progress: &Progress) {
    let applied = format::apply(OLD, patch, LIMITS, progress);
    for old in [Some(OLD), None] {
        if let Ok(examined) = format::examine(old, patch, LIMITS, progress) {
            assert!(old.is_none() || applied.as_ref().is_ok_and(|applied| applied.bytes == examined.new));
            Breakdown::of(examined, None, None);
        }
    }
}

/// Whatever a file looks like, it must be rebuilt from what is opened of it.
fn container(file: &[u8], progress: &Progress) {
    Archive::plan(None, file);
    Listing::parse(file);
    let limits = Limits { max_size: 1 << 15, ..LIMITS };
    if let Ok(contents) = Contents::new(file, limits, progress) {
        let levels = contents.levels();
        Member::root(&levels).members.iter().for_each(|member| _ = member.read(&levels));
    }
    crate::size::executables::parts(file, None);
    let old = &file[..file.len() / 2];
    assert!(format::native::reopened(old, file, 1 << 14, progress).is_ok_and(|rebuilt| rebuilt == file));
}

/// What surrounds a diff: compression, mail, and the headers of several files.
fn diffs(file: &[u8], progress: &Progress) {
    let Ok(patch) = format::unwrapped(file, LIMITS) else { return };
    _ = format::unified::with_diffs(&patch, |diffs| {
        assert_eq!(diffs.paths(None).len(), diffs.files.len());
        _ = format::unified::check_series_is_new(&diffs.files.iter().collect::<Vec<_>>(), OLD);
        diffs.files.iter().for_each(|diff| _ = diff.apply(OLD, LIMITS, progress));
    });
}

/// Text that is passed on is the input's own, and whatever is taken for a file can be compared.
fn piped(input: &[u8], progress: &Progress) {
    let mut rest = input;
    for piece in Pieces::new(input).flatten() {
        let excerpt = match piece {
            Piece::File(excerpt) => excerpt,
            Piece::Text(text) => {
                rest = &rest[memchr::memmem::find(rest, &text).expect("the text is from the input") + text.len()..];
                continue;
            }
        };
        let documents = excerpt.documents(None);
        let files = documents.map(|document| document);
        excerpt.applied_to(OLD);
        for diff in LineDiff::new(files, Matching::default(), progress).into_iter() {
            _ = Edits::new(files, &diff, Reading::of(Dialect::Indented), progress);
        }
        (0..files.new.line_count()).for_each(|line| _ = (files.new.gap_at(line), files.new.line_number(line)));
    }
}

/// The two ends talk, and the input spoils their messages: it is a protocol, and then for each message
/// a count and that many pairs of a place and a mask. A count above 127 replaces the message instead.
fn sync(mut script: &[u8], progress: &Progress) -> Option<()> {
    const MOST_MESSAGES: usize = 200;
    let _ = Frame::read(&mut { script }, LIMITS);
    crate::remote::read_notice(script);
    let listed = PROTOCOLS.get(usize::from(*script.split_off_first()?) % (PROTOCOLS.len() + 1));
    let protocol = listed.map(Choice::new).or_else(|| Choice::parse("vt symbol=text"))?.protocol()?;
    let (mut sender, mut receiver) =
        (Endpoint::sender(protocol, NEW, LIMITS, progress), Endpoint::receiver(protocol, OLD, LIMITS, progress));
    let mut spoil = |mut message: Vec<u8>| {
        let count = script.split_off_first().map_or(0, |&count| usize::from(count));
        if let Some(length) = count.checked_sub(128) {
            return Some(script.split_off(..length)?.to_vec());
        }
        for edit in script.split_off(..3 * count)?.chunks(3) {
            let place = usize::from(u16::from_le_bytes([edit[0], edit[1]])).checked_rem(message.len())?;
            message[place] ^= edit[2];
        }
        Some(message)
    };
    let mut answer = receiver.turn(None).ok()?;
    for _ in 0..MOST_MESSAGES {
        let turn = sender.turn(Some(spoil(answer.reply?.bytes)?)).ok().filter(|turn| turn.outcome.is_none())?;
        answer = receiver.turn(Some(spoil(turn.reply?.bytes)?)).ok()?;
        if let Some(result) = answer.outcome {
            // Only a sender that lies about the digest too could make another file pass.
            assert!(result == NEW || result.is_empty());
            break;
        }
    }
    Some(())
}

fn log(text: &str) {
    const SOURCE: &str = "a short text, with é in it";
    let Ok(LogFile { operations, .. }) = LogFile::parse(text, LIMITS) else { return };
    let normal = edit_log::normalize(&operations);
    let written = LogFile::parse(&edit_log::to_json_lines(&normal.operations()), LIMITS);
    assert!(
        written.is_err()
            || written
                .is_ok_and(|written| edit_log::normalize(&written.operations).operations() == normal.operations())
    );
    if edit_log::first_misfit(&operations, SOURCE.chars().count()).is_none() {
        normal.apply(SOURCE);
    }
    (0..operations.len().min(2)).for_each(|index| _ = edit_log::without(&operations, index));
}

fn markers(file: &[u8], progress: &Progress) {
    /// Ranking takes a hundred times as long as reading.
    const LARGEST_RANKED: usize = 96;
    let settings = Settings { shows_base: true, ..Settings::default() };
    let Ok(inputs) = Inputs::new(&[file], &settings, progress) else { return };
    let rendered = inputs.markers.render(&inputs.merge);
    let _ = inputs.encode(&rendered);
    if file.len() <= LARGEST_RANKED {
        assert!(
            Ranker::new(&inputs, None)
                .rank_all(&inputs, progress)
                .is_ok_and(|proposals| proposals.len() == inputs.merge.conflicts().count())
        );
        HandEdits::new(&inputs, &rendered, progress);
    }
}

#[test]
fn the_kept_inputs_pass() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/fuzzed");
    let inputs: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!inputs.is_empty());
    for input in inputs {
        run(input.extension().unwrap().to_str().unwrap(), &std::fs::read(&input).unwrap());
    }
}
