//! The differences between lines that `diff`'s flags can ask to overlook.

use std::borrow::Cow;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Leniency {
    pub case: bool,
    /// How much space there is, where there is some, and any at the end of a line.
    pub space_amount: bool,
    pub all_space: bool,
    pub blank_lines: bool,
    pub trailing_cr: bool,
}

fn is_space(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == 0x0b
}

impl Leniency {
    /// Lines are alike if this gives the same. The line has its end.
    #[inline]
    pub(crate) fn normal(self, line: &[u8]) -> Cow<'_, [u8]> {
        if !(self.case || self.space_amount || self.all_space || self.trailing_cr) {
            return line.into();
        }
        let mut normal = match line.strip_suffix(b"\r\n") {
            _ if self.all_space => line.iter().copied().filter(|byte| !is_space(byte)).collect(),
            _ if self.space_amount => {
                let end = line.iter().rposition(|byte| !is_space(byte)).map_or(0, |last| last + 1);
                let runs = line[..end].chunk_by(|a, b| is_space(a) && is_space(b));
                runs.map(|run| if is_space(&run[0]) { b' ' } else { run[0] }).collect()
            }
            Some(open) if self.trailing_cr => [open, b"\n"].concat(),
            _ => line.to_vec(),
        };
        if self.case {
            normal.make_ascii_lowercase();
        }
        normal.into()
    }

    /// Whether a change of only such lines is overlooked.
    pub(crate) fn overlooks(self, line: &[u8]) -> bool {
        self.blank_lines && matches!(&*self.normal(line), b"" | b"\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_flag_overlooks_its_own_difference() {
        let alike = |leniency: Leniency| {
            ["A b\n", "a  b \n", "ab\n", "a b\r\n"]
                .map(|line| leniency.normal(line.as_bytes()) == leniency.normal(b"a b\n"))
        };
        let none = Leniency::default();
        assert_eq!(alike(Leniency { case: true, ..none }), [true, false, false, false]);
        assert_eq!(alike(Leniency { space_amount: true, ..none }), [false, true, false, true]);
        assert_eq!(*Leniency { space_amount: true, ..none }.normal(b"a\x0b\n"), *b"a");
        assert_eq!(alike(Leniency { all_space: true, ..none }), [false, true, true, true]);
        assert_eq!(alike(Leniency { trailing_cr: true, ..none }), [false, false, false, true]);
    }
}
