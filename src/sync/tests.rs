use proptest::prelude::*;

use super::*;
use crate::base::{Collector, Progress, Side, Sides, Silent};
use crate::catalog::PROTOCOLS;
use crate::testing::{any_protocol, choice, noise, prose, related_pair, seeded};

/// `run_locally` fails unless the receiver ends up with the new file.
fn run(line: &str, old: &[u8], new: &[u8]) -> (Cost, Vec<Kind>) {
    let progress = Progress::default();
    let mut events = Collector::new(usize::MAX, &progress);
    let cost = run_locally(choice(line).protocol().unwrap(), Sides { old, new }, &mut events).unwrap();
    (cost, events.events.into_iter().map(|event| event.kind).collect())
}

fn was_repaired(kinds: &[Kind]) -> bool {
    kinds.contains(&Kind::Digest { agrees: false })
}

/// Replaces `removed` bytes by `inserted` fresh ones, at `count` places.
fn edited(old: &[u8], count: usize, removed: usize, inserted: usize) -> Vec<u8> {
    let mut new = old.to_vec();
    for index in (0..count).rev() {
        let at = index * old.len() / count + 37 * (index % 7) + 11;
        new.splice(at..at + removed, noise(index as u64 + 99, inserted));
    }
    new
}

fn variants() -> impl Iterator<Item = &'static str> {
    PROTOCOLS.iter().map(|protocol| protocol.name).chain([
        "vt symbol=bit",
        "vt-one-round symbol=bit",
        "vt distance=50",
        "vt symbol=line",
        "vt symbol=word",
        "vt symbol=text",
    ])
}

#[test]
fn unrelated_empty_identical_and_zero_files_cost_little_more_than_the_file() {
    for line in variants() {
        for length in [1, 100, 3000, 120_000] {
            let (a, b, zeros) = (noise(2, length), noise(4, length), vec![0; length]);
            let (long, more_zeros) = (noise(6, 10 * length), vec![0; length + length / 3]);
            let pairs: [(&[u8], &[u8]); 9] = [
                (&a, &b),
                (&long, &b),
                (&a, &long),
                (&[], &b),
                (&a, &[]),
                (&zeros, &b),
                (&a, &zeros),
                (&zeros, &more_zeros),
                (&more_zeros, &zeros),
            ];
            for (index, (old, new)) in pairs.into_iter().enumerate() {
                let bytes = run(line, old, new).0.total_bytes();
                assert!(bytes <= new.len() * 11 / 10 + 256, "{line}, pair {index} of {length}: {bytes}");
            }
            assert!(run(line, &a, &a).0.total_bytes() < 80);
        }
    }
}

#[test]
fn a_few_edits_cost_a_small_part_of_the_file_and_need_no_repair() {
    let old = noise(1, 200_000);
    let new = edited(&edited(&old, 3, 1, 0), 2, 0, 40);
    for line in variants().filter(|line| !line.contains("distance")) {
        let (cost, kinds) = run(line, &old, &new);
        assert!(cost.total_bytes() < 14_000 && !was_repaired(&kinds), "{line}: {cost:?}");
    }
}

#[test]
fn one_indel_costs_a_syndrome_and_a_hash() {
    let old = noise(1, 1000);
    let (cost, _) = run("vt hash=16", &old, &edited(&old, 1, 1, 0));
    assert_eq!((cost.payload_bits, cost.rounds()), (Sides { old: 1, new: 10 + 8 + 16 }, 1));
}

#[test]
fn scattered_indels_are_all_decoded() {
    let old = noise(1, 100_000);
    let new = edited(&edited(&old, 10, 1, 0)[..], 7, 0, 1);
    let decoded = |kinds: Vec<Kind>| kinds.iter().filter(|kind| matches!(kind, Kind::Decoded(it) if it.agrees)).count();
    // The first two edits cancel in length, and are too close together to be told apart.
    assert_eq!(decoded(run("vt", &old, &new).1), 15);
    let (cost, kinds) = run("vt-one-round", &old, &new);
    assert_eq!((decoded(kinds), cost.rounds()), (15, 1));
}

