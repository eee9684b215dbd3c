//! The files of a SquashFS 4 image. Each lies in blocks of its own, and its end may share a block with others'.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Level, Member, Piece, Spot};
use crate::base::ranges;
use crate::base::reader::Reader;
use crate::container::Packer;

const METADATA_BLOCK: usize = 8192;
const IS_STORED: usize = 1 << 24;
const NO_FRAGMENT: usize = 0xffff_ffff;
/// An image can say that it holds far more than it does, by holes, shared blocks and looping folders.
const MOST_GROWTH: usize = 64;
/// That growth multiplies with each image inside another.
const DEEPEST: usize = 2;
const LONGEST_PATH: usize = 4096;

struct Image<'a> {
    spot: &'a Spot,
    levels: &'a [Level<'a>],
    bytes: &'a [u8],
    packer: Packer,
    block_len: usize,
    /// The bytes of tables, names and contents that may still be listed.
    room: usize,
}

/// Metadata blocks, joined, and where each starts by its place in the image.
#[derive(Default)]
struct Table {
    bytes: Vec<u8>,
    starts: BTreeMap<usize, usize>,
}

impl Table {
    fn at(&self, block: usize, offset: usize) -> Option<Reader<'_>> {
        self.bytes.get(self.starts.get(&block)? + offset..).map(Reader)
    }
}

/// Little-endian numbers of these widths.
fn fields<const COUNT: usize>(reader: &mut Reader, widths: [usize; COUNT]) -> Option<[usize; COUNT]> {
    let mut bytes = Reader(reader.take(widths.iter().sum()).ok()?);
    Some(widths.map(|width| bytes.little_endian(width).unwrap_or(0) & (usize::MAX >> 8)))
}

pub(super) fn members(spot: &Spot, levels: &[Level], depth: usize) -> Option<Vec<Member>> {
    let bytes = spot.bytes(levels);
    let mut header = Reader(bytes.strip_prefix(b"hsqs").filter(|_| depth <= DEEPEST)?);
    let [_, block_len, fragment_count, method, _, 4, _] = fields(&mut header, [8, 4, 4, 2, 6, 2, 2])? else {
        return None;
    };
    let [root, _, _, _, inodes, folders, fragments] = fields(&mut header, [8; 7])?;
    let packer = [(1, Packer::Deflate), (4, Packer::Xz), (6, Packer::Zstd)].into_iter().find(|it| it.0 == method)?.1;
    let room = levels.iter().map(|level| level.file.len()).max()?.saturating_mul(MOST_GROWTH);
    let mut image = Image { spot, levels, bytes, packer, block_len: block_len.max(1), room };
    let first_fragments = fields(&mut Reader(bytes.get(fragments..)?), [8]).filter(|_| fragment_count > 0);
    let fragment_table = first_fragments.map_or_else(Table::default, |[start]| image.table(start..fragments));
    let (inode_table, folder_table) = (image.table(inodes..folders), image.table(folders..fragments));
    let (mut members, mut pending) = (Vec::new(), vec![(Vec::new(), root >> 16, root & 0xffff)]);
    while let Some((path, block, offset)) = pending.pop() {
        let mut inode = inode_table.at(block, offset)?;
        let [kind, permissions, _, _] = fields(&mut inode, [2, 2, 4, 8])?;
        let (block, offset, len) = match kind {
            1 => fields(&mut inode, [4, 4, 2, 2]).map(|[block, _, len, offset]| (block, offset, len))?,
            8 => fields(&mut inode, [4, 4, 4, 4, 2, 2]).map(|[_, len, block, _, _, offset]| (block, offset, len))?,
            2 | 9 => {
                let (stored, content) = image.file(inode, kind == 9, &fragment_table)?;
                members.push(Member::new(path, 0o100_000 | permissions as u32, stored, content, levels, depth));
                continue;
            }
            _ => continue,
        };
        // A folder's length counts three bytes that are not there.
        let listing = folder_table.at(block, offset).and_then(|reader| reader.0.get(..len.checked_sub(3)?));
        let mut listing = Reader(listing.unwrap_or_default());
        while let Some([count, block, _]) = fields(&mut listing, [4; 3]) {
            for _ in 0..=count {
                let [offset, _, len] = fields(&mut listing, [2, 4, 2])?;
                let path = [&path, &b"/"[..path.len().min(1)], listing.take(len + 1).ok()?].concat();
                image.room =
                    image.room.checked_sub(path.len() + size_of::<Member>()).filter(|_| path.len() <= LONGEST_PATH)?;
                pending.push((path, block, offset));
            }
        }
    }
    let tables = Spot { level: spot.level, range: spot.range.start + inodes.min(bytes.len())..spot.range.end };
    members.push(Member::new("(the image's tables)".into(), 0, vec![tables], Vec::new(), levels, depth));
    Some(members)
}

