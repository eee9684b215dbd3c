use proptest::prelude::*;

use super::*;
use crate::lesson::BUILT_IN;
use crate::testing::{related_pair, seeded};

#[test]
fn a_tiny_window_gets_a_message_and_recovers() {
    Explorer::samples(30, 6).shows("Window too small").resize(1, 1).resize(80, 24).shows("change 1/5");
}

#[derive(Debug, Clone)]
enum Step {
    Key(char),
    Mouse(MouseEventKind, u16, u16),
    Resize(u16, u16),
    Save(usize, String),
    Hurry(bool),
}

fn step() -> impl Strategy<Value = Step> {
    // Without `e`, which could write files.
    let keys: Vec<char> =
        "jjkkhl bgG:nnpp][/\x1b\x1buWi\n\nz+-m{}<>S0001233445566A\txt?a1sssvvww=cC\x04\x15".chars().collect();
    let buttons = [MouseEventKind::Down(MouseButton::Left), MouseEventKind::Down(MouseButton::Right)];
    let mouse = [
        &buttons[..],
        &[MouseEventKind::Drag(MouseButton::Left), MouseEventKind::ScrollDown, MouseEventKind::ScrollUp],
    ];
    prop_oneof![
        12 => prop::sample::select(keys).prop_map(Step::Key),
        4 => (prop::sample::select(mouse.concat()), 0..90u16, 0..30u16).prop_map(|(kind, x, y)| Step::Mouse(kind, x, y)),
        1 => any::<bool>().prop_map(Step::Hurry),
        1 => (1..160u16, 1..40u16).prop_map(|(width, height)| Step::Resize(width, height)),
        1 => prop::sample::select(vec![(1, 1), (40, 10), (80, 24), (80, 24)]).prop_map(|(width, height)| Step::Resize(width, height)),
        1 => (0..2usize, "(\\PC{0,150}[\n\t\r]){0,30}").prop_map(|(input, text)| Step::Save(input, text)),
    ]
}

fn files() -> impl Strategy<Value = (Vec<u8>, Vec<u8>)> {
    let long = format!("\u{feff}{}\n", "漢 e\u{301},".repeat(700));
    let utf16 = format!("\u{feff}{NEW}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let texts =
        || prop::sample::select(vec![OLD.into(), NEW.into(), Vec::new(), long.clone().into(), Vec::clone(&utf16)]);
    prop_oneof![related_pair(), (texts(), texts())]
}

fn endure(mut explorer: Explorer<impl Program>, steps: Vec<Step>) {
    for step in steps {
        match step {
            Step::Key(key) => explorer.keys(&key.to_string()),
            Step::Mouse(kind, x, y) => explorer.mouse(kind, Position::new(x, y)),
            Step::Resize(width, height) => explorer.resize(width, height),
            Step::Save(input, text) => explorer.save(input, &text),
            Step::Hurry(is_hurried) => {
                explorer.is_hurried = is_hurried;
                continue;
            }
        };
        assert!(explorer.buffer.content.iter().all(|cell| !cell.symbol().contains(char::is_control)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, ..seeded() })]

    #[test]
    fn no_input_panics_or_lets_a_control_code_through((old, new) in files(), steps in prop::collection::vec(step(), 60)) {
        endure(Explorer::pair(old, new), steps);
    }

    #[test]
    fn nor_does_it_in_a_tree(steps in prop::collection::vec(prop_oneof![6 => step(), 1 => prop::sample::select(&['q', 'J', 'K', '\n'][..]).prop_map(Step::Key)], 40)) {
        let folder = directories::releases();
        endure(directories::browse(folder.path()), steps);
    }

    #[test]
    fn nor_does_it_in_the_export_dialog(lens in "[0-6s]", mut steps in prop::collection::vec(step(), 20)) {
        steps.retain(|step| !matches!(step, Step::Key('\n')));
        let mut explorer = Explorer::pair("old text", "new text");
        explorer.keys(&lens).keys("e");
        endure(explorer, steps);
    }

    #[test]
    fn nor_does_it_in_a_lesson((name, _) in prop::sample::select(BUILT_IN), mut steps in prop::collection::vec(step(), 60)) {
        // A lesson watches no files.
        steps.retain(|step| !matches!(step, Step::Save(..)));
        endure(lessons::open(name), steps);
    }
}
