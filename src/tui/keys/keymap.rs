//! The table of bindings, with the user's keys in place of the usual ones.

use std::collections::BTreeMap;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use serde::Deserialize;

use super::table::{Binding, GROUPS, Group};
use super::{Action, Scope};

/// As the table writes each key, and as a configuration may too.
const NAMED: [(KeyCode, &str, &str); 15] = [
    (KeyCode::Char(' '), "space", "space"),
    (KeyCode::Down, "↓", "down"),
    (KeyCode::Up, "↑", "up"),
    (KeyCode::Left, "←", "left"),
    (KeyCode::Right, "→", "right"),
    (KeyCode::PageDown, "pgdn", "page-down"),
    (KeyCode::PageUp, "pgup", "page-up"),
    (KeyCode::Home, "home", "home"),
    (KeyCode::End, "end", "end"),
    (KeyCode::Enter, "enter", "enter"),
    (KeyCode::Tab, "tab", "tab"),
    (KeyCode::BackTab, "backtab", "shift-tab"),
    (KeyCode::Esc, "esc", "esc"),
    (KeyCode::Backspace, "backspace", "backspace"),
    (KeyCode::Delete, "delete", "delete"),
];

#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Key(String);

impl TryFrom<String> for Key {
    type Error = String;

    fn try_from(text: String) -> Result<Key, String> {
        let lower = text.to_lowercase();
        let controlled = ["^", "ctrl-", "ctrl+"].iter().find_map(|prefix| lower.strip_prefix(prefix));
        let is_function =
            lower.strip_prefix('f').is_some_and(|number| (1..=12).any(|known| number == known.to_string()));
        match (NAMED.iter().find(|named| named.1 == lower || named.2 == lower), controlled.map(str::as_bytes)) {
            (Some(named), _) => Ok(Key(named.1.into())),
            (_, Some(b"c")) => Err("ctrl-c always quits".into()),
            (_, Some(b"i" | b"m")) => Err("terminals send ctrl-i as tab, and ctrl-m as enter".into()),
            (_, Some([letter @ b'a'..=b'z'])) => Ok(Key(format!("^{}", char::from(*letter)))),
            _ if text == " " => Ok(Key("space".into())),
            _ if is_function => Ok(Key(lower)),
            _ if text.chars().count() == 1 && !text.contains(char::is_control) => Ok(Key(text)),
            _ => Err(format!(
                "\"{text}\" is not a key; use a character, or a name such as ctrl-n, f5, space, enter or page-down"
            )),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Keymap {
    chosen: BTreeMap<Action, Vec<Key>>,
    lenses: Vec<Binding>,
}

impl Keymap {
    pub(crate) fn new(lenses: Vec<Binding>) -> Keymap {
        Keymap { chosen: BTreeMap::new(), lenses }
    }

    pub(crate) fn bind(&mut self, name: &str, keys: Vec<Key>) -> Result<(), String> {
        let found = self.all().map(|(_, binding)| binding.0).find(|action| action.name().as_deref() == Some(name));
        let action = found.ok_or_else(|| format!("there is no action \"{name}\"; deltaview --list-keys names them"))?;
        self.chosen.insert(action, keys);
        Ok(())
    }

    pub(crate) fn bindings<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = &'a Binding> {
        let has_lenses = group.bindings[0].0 == Action::NextLens;
        self.lenses.iter().filter(move |_| has_lenses).chain(group.bindings)
    }

    fn all(&self) -> impl Iterator<Item = (&Group, &Binding)> {
        GROUPS.iter().flat_map(|group| self.bindings(group).map(move |binding| (group, binding)))
    }

    fn in_scope(&self, scope: Scope) -> impl Iterator<Item = &Binding> {
        let of = |scope| self.all().filter(move |(group, _)| group.scope == scope).map(|(_, binding)| binding);
        of(scope).chain(of(Scope::Everywhere))
    }

    /// The user's keys outrank the usual ones, and a key of the given scope the same key elsewhere.
    pub(crate) fn action(&self, key: KeyEvent, scope: Scope) -> Option<Action> {
        let name = name_of(key)?;
        let is_usual =
            |binding: &&Binding| !self.chosen.contains_key(&binding.0) && binding.1.split(' ').any(|key| key == name);
        self.chosen(&name, scope).or_else(|| self.in_scope(scope).find(is_usual).map(|binding| binding.0))
    }

    fn chosen(&self, name: &str, scope: Scope) -> Option<Action> {
        let has_key =
            |action: &Action| self.chosen.get(action).is_some_and(|keys| keys.iter().any(|key| key.0 == name));
        self.in_scope(scope).map(|binding| binding.0).find(has_key)
    }

    pub(crate) fn keys(&self, &(action, usual, _): &Binding, scope: Scope) -> Vec<&str> {
        match self.chosen.get(&action) {
            Some(keys) => keys.iter().map(|key| key.0.as_str()).collect(),
            None => usual.split(' ').filter(|key| self.chosen(key, scope).is_none()).collect(),
        }
    }

    /// Empty if it has none.
    pub(crate) fn first_key(&self, action: Action) -> &str {
        let keys =
            self.all().find(|(_, binding)| binding.0 == action).map(|(group, binding)| self.keys(binding, group.scope));
        keys.and_then(|keys| keys.first().copied()).unwrap_or_default()
    }

    /// A table for the configuration. An action that several screens have is listed once, with its keys in the explorer.
    pub(crate) fn listing(&self) -> String {
        let (mut text, mut heading) = (String::from("[keys]\n"), "");
        for (index, (group, binding @ &(action, _, meaning))) in self.all().enumerate() {
            let is_first = self.all().position(|other| other.1.0 == action) == Some(index);
            let Some(name) = action.name().filter(|_| is_first) else { continue };
            if std::mem::replace(&mut heading, group.title) != heading {
                text += &format!("\n# {heading}\n");
            }
            let keys: Vec<String> =
                self.keys(binding, group.scope).into_iter().map(|key| format!("{:?}", spelt(key))).collect();
            text += &format!("{:44} # {meaning}\n", format!("{name} = [{}]", keys.join(", ")));
        }
        text
    }
}

/// As it is easiest to type.
fn spelt(key: &str) -> String {
    match (NAMED.iter().find(|named| named.1 == key), key.as_bytes()) {
        (Some(named), _) => named.2.into(),
        (_, [b'^', letter]) => format!("ctrl-{}", char::from(*letter)),
        _ => key.into(),
    }
}

fn name_of(key: KeyEvent) -> Option<String> {
    match (key.code, NAMED.iter().find(|named| named.0 == key.code)) {
        _ if key.modifiers.contains(KeyModifiers::ALT) => None,
        (KeyCode::Char(c), _) if key.modifiers.contains(KeyModifiers::CONTROL) => Some(format!("^{c}")),
        (_, Some(named)) => Some(named.1.into()),
        (KeyCode::Char(c), _) => Some(c.into()),
        (KeyCode::F(number), _) => Some(format!("f{number}")),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shifted_keys_work_as_windows_reports_them() {
        let keymap = Keymap::new(Vec::new());
        let action = |code, modifiers| keymap.action(KeyEvent::new(code, modifiers), Scope::Overview);
        assert_eq!(action(KeyCode::Char('?'), KeyModifiers::SHIFT), Some(Action::Help));
        assert_eq!(action(KeyCode::BackTab, KeyModifiers::SHIFT), Some(Action::PreviousPane));
    }

    #[test]
    fn a_blank_names_the_space_bar() {
        let mut keymap = Keymap::new(Vec::new());
        keymap.bind("next", vec![Key::try_from(String::from(" ")).unwrap()]).unwrap();
        assert_eq!(keymap.action(KeyCode::Char(' ').into(), Scope::Diff), Some(Action::Next));
    }
}