/// Each decoded edit: its symbol, its sign, and its text in the last place of its run.
fn decoded_edits(line: &str, old: &[u8], new: &[u8]) -> Vec<(vt::Symbol, char, String)> {
    let (progress, files) = (Progress::default(), Sides { old, new });
    let mut events = Collector::new(usize::MAX, &progress);
    assert!(!run_locally(choice(line).protocol().unwrap(), files, &mut events).unwrap().was_repaired);
    let edit = |event: &Event| {
        let ((side, run), length) = (event.indel()?, event.edited()?.1.len());
        Some((
            event.symbol,
            if side == Side::New { '+' } else { '-' },
            String::from_utf8_lossy(&files[side][run.end - length..run.end]).into(),
        ))
    };
    let mut edits: Vec<_> = events.events.iter().filter_map(edit).collect();
    edits.sort();
    edits
}

#[test]
fn text_decodes_lines_then_words_then_bytes() {
    use vt::Symbol::{Byte, Line, Word};
    let line = |number| format!("the crew of ship {number} loads barrels and coils every rope\n");
    let old: String = (0..200).map(line).collect();
    let new = old
        .replace(&line(20), "")
        .replace(&line(60), &format!("one\ntwo\nthree\n{}", line(60)))
        .replace("110 loads", "110 gladly loads")
        .replace("170 loads", "170 looads");
    let edits = |line| decoded_edits(line, old.as_bytes(), new.as_bytes());
    let lines = [(Line, '+', "one\ntwo\nthree\n".into()), (Line, '-', line(20))];
    assert_eq!(edits("vt symbol=line"), lines);
    assert_eq!(
        edits("vt symbol=text"),
        [&lines[..], &[(Word, '+', "gladly ".into()), (Byte, '+', "o".into())]].concat()
    );
    assert!(edits("vt symbol=word").contains(&(Word, '+', "gladly ".into())));
}

#[test]
fn any_one_run_of_lines_is_decoded_in_both_directions() {
    let lines: Vec<String> =
        (0..40).map(|number| if number % 5 == 0 { "\n".into() } else { format!("line number {number}\n") }).collect();
    for (start, length) in
        (0..40).flat_map(|start| [1, 2, 7, 30].map(|length| (start, length))).filter(|run| run.0 + run.1 <= 40)
    {
        let (long, short) = (lines.concat(), [&lines[..start], &lines[start + length..]].concat().concat());
        for (old, new, sign) in [(&short, &long, '+'), (&long, &short, '-')] {
            let edits = decoded_edits("vt symbol=line burst=0", old.as_bytes(), new.as_bytes());
            assert_eq!(
                Vec::from_iter(edits.iter().map(|edit| (edit.1, edit.2.len()))),
                [(sign, long.len() - short.len())],
                "{start} {length}"
            );
        }
    }
}

#[test]
fn short_hashes_of_tokens_need_a_repair_and_never_put_the_ends_out_of_step() {
    let old = prose(1, 20_000);
    let new = edited(&edited(&old, 40, 1, 1), 30, 9, 30);
    for symbol in ["line", "word", "text"] {
        assert!(run(&format!("vt symbol={symbol} hash=1 anchor=2 give-up=off"), &old, &new).0.was_repaired, "{symbol}");
    }
}

#[test]
fn the_fields_of_a_message_account_for_all_its_bits() {
    let (old, new) = (prose(1, 9000), edited(&prose(1, 9000), 5, 3, 20));
    for (line, kind) in variants().flat_map(|line| run(line, &old, &new).1.into_iter().map(move |kind| (line, kind))) {
        let Kind::Message { length, fields, .. } = kind else { continue };
        assert_eq!(
            frame::framed_len(fields.iter().map(|field| field.bits).sum::<usize>().div_ceil(8)),
            length,
            "{line}"
        );
        assert!(fields.iter().all(|field| !field.name.is_empty()), "{line}: {fields:?}");
    }
}

#[test]
fn burst_mode_costs_less_than_splitting() {
    let old = noise(1, 100_000);
    for new in [edited(&old, 4, 12, 0), edited(&old, 4, 0, 12)] {
        let ((with, kinds), (without, _)) = (run("vt", &old, &new), run("vt burst=off", &old, &new));
        assert_eq!(kinds.iter().filter(|kind| matches!(kind, Kind::Burst { run: Some(_) })).count(), 4);
        assert!(with.total_bytes() < without.total_bytes());
    }
}

#[test]
fn anchors_find_their_way_around_long_insertions_and_deletions() {
    let old = noise(1, 200_000);
    let new = [&old[..20_000], &old[70_000..120_000], &noise(9, 30_000), &old[120_000..]].concat();
    assert!(run("vt", &old, &new).0.total_bytes() < 33_000);
    assert!(run("vt-one-round", &old, &new).0.total_bytes() < 55_000);
}

