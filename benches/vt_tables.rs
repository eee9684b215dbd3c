//! Tables I to VI of Venkataramanan, Swamy and Ramchandran, measured beside the paper's values.

mod support;

use std::process::Command;

use serde_json::Value;
use support::{DELTAVIEW, Random};

const MILLION: usize = 1_000_000;

#[derive(Clone, Copy)]
enum Edit {
    Delete(usize),
    Insert(usize),
    Flip,
}

/// Averages over the trials. Bits are payload, and include the repair unless their name says otherwise.
#[derive(Default)]
struct Measured {
    sent: f64,
    returned: f64,
    before_repair: f64,
    whole_pieces: f64,
    failed: f64,
    wrong_bits: f64,
}

impl Measured {
    fn total(&self) -> f64 {
        self.sent + self.returned
    }

    fn add_trace(&mut self, trace: &str, weight: f64) {
        let (mut bits, mut digests) = ((0.0, 0.0), 0);
        let is_wanted = |line: &&str| {
            ["message", "whole", "digest", "repair"].iter().any(|kind| line.contains(&format!("\"{kind}\"")))
        };
        for step in trace.lines().filter(is_wanted).map(|line| serde_json::from_str::<Value>(line).unwrap()) {
            let number = |field: &str| step[field].as_f64().unwrap();
            match step["kind"].as_str().unwrap() {
                "message" => bits = (number("sender_bits"), number("receiver_bits")),
                "whole" => self.whole_pieces += weight,
                "repair" => self.wrong_bits += weight * number("bits"),
                _ if digests > 0 => {}
                _ => {
                    digests += 1;
                    self.before_repair += weight * (bits.0 + bits.1);
                    self.failed += if step["agrees"] == true { 0.0 } else { weight };
                }
            }
        }
        (self.sent, self.returned) = (self.sent + weight * bits.0, self.returned + weight * bits.1);
    }
}

/// The paper's Y, from its X, with each edit at a random place.
fn edited(x: &[u8], edits: &[Edit], random: &mut Random) -> Option<Vec<u8>> {
    let mut placed: Vec<_> = edits.iter().map(|&edit| (random.below(x.len()), edit)).collect();
    placed.sort_by_key(|edit| edit.0);
    let (mut y, mut at) = (Vec::new(), 0);
    for (place, edit) in placed {
        y.extend(x.get(at..place)?);
        at = place;
        match edit {
            Edit::Delete(length) => at += length,
            Edit::Insert(length) => y.extend((0..length).map(|_| random.below(2) as u8)),
            Edit::Flip => {
                y.push(x[at] ^ 1);
                at += 1;
            }
        }
    }
    y.extend(x.get(at..)?);
    // Files hold whole bytes, so other draws are taken again, as are overlapping edits.
    y.len().is_multiple_of(8).then_some(y)
}

fn measure(length: usize, flags: &str, edits: impl Fn(&mut Random) -> Vec<Edit>) -> Measured {
    let trials: usize = std::env::var("DELTAVIEW_TRIALS").map_or(50, |trials| trials.parse().unwrap());
    let (folder, mut random, mut measured) = (tempfile::tempdir().unwrap(), Random(length as u64), Measured::default());
    for _ in 0..trials {
        let bytes = random.bytes(length / 8);
        let x: Vec<u8> = bytes.iter().flat_map(|byte| (0..8).rev().map(move |place| byte >> place & 1)).collect();
        let y = std::iter::repeat_with(|| edited(&x, &edits(&mut random), &mut random)).flatten().next().unwrap();
        let y: Vec<u8> = y.chunks(8).map(|bits| bits.iter().fold(0, |byte, bit| byte << 1 | bit)).collect();
        std::fs::write(folder.path().join("x"), bytes).unwrap();
        std::fs::write(folder.path().join("y"), y).unwrap();
        let arguments = format!("trace y x --json --algorithm {flags} symbol=bit");
        let words =
            arguments.split(' ').flat_map(|word| word.contains('=').then_some("--set").into_iter().chain([word]));
        let output = Command::new(DELTAVIEW).args(words).current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "{arguments}");
        measured.add_trace(str::from_utf8(&output.stdout).unwrap(), 1.0 / trials as f64);
    }
    measured
}

fn indels(count: usize) -> Vec<Edit> {
    [Edit::Delete(1), Edit::Insert(1)].repeat(count / 2)
}

fn heading(title: &str, columns: &str) {
    println!("\n{title}\n\n| {columns} |\n{}|", "|---".repeat(columns.split('|').count()));
}

fn beside(ours: f64, paper: f64, digits: usize) -> String {
    format!("{ours:.digits$} | {paper} | {:+.0}%", 100.0 * (ours / paper - 1.0))
}

fn table_1() {
    heading(
        "Table I",
        "Edits | Anchor and hash | Total, % of n | Paper | Gap | Back, % of n | Paper | Repaired runs | Paper's failures",
    );
    let rows = [
        (100, 10, 0.630, 0.085, 4.7),
        (500, 10, 2.992, 0.427, 19.0),
        (1000, 10, 5.842, 0.853, 34.4),
        (100, 20, 0.987, 0.082, 0.0),
        (500, 20, 4.748, 0.410, 0.0),
        (1000, 20, 9.298, 0.817, 0.0),
    ];
    for (edits, bits, total, back, failed) in rows {
        let ours = measure(MILLION, &format!("vt anchor={bits} hash={bits} burst=off"), |_| indels(edits));
        let total = beside(ours.total() / 1e4, total, 3);
        println!(
            "| {edits} | {bits} | {total} | {:.3} | {back} | {:.1}% | {failed}% |",
            ours.returned / 1e4,
            100.0 * ours.failed
        );
    }
}

