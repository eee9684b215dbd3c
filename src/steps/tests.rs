use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::base::{Progress, Recorder, Sides, Silent, StepNumber};
use crate::catalog::Choice;
use crate::delta::{Command, Delta};
use crate::format::{Format, Options};
use crate::testing::{any_choice, choice, noise, related_pair, seeded};

fn shared(old: &[u8], new: &[u8]) -> Sides<Arc<Vec<u8>>> {
    Sides { old: Arc::new(old.into()), new: Arc::new(new.into()) }
}

fn record(choice: &Choice, old: &[u8], new: &[u8]) -> (Vec<Step>, Delta) {
    let (mut steps, progress) = (Vec::new(), Progress::default());
    let mut sink = |_, step, _: &StepBuilder| {
        steps.push(step);
        Ok(())
    };
    let delta =
        choice.run(Sides { old, new }, &mut Recorder::new(StepBuilder::new(shared(old, new)), &progress, &mut sink));
    (steps, delta.unwrap())
}

fn story(line: &str, old: &str, new: &str) -> String {
    let files = Sides { old: old.as_bytes(), new: new.as_bytes() };
    let told = |step: &Step| format!("{:2} {:18} {}\n", step.event.line, step.kind_name(), step.sentence(files));
    format!("{line}\n{}\n", record(&choice(line), files.old, files.new).0.iter().map(told).collect::<String>())
}

#[test]
fn the_spurious_match_as_told_by_each_ajtai_algorithm() {
    let lines = [
        "one-pass seed=2",
        "correcting-one-pass seed=2",
        "correcting-1.5-pass seed=2 table=7 checkpointing=off",
        "greedy seed=2",
    ];
    insta::assert_snapshot!(lines.map(|line| story(line, "ABCXYABCDEFG", "ABCDEFG")).concat());
}

#[test]
fn a_small_edit_as_told_by_each_survey_algorithm() {
    let lines = ["myers seed=2", "dictionary seed=3", "suffix-array seed=3", "approximate seed=4", "projective seed=4"];
    insta::assert_snapshot!(
        lines
            .map(|line| story(line, "call 1000; mov; call 2040; ret", "nop nop call 1008; mov; call 2048; ret"))
            .concat()
    );
}

#[test]
fn a_long_run_of_misses_is_a_few_steps() {
    for algorithm in
        crate::catalog::ALGORITHMS.iter().filter(|algorithm| !["myers", "projective"].contains(&algorithm.name))
    {
        let steps = record(&Choice::new(algorithm), &noise(1, 50_000), &noise(2, 50_000)).0;
        assert!(steps.len() < 30, "{}: {}", algorithm.name, steps.len());
    }
}

#[test]
fn windows_far_into_a_run_match_the_first_recording() {
    let (old, choice) = (noise(1, 60_000), choice("correcting-one-pass seed=6"));
    let new: Vec<u8> = old.chunks(40).rev().flat_map(|chunk| &chunk[1..]).copied().collect();
    let steps = record(&choice, &old, &new).0;
    let (recording, first, _) = Recording::new(choice, shared(&old, &new), 100, &Progress::default()).unwrap();
    assert!(steps.len() > 4000 && recording.last().0 == steps.len() - 1 && first.range() == (0..100));
    for start in [steps.len() - 50, 3000, 2048, 2047, 1] {
        let window = recording.replay(start..start + 50, &Progress::default()).unwrap();
        assert!((start..start + 50).all(|number| window.get(StepNumber(number)) == Some(&steps[number])));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, ..seeded() })]

    #[test]
    fn the_steps_describe_the_silent_run(choice in any_choice(), (old, new) in related_pair()) {
        let (files, progress) = (Sides { old: &old[..], new: &new[..] }, Progress::default());
        let (steps, delta) = record(&choice, &old, &new);
        prop_assert_eq!(&delta, &choice.run(files, &mut Silent(&progress)).unwrap());

        // Replaying only the edits gives the same commands, and each step knows the last of them.
        let mut commands: Vec<Command> = Vec::new();
        for step in &steps {
            prop_assert!(choice.outline().iter().any(|line| line.0 == step.event.line));
            prop_assert!(step.sentence(files).ends_with('.'));
            prop_assert!(step.kind_name() != "general-correction" || step.growth < 0);
            if let Some(edit) = step.event.kind.edit() {
                commands.retain(|command| !edit.before.contains(command));
                commands.extend(edit.after.iter().filter(|command| command.len > 0));
                commands.sort_by_key(|command| command.at);
            }
            let tail: Vec<Command> = step.tail.iter().copied().filter(|command| command.len > 0).collect();
            prop_assert!(commands.ends_with(&tail), "{:?} {:?}", commands, tail);
        }
        prop_assert_eq!(&commands, delta.commands());

        let patch = Format::Ajtai.encode(files, |_| Ok(&delta), &Options::default(), &progress).unwrap();
        prop_assert_eq!(steps.last().unwrap().patch_size, patch.patch.len());
    }

    #[test]
    fn a_step_is_the_same_however_it_is_reached(choice in any_choice(), (old, new) in related_pair(), pick: usize, back in 0..9usize) {
        let (recording, all, _) = Recording::new(choice, shared(&old, &new), usize::MAX, &Progress::default()).unwrap();
        let number = StepNumber(pick % (recording.last().0 + 1));
        let replayed = recording.replay(number.0.saturating_sub(back)..number.0 + 1, &Progress::default()).unwrap();
        prop_assert_eq!(replayed.get(number).unwrap(), all.get(number).unwrap());
    }

    #[test]
    fn why_leads_to_the_step_that_made_the_final_command(choice in any_choice(), (old, new) in related_pair()) {
        let (steps, delta) = record(&choice, &old, &new);
        let (recording, _, _) = Recording::new(choice, shared(&old, &new), 0, &Progress::default()).unwrap();
        for command in delta.commands() {
            let made = &steps[recording.why(command.at).0].event.kind.edit().unwrap().after;
            prop_assert!(made.iter().any(|made| made.range().contains(&command.at) && made.clipped(command.range()) == *command));
        }
    }
}
