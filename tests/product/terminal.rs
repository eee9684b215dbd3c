use std::io::Read;
use std::time::Duration;

use portable_pty::{PtySize, native_pty_system};
use rustix::process::{Pid, Signal, kill_process};
use vt100::{Color, MouseProtocolMode};

use crate::merging::{git, repository};
use crate::sandbox::{DELTAVIEW, Sandbox};
use crate::session::{Session, command};

fn start(sandbox: &Sandbox, words: &[&str]) -> Session {
    Session::start(command(words, &sandbox.path("")), 80, 24)
}

fn explorer(sandbox: &Sandbox) -> Session {
    let mut session = start(sandbox, &[DELTAVIEW, "old", "new"]);
    session.shows("change 1/1");
    session
}

fn signal(session: &Session, signal: Signal) {
    kill_process(Pid::from_raw(session.child.process_id().unwrap() as i32).unwrap(), signal).unwrap();
}

fn is_restored(screen: &vt100::Screen) -> bool {
    let has_modes = screen.bracketed_paste() || screen.mouse_protocol_mode() != MouseProtocolMode::None;
    !screen.alternate_screen() && !screen.hide_cursor() && !has_modes
}

fn is_raw(session: &Session) -> bool {
    !format!("{:?}", session.master.get_termios().unwrap().local_flags).contains("ICANON")
}

#[test]
fn the_terminal_is_restored_however_the_explorer_ends() {
    let sandbox = Sandbox::with("a\n", "b\n");
    for (keys, status) in [("q", 0), ("e\x03", 130), ("", 143)] {
        let mut session = explorer(&sandbox);
        assert!(is_raw(&session) && !is_restored(session.parser.screen()));
        session.press(keys);
        if keys.is_empty() {
            signal(&session, Signal::TERM);
        }
        assert_eq!(session.until(is_restored).child.wait().unwrap().exit_code(), status);
        assert!(!is_raw(&session));
    }
}

#[test]
fn ctrl_z_gives_the_shell_its_terminal_until_fg() {
    let sandbox = Sandbox::with("a\n", "b\n");
    let script = r#"set -m; "$0" old new; echo stopped; read line; fg; echo "ended with $?""#;
    let mut session = start(&sandbox, &["sh", "-c", script, DELTAVIEW]);
    session.shows("change 1/1").press("\x1a").shows("stopped").until(is_restored);
    assert!(!is_raw(&session));
    session.press("\n").shows("change 1/1").press("2").shows("command 1/1").press("q").shows("ended with 0");
}

#[test]
fn the_process_ends_when_its_terminal_closes_even_without_a_signal() {
    let sandbox = Sandbox::with("a\n", "b\n");
    for is_controlling in [true, false] {
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = command(&[DELTAVIEW, "old", "new"], &sandbox.path(""));
        command.set_controlling_tty(is_controlling);
        let mut child = pty.slave.spawn_command(command).unwrap();
        pty.master.try_clone_reader().unwrap().read_exact(&mut [0; 200]).unwrap();
        drop(pty);
        let ended = (0..3000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            child.try_wait().unwrap().is_some()
        });
        let _ = child.kill();
        assert!(ended);
    }
}

#[test]
fn a_save_by_rename_appears_and_can_be_exported() {
    let sandbox = Sandbox::with("a\n", "b\n");
    let mut session = explorer(&sandbox);
    sandbox.write("draft", "saved text\n");
    std::fs::rename(sandbox.path("draft"), sandbox.path("new")).unwrap();
    session.shows("+ saved text").shows("new: v3").press("e\x1b[A\r").shows("to new.vcdiff");
    assert_eq!(sandbox.run("apply old new.vcdiff -o -").ok().text(), "saved text\n");
}

