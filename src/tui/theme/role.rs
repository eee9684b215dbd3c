//! The things on screen that a theme gives a style to.

use serde::Deserialize;

use crate::base::Side;
use crate::syntax::Class;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Role {
    Text,
    Faint,
    Border,
    Accent,
    Bar,
    Selected,
    Warning,
    Success,
    Symbol,
    Fold,
    Gap,
    Match,
    CurrentMatch,
    Cursor,
    Removed,
    RemovedWord,
    RemovedSign,
    Added,
    AddedWord,
    AddedSign,
    Moved,
    MovedSign,
    MixedSign,
    Copy,
    CopyAlternate,
    CopySign,
    Focus,
    Comment,
    String,
    Constant,
    Keyword,
    Function,
    Type,
}

impl Role {
    pub(crate) const COUNT: usize = Role::Type as usize + 1;

    pub(crate) fn word(side: Side) -> Role {
        if side == Side::Old { Role::RemovedWord } else { Role::AddedWord }
    }

    pub(crate) fn sign(side: Side) -> Role {
        if side == Side::Old { Role::RemovedSign } else { Role::AddedSign }
    }
}

impl From<Class> for Role {
    fn from(class: Class) -> Role {
        match class {
            Class::Comment => Role::Comment,
            Class::String => Role::String,
            Class::Constant => Role::Constant,
            Class::Keyword => Role::Keyword,
            Class::Function => Role::Function,
            Class::Type => Role::Type,
        }
    }
}
