//! Help, completions and man pages.

use crate::sandbox::Sandbox;

#[test]
fn every_command_has_a_man_page_and_examples_in_its_help() {
    let sandbox = Sandbox::with("", "");
    sandbox.run("--man pages").ok();
    let pages: Vec<_> =
        std::fs::read_dir(sandbox.path("pages")).unwrap().map(|page| page.unwrap().file_name()).collect();
    assert!(pages.len() > 15);
    for page in pages {
        let words = page.to_str().unwrap().trim_end_matches(".1").split('-').skip(1).chain(["--help"]);
        assert!(sandbox.run(&words.collect::<Vec<_>>().join(" ")).ok().text().contains("Example"), "{page:?}");
    }
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Sandbox::with("", "").run(&format!("--completions {shell}")).ok().text();
        assert!(script.contains("inspect") && script.contains("effort"), "{shell}");
    }
}
