use insta::assert_snapshot;
use ratatui::style::Modifier;

use super::*;
use crate::base::{Limits, Progress};
use crate::edit_log::{LogFile, Precedence};
use crate::steps::edits::{Logs, SiteLog};

fn of_logs(source: &str, logs: &[&str]) -> Explorer {
    let site = |(log, number): (&&str, usize)| SiteLog {
        name: format!("log{number}"),
        operations: LogFile::parse(log, Limits::default()).unwrap().operations,
    };
    let logs = Logs { sites: logs.iter().zip(1..).map(site).collect(), precedence: Precedence::Order };
    Explorer::launch(Launch::of_logs("text".as_ref(), source, logs, &Progress::default()).unwrap(), 80, 24)
}

#[test]
fn each_save_adds_to_the_raw_log_and_what_it_takes_back_is_struck_out() {
    let mut explorer = Explorer::open(&[("notes", b"milk\nbread\n")], 80, 24);
    explorer
        .keys("5")
        .shows("the log is empty")
        .save(0, "milk\nbread\njam and tea\n")
        .save(0, "oat milk\nbread\njam\n");
    explorer.shows("3 operations → 2").shows("8 characters cancelled").keys("hG").shows("All of it came from");
    let is_struck = |text| explorer.buffer[explorer.find(text)].modifier.contains(Modifier::CROSSED_OUT);
    assert_eq!([is_struck("jam and"), is_struck("and tea")], [false, true]);
    assert_snapshot!(explorer.screen());
    explorer.keys("gl").cursor_is_on("\"jam↵\"").keys("1").cursor_is_on("jam");
}

#[test]
fn the_stepper_names_the_rule_of_each_swap_and_cancellation() {
    let mut explorer = of_logs("abcd", &["(2,a)(0,#)(1,c)(4,x)(4,#)"]);
    explorer.keys("s]").shows("swap (3.2)").shows("(0,#) deletes before (2,a)");
    assert_snapshot!(explorer.screen());
    explorer.keys("]").shows("swap (3.1)").keys("c").shows("both vanish").keys("G").shows("5 operations have become 2");
    explorer.keys("g1\n").shows("5 operations").shows("(2,a)");
}

#[test]
fn a_merge_shows_each_choice_with_its_offsets() {
    let mut explorer = of_logs("ABC", &["(1,b)(3,#)", "(0,#)(1,y)(2,#)"]);
    explorer.shows("merged log").keys("s]").shows("merge: A2").keys("]").shows("merge: A1").shows("-1");
    assert_snapshot!(explorer.screen());
    explorer.keys("]]").shows("A0: 2 sites delete the same").keys("sgw").shows("merge: A");
}

#[test]
fn binary_files_get_a_reason() {
    Explorer::pair(b"\0\x01\x02", b"\0\x01\x03").keys("5").shows("these files are binary").keys("s").shows("binary");
}

#[test]
fn a_log_made_from_versions_keeps_whole_words() {
    Explorer::samples(80, 24).keys("5").shows("(35,\"least recently…\")").shows("(54,#×6) \"oldest\"");
}
