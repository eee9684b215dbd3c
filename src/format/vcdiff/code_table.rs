//! Instruction code tables: the default one (RFC 3284, section 5.6), and those that patches bring.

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

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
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

pub(super) struct CodeTable {
    pub entries: Vec<[Option<Instruction>; 2]>,
    /// The sizes of the address caches.
    pub near: usize,
    pub same: usize,
}

impl Default for CodeTable {
    fn default() -> Self {
        CodeTable { entries: ENTRIES.iter().map(|&(first, second)| [Some(first), second]).collect(), near: 4, same: 3 }
    }
}

impl CodeTable {
    /// The string of section 7: the types, the sizes and the modes, of first and then of second instructions.
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let fields = |instruction| match instruction {
            None => [0; 3],
            Some((Kind::Add, size)) => [1, size as u8, 0],
            Some((Kind::Run, size)) => [2, size as u8, 0],
            Some((Kind::Copy { mode }, size)) => [3, size as u8, mode],
        };
        (0..6).flat_map(|row| self.entries.iter().map(move |entry| fields(entry[row % 2])[row / 2])).collect()
    }

    pub(super) fn from_bytes(bytes: &[u8], near: usize, same: usize) -> Option<CodeTable> {
        let rows: &[[u8; 256]; 6] = bytes.as_chunks().0.try_into().ok()?;
        let modes = near.checked_add(same).filter(|&caches| caches <= 254)? + 2;
        let instruction = |opcode: usize, half: usize| {
            let (size, mode) = (usize::from(rows[2 + half][opcode]), rows[4 + half][opcode]);
            match rows[half][opcode] {
                0 => Some(None),
                1 => Some(Some((Kind::Add, size))),
                2 => Some(Some((Kind::Run, size))),
                3 if usize::from(mode) < modes => Some(Some((Kind::Copy { mode }, size))),
                _ => None,
            }
        };
        let entries = (0..256).map(|opcode| Some([instruction(opcode, 0)?, instruction(opcode, 1)?]));
        Some(CodeTable { entries: entries.collect::<Option<_>>()?, near, same })
    }
}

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