/// The edits, the bits, and for 10⁶ and 10⁷ the paper's total and its pieces sent whole.
type OneRoundRow = (usize, usize, [(f64, f64); 2]);

fn one_round(title: &str, rows: &[OneRoundRow]) {
    heading(
        title,
        "Edits | Anchor and hash | 10⁶: total, % of n | Paper | Gap | Whole pieces (paper) | 10⁷: total | Paper | Gap | Whole pieces (paper)",
    );
    for &(edits, bits, paper) in rows {
        let cells = [MILLION, 10 * MILLION].into_iter().zip(paper).map(|(length, (total, whole))| {
            let ours =
                measure(length, &format!("vt-one-round anchor={bits} hash={bits} piece=1000"), |_| indels(edits));
            format!("{} | {:.1} ({whole})", beside(100.0 * ours.total() / length as f64, total, 3), ours.whole_pieces)
        });
        println!("| {edits} | {bits} | {} |", cells.collect::<Vec<_>>().join(" | "));
    }
}

fn table_4() {
    heading("Table IV", "Burst | 10⁶: bits sent | Paper | Gap | 10⁷: bits sent | Paper | Gap");
    // 104 stands in for the paper's 100, to leave whole bytes.
    for (burst, paper) in
        [(104, [290.0, 264.4]), (1000, [2680.0, 2632.0]), (10_000, [26110.0, 26270.0]), (100_000, [257e3, 260.2e3])]
    {
        let cells = [MILLION, 10 * MILLION].into_iter().zip(paper).map(|(length, paper)| {
            beside(measure(length, "vt hash=20 burst=0", |_| vec![Edit::Delete(burst)]).sent, paper, 0)
        });
        println!("| {burst} | {} |", cells.collect::<Vec<_>>().join(" | "));
    }
}

fn table_5() {
    heading("Table V", "Bursts | Lone edits | Total bits | Paper | Gap");
    let rows = [
        (3, 10, 2381.7),
        (3, 15, 2779.4),
        (4, 10, 2920.5),
        (4, 15, 3303.0),
        (5, 10, 3448.0),
        (5, 15, 3836.9),
        (5, 50, 6646.0),
    ];
    for (bursts, lone, paper) in rows {
        let edit = |random: &mut Random, index| {
            let length = if index < bursts { 80 + random.below(121) } else { 1 };
            if random.below(2) == 0 { Edit::Delete(length) } else { Edit::Insert(length) }
        };
        let ours = measure(MILLION, "vt anchor=20 hash=20 burst=2", |random| {
            (0..bursts + lone).map(|index| edit(random, index)).collect()
        });
        println!("| {bursts} | {lone} | {} |", beside(ours.total(), paper, 0));
    }
}

fn table_6() {
    heading(
        "Table VI",
        "Hash | Kind | Before the repair, % of n | Paper | Gap | Share of bits wrong | Paper | With the repair, % of n",
    );
    let rows = [
        (10, "off", 3.508, 6.17e-4),
        (10, "50", 0.237, 2.35e-2),
        (20, "off", 4.968, 0.0),
        (20, "50", 0.488, 2.2e-3),
        (40, "off", 7.943, 0.0),
        (40, "50", 0.845, 3.47e-4),
    ];
    for (bits, distance, total, wrong) in rows {
        let flags = format!("vt anchor=10 hash={bits} distance={distance} burst=off");
        let ours = measure(MILLION, &flags, |_| [indels(20), vec![Edit::Flip; 100]].concat());
        let (kind, before) =
            (if distance == "off" { "hash" } else { "estimator" }, beside(ours.before_repair / 1e4, total, 3));
        println!(
            "| {bits} | {kind} | {before} | {:.1e} | {wrong:.1e} | {:.3} |",
            ours.wrong_bits / 1e6,
            ours.total() / 1e4
        );
    }
}

fn main() {
    table_1();
    let by_bits = [
        (500, 10, [(12.199, 91.0), (3.2279, 13.1)]),
        (500, 15, [(13.224, 91.3), (4.2189, 12.2)]),
        (500, 20, [(14.247, 91.5), (5.2172, 12.1)]),
        (500, 25, [(15.292, 92.0), (6.2177, 12.1)]),
        (500, 30, [(16.337, 92.4), (7.2178, 12.1)]),
    ];
    one_round("Table II", &by_bits);
    let by_edits = [
        (20, 20, [(5.116, 0.2), (5.0969, 0.0)]),
        (50, 20, [(5.222, 1.3), (5.098, 0.1)]),
        (100, 20, [(5.559, 4.6), (5.1012, 0.4)]),
        (300, 20, [(8.853, 37.6), (5.1409, 4.4)]),
    ];
    one_round("Table III (its last row is the third of Table II)", &by_edits);
    table_4();
    table_5();
    table_6();
}
