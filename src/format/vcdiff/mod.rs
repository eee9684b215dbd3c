//! VCDIFF (RFC 3284), with what xdelta3 and open-vcdiff add to it.

mod address_cache;
mod code_table;
mod read;
mod secondary;
mod varint;
mod window;
mod write;

pub(super) use read::read;
pub(super) use write::write;

pub(super) const MAGIC: &[u8] = b"\xd6\xc3\xc4";

const HEADER_SECONDARY: u8 = 1;
const HEADER_CODE_TABLE: u8 = 2;
const HEADER_APPLICATION: u8 = 4;

const WINDOW_SOURCE: u8 = 1;
const WINDOW_TARGET: u8 = 2;
const WINDOW_CHECKSUM: u8 = 4;

/// VCDIFF has no end marker, so a patch cut between windows looks whole. Patches with several
/// windows therefore state the new file's length after this prefix, whose digit is its version.
const LENGTH_HEADER: &str = "dv1:";

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Progress;
    use crate::base::Sides;
    use crate::delta::{Command, Delta, Source};
    use crate::format::{Options, PatchError};
    use crate::testing::apply;

    fn one_command(command: Command, new: &[u8], plain: bool) -> Vec<u8> {
        let mut delta = Delta::default();
        delta.push(command);
        write(&delta, Sides { old: b"", new }, &Options { plain, ..Options::default() }, &Progress::default()).unwrap()
    }

    #[test]
    fn applies_the_instructions_of_rfc_3284_section_3() {
        // COPY 4,0  ADD 4,wxyz  COPY 4,4  COPY 12,24  RUN 4,z
        let patch = b"\xd6\xc3\xc4\0\0\x01\x10\0\x13\x1c\0\x05\x06\x03wxyzz\x14\x05\x14\x1c\0\x04\0\x04\x18";
        let applied = apply(b"abcdefghijklmnop", patch).unwrap();
        assert_eq!(applied.bytes, b"abcdwxyzefghefghefghefghzzzz");
        assert!(applied.caveat.unwrap().contains("no checksum"));
    }

    #[test]
    fn reads_the_interleaved_sections_and_the_checksum_of_open_vcdiff() {
        // COPY 4,0  ADD 2,xy, with the checksum of "abcdxy" from a seed of 0.
        let mut checksum = Vec::new();
        varint::write(&mut checksum, 0x0851_027b);
        let body = [&[6, 0, 0, 5, 0], &checksum[..], b"\x14\0\x03xy"].concat();
        let patch = [b"\xd6\xc3\xc4S\0\x05\x04\0", &[body.len() as u8][..], &body].concat();
        let applied = apply(b"abcd", &patch).unwrap();
        assert_eq!((&applied.bytes[..], applied.caveat), (&b"abcdxy"[..], None));
        assert!(matches!(apply(b"abcD", &patch), Err(PatchError::WrongOld(_))));
    }

    #[test]
    fn reads_a_code_table_in_the_form_of_the_rfc_and_of_open_vcdiff() {
        let usual = code_table::CodeTable::default().to_bytes();
        let mut table = usual.clone();
        // Opcode 0 becomes ADD 3.
        (table[0], table[512]) = (1, 3);
        let whole = [Command { at: 0, len: table.len(), source: Source::Diff(0) }].into_iter().collect();
        let inner =
            write(&whole, Sides { old: &usual, new: &table }, &Options::default(), &Progress::default()).unwrap();
        for sizes in [&[inner.len() as u8 + 2, 4, 3][..], &[4, 3]] {
            let patch = [b"\xd6\xc3\xc4\0\x02", sizes, &inner, b"\0\x09\x03\0\x03\x01\0abc\0"].concat();
            assert_eq!(apply(b"", &patch).unwrap().bytes, b"abc");
        }
    }

    #[test]
    fn a_code_table_that_states_a_huge_length_is_refused_unread() {
        // The table's window states 1 MiB. Running its one instruction would find it cut short.
        let patch = b"\xd6\xc3\xc4\0\x02\x04\x03\xd6\xc3\xc4\0\0\0\x08\xc0\x80\0\0\0\x01\0\0";
        assert_eq!(apply(b"", patch).err(), Some(PatchError::damaged("its code table is invalid")));
    }

    #[test]
    fn a_window_may_copy_from_earlier_windows() {
        let patch = b"\xd6\xc3\xc4\0\0\0\x0a\x04\0\x04\x01\0abcd\x05\x02\x04\0\x07\x06\0\0\x01\x01\x16\x01";
        assert_eq!(apply(b"", patch).unwrap().bytes, b"abcdbcdbcd");
    }

    #[test]
    fn an_empty_file_still_gets_a_window() {
        assert_eq!(one_command(Command::add(0..0), b"", true), b"\xd6\xc3\xc4\0\0\0\x05\0\0\0\0\0");
    }

    #[test]
    fn a_wrong_old_file_is_caught() {
        let patch = one_command(Command::copy(0, 8, 0), b"original", false);
        assert!(matches!(apply(b"ORIGINAL", &patch), Err(PatchError::WrongOld(_))));
        assert!(matches!(apply(b"short", &patch), Err(PatchError::WrongOld(_))));
    }

    #[test]
    fn a_repeat_carries_on_across_windows() {
        let new = b"abc".repeat(6 << 20);
        let delta = [Command::add(0..3), Command { at: 3, len: new.len() - 3, source: Source::Repeat(0) }];
        let patch = write(
            &delta.into_iter().collect(),
            Sides { old: b"", new: &new },
            &Options::default(),
            &Progress::default(),
        )
        .unwrap();
        assert!(patch.len() < 100 && apply(b"", &patch).unwrap().bytes == new);
    }

    #[test]
    fn a_patch_cut_between_windows_is_caught() {
        let new = vec![0; (16 << 20) + 1];
        let patch = one_command(Command::add(0..new.len()), &new, false);
        assert!(patch.len() < 100);
        assert_eq!(apply(b"", &patch).unwrap().bytes, new);
        assert!((1..patch.len()).all(|cut| apply(b"", &patch[..cut]).is_err()));
    }
}
