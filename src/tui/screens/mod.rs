//! Each screen takes events and draws frames. The event loop gives one of them the terminal.

pub(crate) mod change_set;
pub(crate) mod event_loop;
pub(crate) mod explorer;
pub(crate) mod lesson;
pub(crate) mod merge;
pub(super) mod merge_list;