#[test]
fn the_distance_estimator_passes_substitutions_on_to_the_repair() {
    let old = noise(1, 100_000);
    let new = edited(&edited(&old, 20, 1, 1), 3, 1, 0);
    let (kinds, without) = (run("vt distance=50", &old, &new).1, run("vt", &old, &new).1);
    let splits = |kinds: &[Kind]| kinds.iter().filter(|kind| matches!(kind, Kind::Split(_))).count();
    assert!(was_repaired(&kinds) && kinds.iter().any(|kind| matches!(kind, Kind::Repaired { .. })));
    assert!(3 * splits(&kinds) < splits(&without));
}

#[test]
fn the_digest_catches_short_hashes_and_the_repair_is_cheap() {
    let old = noise(1, 100_000);
    let new = edited(&old, 60, 1, 1);
    for line in
        ["vt hash=3", "vt-one-round hash=2", "recursive hash=12", "rcds hash=10 give-up=off", "cpi hash=8 give-up=off"]
    {
        let (cost, kinds) = run(line, &old, &new);
        assert!(was_repaired(&kinds) && cost.was_repaired && cost.total_bytes() < new.len(), "{line}: {cost:?}");
    }
}

#[test]
fn chunk_protocols_follow_moved_and_repeated_blocks_with_every_chunker() {
    let old = noise(1, 128 * 1024);
    let new = [&old[96 * 1024..], &old[..96 * 1024], &old[..32 * 1024]].concat();
    for name in ["rcds", "cpi", "recursive"] {
        for chunker in crate::chunk::Chunker::NAMES {
            let (cost, kinds) = run(&format!("{name} chunker={chunker}"), &old, &new);
            assert!(cost.total_bytes() < 12_000 && !was_repaired(&kinds), "{name} {chunker}: {cost:?}");
        }
    }
    assert!(run("rsync", &old, &new).0.total_bytes() < 4000 && run("auto", &old, &new).0.total_bytes() < 400);
}

#[test]
fn reconciliation_splits_a_set_with_many_differences() {
    let old = noise(1, 400_000);
    let (cost, kinds) = run("cpi capacity=4", &old, &edited(&old, 50, 3, 9));
    let solved = |kind: &Kind| if let Kind::Interpolated { surplus, .. } = kind { *surplus } else { None };
    let surplus: u32 = kinds.iter().filter_map(solved).map(|surplus| surplus.old + surplus.new).sum();
    assert_eq!(surplus as usize, kinds.iter().filter(|kind| matches!(kind, Kind::Shingle { .. })).count());
    assert!(surplus >= 200 && cost.rounds() > 6 && !was_repaired(&kinds));
}

#[test]
fn a_changed_header_on_every_page_does_not_mislead_the_sample() {
    let old = noise(1, 1 << 20);
    let mut new = old.clone();
    new.iter_mut().step_by(1 << 14).for_each(|byte| *byte ^= 1);
    assert!(run("cpi", &old, &new).0.total_bytes() < new.len() / 10);
}

#[test]
fn auto_compresses_new_text_against_what_matched() {
    let old = noise(1, 50_000);
    // Pieces too short for any block to be found, and incompressible by themselves.
    let inserted: Vec<u8> = old.chunks(500).flat_map(|chunk| &chunk[..14]).copied().collect();
    assert!(run("auto", &old, &[&old[..], &inserted].concat()).0.total_bytes() < inserted.len() * 2 / 3);
}

#[test]
fn auto_finds_a_second_copy_of_what_has_matched_in_a_large_file() {
    let old = noise(1, 1 << 20);
    assert!(run("auto", &old, &[&old[..], &old[1001..31_001]].concat()).0.total_bytes() < 500);
}

#[test]
fn auto_skips_levels_while_nothing_matches_and_still_finds_short_stretches() {
    let old = noise(1, 1 << 20);
    let (cost, kinds) = run("auto", &old, &edited(&old, 700, 1, 2));
    let levels = kinds.iter().filter(|kind| matches!(kind, Kind::Message { from: Side::New, .. })).count();
    assert!(levels < 8 && cost.total_bytes() < old.len() / 8 && !cost.was_repaired, "{levels}, {cost:?}");
}

