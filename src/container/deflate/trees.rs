//! The block header that zlib and gzip would write for some tokens. Ties and overlong codes have to
//! be settled exactly as they settle them.

use super::bits::BitWriter;
use super::huffman::{Code, HEADER_ORDER, LONGEST, RUNS};
use super::token::{END_OF_BLOCK, Token};

/// `plain` starts with the tokens' bytes.
pub(super) fn header(tokens: &[Token], plain: &[u8]) -> Option<BitWriter> {
    let (mut literals, mut distances, mut at) = (vec![0; 286], vec![0; 30], 0);
    literals[END_OF_BLOCK] = 1;
    for token in tokens {
        let (first, second) = token.spell(plain[at]);
        literals[first.0] += 1;
        second.into_iter().for_each(|second| distances[second.0] += 1);
        at += usize::from(token.len);
    }
    let [literals, distances] = [literals, distances].map(|counts| code_lengths(counts, LONGEST));
    let (steps, mut counts) = ([runs(&literals), runs(&distances)].concat(), vec![0; HEADER_ORDER.len()]);
    steps.iter().for_each(|step| counts[step.0] += 1);
    let mut own = code_lengths(counts, 7);
    own.resize(HEADER_ORDER.len(), 0);
    let listed = HEADER_ORDER.iter().rposition(|&symbol| own[symbol] > 0)?.max(3) + 1;
    let (mut out, code) = (BitWriter::default(), Code::new(&own)?);
    out.put(literals.len() as u32 - 257, 5);
    out.put(distances.len() as u32 - 1, 5);
    out.put(listed as u32 - 4, 4);
    HEADER_ORDER[..listed].iter().for_each(|&symbol| out.put(own[symbol].into(), 3));
    for (symbol, count) in steps {
        code.write(&mut out, symbol)?;
        if let Some(&(least, extra)) = symbol.checked_sub(16).and_then(|run| RUNS.get(run)) {
            out.put((count - least) as u32, extra);
        }
    }
    Some(out)
}

/// As (symbol, count).
fn runs(lengths: &[u8]) -> Vec<(usize, usize)> {
    let mut steps = Vec::new();
    for run in lengths.chunk_by(|a, b| a == b) {
        let (length, mut left) = (usize::from(run[0]), run.len());
        if length > 0 {
            steps.push((length, 1));
            left -= 1;
        }
        while left >= 3 {
            let count = left.min(if length > 0 { 6 } else { 138 });
            steps.push((if length > 0 { 16 } else { 17 + usize::from(count > 10) }, count));
            left -= count;
        }
        steps.extend(std::iter::repeat_n((length, 1), left));
    }
    steps
}

/// Up to the last symbol that is used.
fn code_lengths(mut counts: Vec<usize>, longest: usize) -> Vec<u8> {
    let mut heap: Vec<usize> = (0..counts.len()).filter(|&symbol| counts[symbol] > 0).collect();
    let mut symbols = heap.last().map_or(0, |last| last + 1);
    // A code needs two words.
    while heap.len() < 2 {
        let filler = if symbols < 3 { symbols } else { 0 };
        (counts[filler], symbols) = (1, symbols.max(filler + 1));
        heap.push(filler);
    }
    counts.truncate(symbols);
    // Each node's (count, depth), by which the heap is ordered.
    let mut nodes: Vec<(usize, usize)> = counts.into_iter().map(|count| (count, 0)).collect();
    (0..heap.len() / 2).rev().for_each(|start| sift(&mut heap, start, &nodes));
    let mut joined = Vec::new();
    while heap.len() > 1 {
        let least = heap.swap_remove(0);
        sift(&mut heap, 0, &nodes);
        let (next, parent) = (heap[0], nodes.len());
        joined.extend([(least, parent), (next, parent)]);
        nodes.push((nodes[least].0 + nodes[next].0, nodes[least].1.max(nodes[next].1) + 1));
        heap[0] = parent;
        sift(&mut heap, 0, &nodes);
    }
    let (mut lengths, mut of_length, mut overlong) = (vec![0; nodes.len()], [0usize; LONGEST + 1], 0usize);
    for &(node, parent) in joined.iter().rev() {
        overlong += usize::from(lengths[parent] == longest);
        lengths[node] = longest.min(lengths[parent] + 1);
        of_length[lengths[node]] += usize::from(node < symbols);
    }
    if overlong > 0 {
        for _ in 0..overlong.div_ceil(2) {
            let shorter = of_length[..longest].iter().rposition(|&count| count > 0).unwrap_or(0);
            of_length[shorter] = of_length[shorter].saturating_sub(1);
            of_length[shorter + 1] += 2;
            of_length[longest] = of_length[longest].saturating_sub(1);
        }
        let longest_first = (1..=longest).rev().flat_map(|length| std::iter::repeat_n(length, of_length[length]));
        let rarest_first = joined.iter().map(|join| join.0).filter(|&node| node < symbols);
        rarest_first.zip(longest_first).for_each(|(symbol, length)| lengths[symbol] = length);
    }
    lengths[..symbols].iter().map(|&length| length as u8).collect()
}

fn sift(heap: &mut [usize], mut at: usize, nodes: &[(usize, usize)]) {
    while 2 * at + 1 < heap.len() {
        let left = 2 * at + 1;
        let child = left + usize::from(heap.get(left + 1).is_some_and(|&right| nodes[right] <= nodes[heap[left]]));
        if nodes[heap[at]] <= nodes[heap[child]] {
            return;
        }
        heap.swap(at, child);
        at = child;
    }
}
