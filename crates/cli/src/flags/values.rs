//! Parsers for the values of flags.

use std::fmt::{Debug, Display};
use std::str::FromStr;
use std::time::Duration;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
pub use strandline_align::parse_size as size;

/// One of `choices`, which `--help` then lists. The flag should set `ignore_case`.
pub fn one_of<T>(choices: &[T]) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Clone + Display + FromStr<Err: Debug> + Send + Sync + 'static,
{
    PossibleValuesParser::new(choices.iter().map(T::to_string))
        .map(|name| name.parse().expect("a choice parses its own name"))
}

/// The word that selects `choice`.
pub fn name(choice: &impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// A whole number from 1 to `most`.
pub fn count(most: usize) -> impl Fn(&str) -> Result<usize, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (1..=most).contains(number));
        number.ok_or_else(|| format!("give a whole number from 1 to {most}"))
    }
}

/// A length of at least 1, as in `1.5M`. Units are powers of 1000, as in kb and Mb.
pub fn letters(text: &str) -> Option<usize> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = ["", "k", "M", "G"].iter().position(|known| known.eq_ignore_ascii_case(unit))?;
    let letters: f64 = format!("{number}e{}", 3 * power).parse().ok()?;
    (letters.fract() == 0.0 && letters >= 1.0).then_some(letters as usize)
}

/// Two whole numbers from 1 to `most`, as in `10x2`.
pub fn sides(text: &str, most: usize) -> Option<(usize, usize)> {
    let (first, second) = text.split_once(['x', 'X', '×'])?;
    count(most)(first).ok().zip(count(most)(second).ok())
}

/// `ROWSxCOLS`.
pub fn tile(text: &str) -> Result<(usize, usize), String> {
    sides(text, u32::MAX as usize)
        .ok_or_else(|| "give rows and columns, each at least 1, as in 1024x4096".to_owned())
}

/// A time of at least a second.
pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (1.0..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "give seconds, from 1 to 1e9".to_owned())
}

/// The relative speed of one rank.
pub fn speed(text: &str) -> Result<f64, String> {
    let speed = text.trim().parse().ok().filter(|&speed: &f64| speed.is_normal() && speed > 0.0);
    speed.ok_or_else(|| "give a number above 0 for each rank, as in 2,4,1".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_binary_in_any_spelling() {
        for (text, bytes) in
            [("256M", 256 << 20), ("1.5g", 3 << 29), ("4GiB", 4 << 30), ("2 kB", 2048), ("7", 7)]
        {
            assert_eq!(size(text), Ok(bytes), "{text}");
        }
        for bad in ["", "G", "0", "-1G", "4X", "1e3", "inf", "1,5G", "99999999T"] {
            assert!(size(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn tiles_and_speeds_are_positive() {
        assert_eq!((tile("64x128"), speed("0.5")), (Ok((64, 128)), Ok(0.5)));
        for bad in ["64", "0x4", "4x", "-1x4", "1x2x3"] {
            assert!(tile(bad).is_err(), "{bad}");
        }
        for bad in ["0", "-2", "nan", "inf", ""] {
            assert!(speed(bad).is_err(), "{bad}");
        }
    }
}
