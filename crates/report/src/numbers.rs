//! Numbers as people read them.

/// `1,234,567`.
pub fn count(number: usize) -> String {
    grouped(&number.to_string())
}

/// A number that is already in digits, with commas in its whole part.
pub fn grouped(number: &str) -> String {
    let mut text = number.to_owned();
    let first = usize::from(number.starts_with('-'));
    let mut at = number.find('.').unwrap_or(number.len());
    while at > first + 3 {
        at -= 3;
        text.insert(at, ',');
    }
    text.replace('-', "−")
}

/// `1 rank`, `2 ranks`.
pub fn counted(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// Three significant digits, or all those before the point.
pub fn rounded(number: f64) -> String {
    let places = if number == 0.0 { 0.0 } else { 2.0 - number.abs().log10().floor() };
    grouped(&format!("{number:.*}", places.clamp(0.0, 9.0) as usize))
}

/// A share that reads as 0% or 100% only if it is exactly that.
pub fn percent(share: f64) -> String {
    match 100.0 * share {
        0.0 => "0%".to_owned(),
        100.0 => "100%".to_owned(),
        0.0..0.1 => "<0.1%".to_owned(),
        99.9..100.0 => ">99.9%".to_owned(),
        percent => format!("{percent:.1}%"),
    }
}

/// At most `most` of the numbers below `all`, evenly spaced.
pub fn spread(all: usize, most: usize) -> impl Iterator<Item = usize> {
    let taken = all.min(most);
    (0..taken).map(move |place| place * all / taken)
}

/// `12.3 G`.
pub fn large(number: f64) -> String {
    if number < 1000.0 {
        return format!("{number:.0}");
    }
    in_units(number, 1000.0, &["", "k", "M", "G", "T", "P"])
}

/// `1.50 GiB`.
pub fn bytes(bytes: u64) -> String {
    if bytes < 1024 {
        return format!("{bytes} B");
    }
    in_units(bytes as f64, 1024.0, &["B", "KiB", "MiB", "GiB", "TiB"])
}

fn in_units(number: f64, base: f64, units: &[&str]) -> String {
    let power = (number.log(base) as usize).min(units.len() - 1);
    format!("{} {}", rounded(number / base.powi(power as i32)), units[power])
}

/// The unit that suits a time, and its seconds.
pub fn time_unit(seconds: f64) -> (&'static str, f64) {
    match seconds {
        ..1.0 => ("ms", 0.001),
        ..300.0 => ("s", 1.0),
        ..10_800.0 => ("min", 60.0),
        _ => ("h", 3600.0),
    }
}

/// `45.6 ms`.
pub fn duration(seconds: f64) -> String {
    let (name, unit) = time_unit(seconds);
    format!("{} {name}", rounded(seconds / unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(
            [count(999), count(1000), grouped("-123456.25")],
            ["999", "1,000", "−123,456.25"]
        );
        assert_eq!([percent(0.99999), percent(1e-5), percent(1.0)], [">99.9%", "<0.1%", "100%"]);
        assert_eq!([large(1.234e10), bytes(3 << 29)], ["12.3 G", "1.50 GiB"]);
        assert_eq!([duration(0.04561), duration(600.0)], ["45.6 ms", "10.0 min"]);
    }
}
