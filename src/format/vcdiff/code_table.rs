//! The default instruction code table (RFC 3284, section 5.6).

use std::sync::LazyLock;

use foldhash::HashMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Run,
    Add,
    Copy { mode: u8 },
}

/// In the table, a size of 0 means that the size follows the opcode.
pub(super) type Instruction = (Kind, usize);
pub(super) type Entry = (Instruction, Option<Instruction>);

pub(super) static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let copy = |mode, size| (Kind::Copy { mode }, size);
    let mut entries = vec![((Kind::Run, 0), None)];
    entries.extend((0..=17).map(|size| ((Kind::Add, size), None)));
    for mode in 0..9 {
        entries.extend([0].into_iter().chain(4..=18).map(|size| (copy(mode, size), None)));
    }
    for mode in 0..9 {
        for added in 1..=4 {
            let longest = if mode < 6 { 6 } else { 4 };
            entries.extend((4..=longest).map(|size| ((Kind::Add, added), Some(copy(mode, size)))));
        }
    }
    entries.extend((0..9).map(|mode| (copy(mode, 4), Some((Kind::Add, 1)))));
    entries
});

pub(super) static OPCODES: LazyLock<HashMap<Entry, u8>> =
    LazyLock::new(|| ENTRIES.iter().copied().zip(0..=u8::MAX).collect());

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn opcodes_are_where_the_rfc_puts_them() {
        assert_eq!(ENTRIES.len(), 256);
        assert_eq!(ENTRIES[162], ((Kind::Copy { mode: 8 }, 18), None));
        assert_eq!(ENTRIES[235], ((Kind::Add, 1), Some((Kind::Copy { mode: 6 }, 4))));
        assert_eq!(ENTRIES[247], ((Kind::Copy { mode: 0 }, 4), Some((Kind::Add, 1))));
    }
}
