//! The model of a block's instructions. It does not look at either file.

use super::coder::Coder;
use super::numbers::{CONTEXTS, CodeNumber, Field};
use super::{hash, magnitude};
use crate::format::native::instruction::{Instruction, LAST};

pub(super) struct Model<N> {
    numbers: N,
    /// The latest first.
    earlier: [Instruction; 3],
}

impl<N: CodeNumber> Model<N> {
    pub(super) fn new(numbers: N) -> Self {
        Model { numbers, earlier: Default::default() }
    }

    /// Codes the fields that describe the files.
    pub(super) fn fields(&mut self, coder: &mut impl Coder) -> impl FnMut(usize) -> usize {
        let mut place = 0;
        move |value| {
            place += 1;
            self.number(coder, Field::Layout, [0, place % 2, place % 3, place % 4, place % 6, 0, 0, 0], value)
        }
    }

    pub(super) fn code(&mut self, coder: &mut impl Coder, given: Instruction) -> Instruction {
        let [a, b, c] = self.earlier;
        let size = |value: usize| magnitude(value);
        let shape = |i: Instruction| hash([i.head.into(), size(i.distance).min(12), size(i.added).min(5)]);
        let whole = |i: Instruction| hash([i.head.into(), i.distance as u32, i.added as u32, i.len as u32]);
        let (before, kind) = (hash([size(a.len), a.is_diff.into()]), hash([a.head.into(), size(a.distance)]));

        let contexts =
            [0, before, kind, a.added as u32, b.added as u32, whole(a), hash([shape(a), shape(b)]), a.len as u32];
        let added = self.number(coder, Field::Added, contexts, given.added);
        let gap = size(added);
        let lengths = hash([size(a.len) / 2, size(b.len) / 2, size(c.len) / 2]);
        let contexts = [
            0,
            gap,
            hash([gap.min(2), before]),
            kind,
            hash([shape(a), shape(b)]),
            hash([whole(a), added as u32]),
            lengths,
            hash([a.head.into(), b.head.into(), c.head.into()]),
        ];
        let head = self.number(coder, Field::Head, contexts, given.head.into()).min(usize::from(LAST) + 1) as u8;
        if head >= LAST {
            return Instruction { added, head, ..Instruction::default() };
        }
        let now = u32::from(head);
        let contexts = [
            0,
            now,
            hash([now, added as u32]),
            hash([now, before]),
            hash([now, a.distance as u32]),
            hash([now, b.distance as u32]),
            hash([now, whole(a)]),
            hash([now, lengths, gap]),
        ];
        let distance = self.number(coder, Field::Distance, contexts, given.distance);
        let place = hash([now, size(distance)]);
        let diffs = hash([a.is_diff.into(), b.is_diff.into(), c.is_diff.into()]);
        let contexts = [
            0,
            place,
            diffs,
            hash([place, gap]),
            hash([before, now.min(1), gap.min(1)]),
            whole(a),
            size(distance),
            lengths,
        ];
        let is_diff = self.number(coder, Field::IsDiff, contexts, given.is_diff.into()) > 0;
        let contexts = [
            0,
            place,
            size(distance) / 2 + 64 * gap,
            hash([now, distance as u32, added as u32]),
            a.len as u32,
            b.len as u32,
            hash([whole(a), now]),
            hash([lengths, now.min(4)]),
        ];
        let len = self.number(coder, Field::Length, contexts.map(|context| hash([context, is_diff.into()])), given.len);
        self.earlier = [Instruction { added, head, distance, len, is_diff }, a, b];
        self.earlier[0]
    }

    fn number(&mut self, coder: &mut impl Coder, field: Field, contexts: [u32; CONTEXTS], value: usize) -> usize {
        self.numbers.number(coder, field, contexts, value)
    }
}
