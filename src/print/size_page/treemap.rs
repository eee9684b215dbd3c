//! Lays areas out as nearly square tiles, after Bruls, Huizing and van Wijk's squarified treemaps.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Tile {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

/// A tile for each weight. They must be above 0, and look best with the largest first.
pub(super) fn tiles(weights: &[usize], width: f64, height: f64) -> Vec<Tile> {
    let scale = width * height / weights.iter().sum::<usize>() as f64;
    let areas = Vec::from_iter(weights.iter().map(|&weight| weight as f64 * scale));
    let (mut free, mut tiles, mut rest) = (Tile { left: 0.0, top: 0.0, width, height }, Vec::new(), &areas[..]);
    while !rest.is_empty() {
        let side = free.width.min(free.height);
        let thickness = |count: usize| rest[..count].iter().sum::<f64>() / side;
        let worst_ratio = |count: usize| {
            let square = thickness(count).powi(2);
            rest[..count].iter().map(|area| (area / square).max(square / area)).fold(1.0, f64::max)
        };
        let count = (1..rest.len()).find(|&count| worst_ratio(count + 1) > worst_ratio(count)).unwrap_or(rest.len());
        let (thickness, is_column, mut along) = (thickness(count), free.width >= free.height, 0.0);
        for length in rest[..count].iter().map(|area| area / thickness) {
            tiles.push(match is_column {
                true => Tile { top: free.top + along, width: thickness, height: length, ..free },
                false => Tile { left: free.left + along, width: length, height: thickness, ..free },
            });
            along += length;
        }
        free = match is_column {
            true => Tile { left: free.left + thickness, width: free.width - thickness, ..free },
            false => Tile { top: free.top + thickness, height: free.height - thickness, ..free },
        };
        rest = &rest[count..];
    }
    tiles
}

#[test]
fn the_papers_example_starts_with_two_tiles_of_three_by_two() {
    let tiles = tiles(&[6, 6, 4, 3, 2, 2, 1], 6.0, 4.0);
    assert_eq!(tiles[1], Tile { left: 0.0, top: 2.0, width: 3.0, height: 2.0 });
    let last = tiles[6];
    assert!((last.left + last.width - 6.0).abs() < 1e-9 && (last.top + last.height - 4.0).abs() < 1e-9);
    assert!(
        tiles
            .iter()
            .zip([6.0, 6.0, 4.0, 3.0, 2.0, 2.0, 1.0])
            .all(|(it, area)| (it.width * it.height - area).abs() < 1e-9)
    );
}