#[test]
fn keys_the_mouse_and_resizing_work_while_stdin_is_a_pipe() {
    let sandbox = Sandbox::with("a\n", "");
    let mut session = start(&sandbox, &["sh", "-c", r#"echo piped | "$0" old -"#, DELTAVIEW]);
    session.shows("+ piped").press("\x1b[<0;13;1M").shows("command 1/1");
    session.master.resize(PtySize { rows: 5, cols: 30, ..PtySize::default() }).unwrap();
    session.shows("Window too small").press("q").until(is_restored);
}

#[test]
fn colours_follow_the_background_and_no_color() {
    let sandbox = Sandbox::with("a\n", "b\n");
    let removed_line = |screen: &vt100::Screen| screen.cell(2, 40).unwrap().bgcolor();
    let mut session = explorer(&sandbox);
    session.until(|screen| matches!(removed_line(screen), Color::Rgb(..100, ..)));
    session
        .press("\x1b]11;rgb:ffff/ffff/eeee\x1b\\")
        .until(|screen| matches!(removed_line(screen), Color::Rgb(200.., ..)));

    let mut plain = command(&[DELTAVIEW, "old", "new"], &sandbox.path(""));
    plain.env("NO_COLOR", "1");
    let mut session = Session::start(plain, 80, 24);
    let screen = session.shows("change 1/1").parser.screen();
    let mut cells = (0..24).flat_map(|row| (0..80).map(move |column| screen.cell(row, column).unwrap()));
    assert!(cells.all(|cell| (cell.fgcolor(), cell.bgcolor()) == (Color::Default, Color::Default)));
}

#[test]
fn control_codes_are_not_written_to_a_terminal() {
    let sandbox = Sandbox::with("a\n", "\x1b[2J\n");
    start(&sandbox, &[DELTAVIEW, "patch", "old", "new", "--format", "unified", "-o", "-"]).shows("holds control codes");
}

#[test]
fn the_stepper_plays_by_itself() {
    let sandbox = Sandbox::with("ABCXYABCDEFG", "ABCDEFG");
    let mut session = start(&sandbox, &[DELTAVIEW, "old", "new", "--set", "seed=2"]);
    session.shows("change 1/1").press("s").shows("step 1/").press("+++ ").shows("the patch is done");
}

#[test]
fn an_editor_gets_the_terminal_and_its_keys_and_the_merge_goes_on() {
    let sandbox = Sandbox::with("a\n", "b\n");
    sandbox.write("other", "c\n");
    sandbox.write("my editor", r#"echo editing; read line; echo "$line" > "$1""#);
    let mut merge = command(&[DELTAVIEW, "merge", "old", "new", "other", "-o", "out"], &sandbox.path(""));
    merge.env("VISUAL", "sh 'my editor'");
    let mut session = Session::start(merge, 80, 24);
    session.shows("1 of 1 conflict left").press("E").shows("editing").until(is_restored);
    session.press("typed outside\n").shows("no conflicts left").press("w").shows("saved out").press("q");
    assert_eq!((session.child.wait().unwrap().exit_code(), sandbox.read("out")), (0, b"typed outside\n".into()));
}

#[test]
#[ignore = "needs git"]
fn as_gits_mergetool_it_resolves_a_file_only_when_it_is_saved() {
    let sandbox = repository(b"f(a)\n", b"g(a)\n", b"f(b)\n");
    assert_eq!(git(&sandbox, "merge topic").status, 1);
    for (keys, status) in [("\rqd", "UU"), ("\rwq", "M ")] {
        let mut session = start(&sandbox, &["git", "mergetool", "--no-prompt"]);
        session.shows("merged by words").press(keys).until(is_restored).child.wait().unwrap();
        assert!(git(&sandbox, "status --short -uno").ok().text().starts_with(status));
    }
    assert_eq!(sandbox.read("it's.txt"), b"g(b)\n");
}

#[test]
fn a_tree_follows_the_disk_and_opens_its_files() {
    let sandbox = Sandbox::with("", "");
    sandbox.write("1/sub/kept", "a\n");
    sandbox.write("2/sub/kept", "a\n");
    let mut session = start(&sandbox, &[DELTAVIEW, "1", "2"]);
    session.shows("No file differs");
    // The folders are subscribed to in the background, so the first save can come too early.
    for _ in 0..2 {
        sandbox.write("2/sub/kept", "b\n");
        while session.receive(Duration::from_secs(1)).is_some() {}
    }
    session
        .shows("── sub/kept")
        .press("\t")
        .shows("M kept")
        .shows("native patch")
        .press("1")
        .shows("change 1/1")
        .press("q")
        .shows("Files that differ")
        .press("q");
    assert!(session.child.wait().unwrap().success());
}

#[test]
fn inspect_opens_a_patch_in_the_size_lens() {
    let sandbox = Sandbox::with("the old text, long enough to copy\n", "the old text, long enough to copy!\n");
    sandbox.run("patch old new -o p.bsdiff").ok();
    start(&sandbox, &[DELTAVIEW, "inspect", "p.bsdiff", "--old", "old"])
        .shows("Costliest lines")
        .press("2")
        .shows("COPY");
}

#[test]
fn a_burst_of_keys_that_comes_before_the_diff_is_all_acted_on() {
    let lines: String = (0..100_000).map(|line| format!("{line}\n")).collect();
    let sandbox = Sandbox::with(&lines, lines.replace("000\n", "changed\n") + "finale\n");
    let mut session = Session::start(command(&[DELTAVIEW, "old", "new"], &sandbox.path("")), 80, 24);
    session.until(|screen| screen.alternate_screen()).press(&format!("G{}", "j".repeat(1100))).shows("finale");
    assert!(session.press("q").child.wait().unwrap().success());
}

#[test]
fn a_dumb_terminal_gets_a_printed_diff_without_control_codes() {
    let sandbox = Sandbox::with("a\n", "b\x1b[2J\n");
    let mut command = command(&[DELTAVIEW, "old", "new"], &sandbox.path(""));
    command.env("TERM", "dumb");
    Session::start(command, 80, 24).shows("-a\n+b␛[2J");
}
