//! The model of a block's instructions. It does not look at either file.

use super::coder::Coder;
use super::layout::Layout;
use super::predictor::{Predictor, Question, Tuning};
use super::{hash, magnitude};
use crate::format::native::instruction::{Instruction, LAST};

#[derive(Clone, Copy)]
enum Field {
    Added,
    Head,
    Distance,
    IsDiff,
    Length,
    Layout,
}

const CONTEXTS: usize = 8;
const MAGNITUDE_BITS: u32 = 6;
/// Larger numbers could overflow when they are added up, and no file needs them.
const LONGEST_NUMBER: u32 = 56;

pub(super) struct Model {
    predictor: Predictor<CONTEXTS>,
    /// The latest first.
    earlier: [Instruction; 3],
}

impl Model {
    pub(super) fn new() -> Model {
        let tuning = Tuning { table_bits: 20, selectors: [6 * 12, 6, 6 * 64], patience: 255, rate: 6 };
        Model { predictor: Predictor::new(tuning), earlier: Default::default() }
    }

    pub(super) fn code_layout(&mut self, coder: &mut impl Coder, layout: &Layout) -> Layout {
        let mut place = 0;
        layout.code(&mut |value| {
            place += 1;
            self.number(coder, Field::Layout, [0, place % 2, place % 3, place % 4, place % 6, 0, 0, 0], value)
        })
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

    /// Whether it is zero, then its count of digits, then the digits from the top.
    fn number(&mut self, coder: &mut impl Coder, field: Field, contexts: [u32; CONTEXTS], value: usize) -> usize {
        let mut ask = |stage: u32, known: u32, digits: u32, bit: bool| {
            let contexts =
                std::array::from_fn(|n| hash([n as u32 + 8 * field as u32, contexts[n], stage + 16 * digits, known]));
            let field = field as usize;
            let selectors = [field * 12 + stage as usize, field, field * 64 + digits as usize];
            self.predictor.code(coder, &Question { contexts: &contexts, node: 0, flips: 0, selectors }, bit)
        };
        let is_zero = ask(0, 0, 0, value == 0);
        if is_zero || matches!(field, Field::IsDiff) {
            return usize::from(!is_zero);
        }
        let mut digits = 0;
        for place in (0..MAGNITUDE_BITS).rev() {
            digits = digits << 1 | u32::from(ask(1 + place, digits, 0, (value | 1).ilog2() >> place & 1 == 1));
        }
        let (digits, mut number) = (digits.min(LONGEST_NUMBER - 1), 1);
        for place in (0..digits).rev() {
            // The lowest digits show alignment, whatever lies above them.
            let is_low = place < 3 && digits - place > 6;
            let stage = if is_low { 11 } else { 7 + (digits - 1 - place).min(3) };
            let (known, digits) = if is_low { (place + 4 * (number as u32 & 3), 0) } else { (number as u32, digits) };
            number = number << 1 | usize::from(ask(stage, known, digits, value >> place & 1 == 1));
        }
        number
    }
}
