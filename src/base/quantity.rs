//! Numbers written for people.

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(number: usize) -> String {
    let digits = number.to_string();
    let mut out = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out
}

/// `1 line`, `2 lines`, `2 copies`, `2 matches`.
pub(crate) fn counted(number: usize, noun: &str) -> String {
    let digits = grouped(number);
    match noun.strip_suffix('y') {
        _ if number == 1 => format!("1 {noun}"),
        Some(stem) => format!("{digits} {stem}ies"),
        None if noun.ends_with("ch") || noun.ends_with('x') => format!("{digits} {noun}es"),
        None => format!("{digits} {noun}s"),
    }
}

/// Exact below 100,000 bytes, then in decimal units.
pub(crate) fn size(bytes: usize) -> String {
    match bytes {
        0..100_000 => format!("{} B", grouped(bytes)),
        100_000..999_500 => format!("{:.0} kB", bytes as f64 / 1e3),
        999_500..999_950_000 => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{:.1} GB", bytes as f64 / 1e9),
    }
}

/// As in `500KB` or `1.5 MiB`. Units without an `i` are decimal.
pub(crate) fn parse_size(text: &str) -> Result<usize, String> {
    let compact = text.to_ascii_lowercase().replace([' ', '_'], "");
    let (number, unit) = compact.split_at(compact.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(compact.len()));
    let unit = unit.strip_suffix('b').unwrap_or(unit);
    let (prefix, base) = unit.strip_suffix('i').map_or((unit, 1000f64), |prefix| (prefix, 1024.0));
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix);
    // A comma is taken only between thousands, since elsewhere it is a decimal point.
    let is_grouped =
        number.split('.').next().is_some_and(|whole| whole.split(',').skip(1).all(|group| group.len() == 3));
    let number = number.replace(',', "").parse::<f64>().ok().filter(|number| is_grouped && *number >= 0.0);
    let bytes = number.zip(power).map(|(number, power)| (number * base.powi(power as i32)).round() as usize);
    bytes.ok_or_else(|| "expected a size such as 40000, 500KB or 1.5MiB".into())
}

/// `part` as a percentage of `whole`, with enough digits to tell small shares apart.
pub(crate) fn share(part: usize, whole: usize) -> String {
    let percent = part as f64 * 100.0 / whole.max(1) as f64;
    if percent >= 1000.0 {
        return ">999%".into();
    }
    let digits = if (1.0..99.0).contains(&percent) || percent >= 100.0 || part == 0 { 0 } else { 2 };
    format!("{percent:.digits$}%")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_naturally() {
        assert_eq!(grouped(1_234_567), "1,234,567");
        assert_eq!([counted(1, "copy"), counted(2, "copy"), counted(0, "match")], ["1 copy", "2 copies", "0 matches"]);
        assert_eq!([size(412), size(250_000), size(999_999)], ["412 B", "250 kB", "1.0 MB"]);
        assert_eq!([share(1, 400), share(1, 4), share(0, 0)], ["0.25%", "25%", "0%"]);
    }

    #[test]
    fn sizes_are_read_as_people_write_them() {
        let sizes = ["500KB", "1.5 MiB", "2k", "40,000", "7B"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [500_000, 1_572_864, 2000, 40_000, 7]);
        assert!(["", "KB", "-1", "1,5MB", "3 XB", "1e3"].iter().all(|text| parse_size(text).is_err()));
    }
}