impl Image<'_> {
    /// It ends at the first block that cannot be read.
    fn table(&mut self, range: Range<usize>) -> Table {
        let (mut table, whole) = (Table::default(), self.bytes.get(range).unwrap_or_default());
        let mut reader = Reader(whole);
        let mut next = || {
            let (place, header) = (whole.len() - reader.0.len(), reader.little_endian(2).ok()?);
            let (packed, wrapper) =
                (reader.take(header & 0x7fff).ok()?, 2 * usize::from(self.packer == Packer::Deflate));
            let unpacked = || Some(self.packer.unpack(packed.get(wrapper..)?, &mut { METADATA_BLOCK }).ok()?.0);
            let plain = if header >> 15 == 1 { packed.to_vec() } else { unpacked()? };
            self.room = self.room.checked_sub(plain.len())?;
            Some((place, plain))
        };
        while let Some((place, plain)) = next() {
            table.starts.insert(place, table.bytes.len());
            table.bytes.extend(plain);
        }
        table
    }

    /// Where a block is stored, and its plain bytes if the levels have them.
    fn block(&self, start: usize, size: usize) -> Option<(Spot, Option<Spot>)> {
        let range = Some(start..start + size % IS_STORED).filter(|range| range.end <= self.bytes.len())?;
        let stored = Spot { level: self.spot.level, range: ranges::moved(&range, 0, self.spot.range.start) };
        let opened =
            stored.streams(self.levels).first().map(|it| Spot { level: stored.level + 1, range: it.inner.clone() });
        Some((stored.clone(), if size >= IS_STORED { Some(stored) } else { opened }))
    }

    /// A block that was not opened stands for itself.
    fn file(&mut self, mut inode: Reader, is_extended: bool, fragments: &Table) -> Option<(Vec<Spot>, Vec<Piece>)> {
        let (mut start, len, fragment, offset) = match is_extended {
            true => fields(&mut inode, [8, 8, 8, 4, 4, 4, 4]).map(|it| (it[0], it[1], it[4], it[5]))?,
            false => fields(&mut inode, [4; 4]).map(|[start, fragment, offset, len]| (start, len, fragment, offset))?,
        };
        let tail = if fragment == NO_FRAGMENT { 0 } else { len % self.block_len };
        let (mut stored, mut content) = (Vec::new(), Vec::<Piece>::new());
        for done in (0..len - tail).step_by(self.block_len) {
            let [size] = fields(&mut inode, [4])?;
            let (packed, plain) = self.block(start, size)?;
            start += packed.range.len();
            let plain = plain.unwrap_or(packed.clone());
            let hole = if size == 0 { self.block_len.min(len - done) } else { 0 };
            self.room = self.room.checked_sub(hole + plain.range.len())?;
            match content.last_mut() {
                _ if size == 0 => content.push(Piece::Zeros(hole)),
                Some(Piece::At(last)) if (last.level, last.range.end) == (plain.level, plain.range.start) => {
                    last.range.end = plain.range.end
                }
                _ => content.push(Piece::At(plain)),
            }
            stored.push(packed);
        }
        if tail > 0 {
            let [start, size] = fields(&mut Reader(fragments.bytes.get(16 * fragment..)?), [8, 4])?;
            let (packed, plain) = self.block(start, size)?;
            let part = plain
                .filter(|plain| offset + tail <= plain.range.len())
                .map(|Spot { level, range }| Spot { level, range: range.start + offset..range.start + offset + tail });
            self.room = self.room.checked_sub(part.as_ref().map_or(0, |_| tail))?;
            stored.extend(part.clone());
            content.push(Piece::At(part.unwrap_or(packed)));
        }
        Some((stored, content))
    }
}