#[test]
fn auto_sends_the_same_bytes_on_any_number_of_threads() {
    // The first part repeats, so that threads find the same probe. The second is long enough for two frames.
    let old = noise(1, 200_000).repeat(4);
    let fresh: Vec<u8> = noise(2, 3_300_000).iter().map(|byte| byte % 16).collect();
    let (new, protocol) = ([edited(&old, 200, 3, 9), fresh].concat(), choice("auto").protocol().unwrap());
    let messages = || {
        let progress = Progress::default();
        let mut sender = Endpoint::sender(protocol, &new, Default::default(), &progress);
        let mut receiver = Endpoint::receiver(protocol, &old, Default::default(), &progress);
        let (mut turn, mut all) = (receiver.turn(None).unwrap(), Vec::new());
        while turn.outcome.is_none() {
            let asked = turn.reply.unwrap().bytes;
            let answer = sender.turn(Some(asked.clone())).unwrap().reply.unwrap();
            assert!(!answer.is_repair);
            turn = receiver.turn(Some(answer.bytes.clone())).unwrap();
            all.extend([asked, answer.bytes].concat());
        }
        assert!(turn.outcome.unwrap() == new && all.len() < new.len() / 2);
        all
    };
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(messages);
    assert!(on(1) == on(5));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, ..seeded() })]

    #[test]
    fn every_protocol_is_exact_whether_observed_or_not(choice in any_protocol(), (old, new) in related_pair()) {
        let progress = Progress::default();
        let (protocol, files, mut events) = (choice.protocol().unwrap(), Sides { old: &old[..], new: &new[..] }, Collector::new(usize::MAX, &progress));
        let cost = run_locally(protocol, files, &mut Silent(&Progress::default())).unwrap();
        prop_assert_eq!(run_locally(protocol, files, &mut events), Ok(cost));
        for (event, side) in events.events.iter().flat_map(|event| Side::BOTH.map(|side| (event, side))) {
            prop_assert!(event.bytes(side).is_none_or(|bytes| files[side].get(bytes).is_some()), "{event:?}");
        }
    }

    #[test]
    fn a_changed_message_never_gives_a_wrong_file(
        choice in any_protocol(),
        (old, new) in related_pair(),
        (spoiled, at, mask) in (0..8usize, any::<prop::sample::Index>(), 1..=255u8),
    ) {
        let (protocol, progress) = (choice.protocol().unwrap(), Progress::default());
        let (mut sender, mut receiver) = (Endpoint::sender(protocol, &new, Default::default(), &progress), Endpoint::receiver(protocol, &old, Default::default(), &progress));
        let mut message = receiver.turn(None).unwrap().reply;
        for number in 0..2000 {
            let Some(Message { mut bytes, .. }) = message.take() else { break };
            if number == spoiled && !bytes.is_empty() {
                *at.get_mut(&mut bytes) ^= mask;
            }
            if number % 2 == 0 {
                message = sender.turn(Some(bytes)).ok().and_then(|turn| turn.reply);
            } else if let Ok(turn) = receiver.turn(Some(bytes)) {
                prop_assert!(turn.outcome.as_ref().is_none_or(|result| *result == new));
                message = turn.reply.filter(|_| turn.outcome.is_none());
            }
        }
        prop_assert!(message.is_none());
    }
}

#[test]
fn no_peer_can_keep_a_session_going_by_always_asking_for_more() {
    let (old, new, progress) = (noise(1, 3000), noise(2, 3000), Progress::default());
    for line in ["vt", "vt symbol=text", "rcds", "cpi"] {
        let protocol = choice(line).protocol().unwrap();
        for answer in [0x00, 0x02, 0x55, 0xaa, 0xff] {
            let (mut sender, mut receiver) = (
                Endpoint::sender(protocol, &new, Default::default(), &progress),
                Endpoint::receiver(protocol, &old, Default::default(), &progress),
            );
            let opening = sender.turn(receiver.turn(None).unwrap().reply.map(|message| message.bytes)).unwrap();
            assert!(
                (0..200).any(|_| !sender.turn(Some(vec![answer])).is_ok_and(|turn| turn.outcome.is_none())),
                "{line}"
            );
            receiver.turn(opening.reply.map(|message| message.bytes)).unwrap();
            // An answer must be as long as the buckets are many.
            let goes_on = |round: usize| {
                receiver
                    .turn(Some(vec![answer; (1usize << round).div_ceil(8)]))
                    .is_ok_and(|turn| turn.outcome.is_none())
            };
            assert!((0..20).map(goes_on).any(|goes_on| !goes_on), "{line}");
        }
    }
}
