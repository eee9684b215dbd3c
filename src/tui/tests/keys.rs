use super::*;

fn configured(config: &str) -> Explorer {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("config.toml"), config).unwrap();
    let (config, keys) = crate::tui::load_config(Some(folder.path())).unwrap();
    let appearance = Appearance { config, keys, ..appearance() };
    let inputs = [("old", OLD), ("new", NEW)].map(|(name, text)| Input::unsaved(name, Vec::from(text)));
    let launch = Launch::new(inputs.into(), catalog::Family::Delta.usual());
    Explorer::of(|events| ExplorerScreen::new(launch, appearance, events).unwrap(), 130, 50)
}

#[test]
fn the_users_keys_replace_the_usual_ones_in_use_in_the_footer_and_in_the_help() {
    let mut explorer = configured(include_str!("../../../tests/fixtures/v1/keys.toml"));
    explorer.shows("^n/p change").keys("n").shows("change 1/5").keys("\x0e").shows("change 2/5");
    explorer.keys("j").shows("change 3/5").keys("?").shows("^n j        next change").shows("↓           next line");
    assert_eq!((explorer.keys("\x1bq").request, explorer.keys("Q").request), (None, Some(Request::Exit(0))));
}

#[test]
fn the_listing_is_a_config_that_keeps_the_keys() {
    let listing = appearance().keys.listing();
    assert!(listing.lines().count() > 80 && listing.contains(r#"half-page-down = ["ctrl-d"]"#));
    configured(&listing).keys("n").shows("change 2/5").keys("2").shows("COPY").keys("\t").hides("COPY");
}
