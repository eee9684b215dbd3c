//! The manual is true: its guides' commands run and print what they show, and its links lead somewhere.

use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { pages(&path) } else { vec![path] }).collect()
}

/// As GitHub names them.
fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches(['#', ' ']));
    let anchor = |heading: &str| heading.replace(|c: char| !c.is_alphanumeric() && !" -".contains(c), "");
    headings.map(|heading| anchor(heading).replace(' ', "-").to_lowercase()).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages(&Path::new(ROOT).join("docs")).into_iter().chain([Path::new(ROOT).join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in
            text.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|link| !link.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || anchors(&std::fs::read_to_string(&target).unwrap()).iter().any(|it| it == anchor);
            // The packaged crate has no pictures.
            let is_left_out =
                [".png", ".gif"].iter().any(|it| file.ends_with(it)) && !Path::new(ROOT).join(".ci").exists();
            if !(is_left_out || target.exists() && (anchor.is_empty() || has_heading())) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

/// It refuses to choose between several, and looks everywhere but in hidden folders and build folders.
#[test]
fn cargo_install_from_git_finds_one_package() {
    fn manifests(folder: &Path) -> Vec<PathBuf> {
        let found = |entry: std::fs::DirEntry| match &*entry.file_name().to_string_lossy() {
            "Cargo.toml" => vec![entry.path()],
            name if name.starts_with('.') || ["target", "node_modules"].contains(&name) => Vec::new(),
            _ if entry.file_type().unwrap().is_dir() => manifests(&entry.path()),
            _ => Vec::new(),
        };
        std::fs::read_dir(folder).unwrap().map(Result::unwrap).flat_map(found).collect()
    }
    assert_eq!(manifests(Path::new(ROOT)), [Path::new(ROOT).join("Cargo.toml")]);
}

#[cfg(unix)]
mod guides {
    use super::*;
    use crate::sandbox::{DELTAVIEW, Sandbox};
    use crate::session::{Session, command};

    /// Each command, with the lines that the guide shows of its output.
    fn steps(guide: &str) -> Vec<(&str, Vec<&str>)> {
        let mut steps: Vec<(&str, Vec<&str>)> = Vec::new();
        for (language, block) in guide.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            match language {
                "sh" => steps.extend(block.lines().map(|line| (line, Vec::new()))),
                "text" => steps.last_mut().unwrap().1.extend(block.lines()),
                _ => {}
            }
        }
        steps
    }

    /// `…` stands for any text, and the amount of space does not count.
    fn has_line(screen: &str, shown: &str) -> bool {
        let squeezed = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
        let fits = |line: &str| {
            shown.split('…').try_fold(squeezed(line), |rest, part| Some(rest.split_once(&squeezed(part))?.1.into()))
        };
        screen.lines().any(|line| fits(line).is_some())
    }

    /// One shell runs all the commands in a terminal. A screen that opens must list its keys, and is then quit.
    fn follow(name: &str) {
        let (sandbox, guide) = (Sandbox::with("", ""), std::fs::read_to_string(format!("{ROOT}/docs/{name}")).unwrap());
        let steps = steps(&guide);
        assert!(steps.len() > 8);
        let line = |(index, step): (usize, &(&str, _))| {
            format!("printf '\\033[2J\\033[H'\n{}\necho \"step {index} ended with $?.\"; read _\n", step.0)
        };
        sandbox.write("script", String::from_iter(steps.iter().enumerate().map(line)));
        let mut shell = command(&["sh", sandbox.path("script").to_str().unwrap()], &sandbox.path(""));
        shell.cwd(ROOT);
        shell.env("TMPDIR", sandbox.path(""));
        shell.env(
            "PATH",
            format!("{}:{}", Path::new(DELTAVIEW).parent().unwrap().display(), std::env::var("PATH").unwrap()),
        );
        let mut session = Session::start(shell, 120, 200);
        for (index, (line, shown)) in steps.iter().enumerate() {
            let end = format!("step {index} ended with ");
            let has_ended =
                |screen: &vt100::Screen| screen.contents().split_once(&end).is_some_and(|it| it.1.contains('.'));
            if session.until(|screen| screen.alternate_screen() || has_ended(screen)).parser.screen().alternate_screen()
            {
                session.shows("? help").press("q").until(has_ended);
            }
            let screen = session.parser.screen().contents();
            // 1 tells of a difference or a conflict.
            let may_differ = ["deltaview", "git merge", "diff"].iter().any(|program| line.starts_with(program));
            assert!(
                screen.contains(&format!("{end}0.")) || may_differ && screen.contains(&format!("{end}1.")),
                "{line}\n{screen}"
            );
            shown
                .iter()
                .for_each(|shown| assert!(has_line(&screen, shown), "{line}\ndoes not print {shown}\n{screen}"));
            session.press("\n");
        }
    }

    #[test]
    #[ignore = "needs git, tar and diff"]
    fn every_command_runs_and_prints_what_is_shown() {
        ["read.md", "merge.md", "learn.md", "release.md"].into_iter().for_each(follow);
    }
}
