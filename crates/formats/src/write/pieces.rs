//! Lines put together from words and numbers. For millions of short lines, `write!` is too slow.

use std::borrow::Cow;
use std::io::{self, Write};

use strandline_model::{Cigar, Decimal, Strand};

/// Writes each [`Piece`] in turn.
macro_rules! put {
    ($out:expr, $($piece:expr),+ $(,)?) => {{
        let mut written = Ok(());
        $(written = written.and_then(|()| $crate::write::pieces::Piece::put(&$piece, $out));)+
        written
    }};
}
pub(crate) use put;

/// A value with one way to be written. Unless noted, that is as `Display` has it.
pub trait Piece {
    fn put(&self, out: &mut impl Write) -> io::Result<()>;
}

macro_rules! pieces {
    ($value:ident, $out:ident; $($($type:ty),+ => $put:expr;)+) => {
        $($(impl Piece for $type {
            #[inline]
            fn put(&self, $out: &mut impl Write) -> io::Result<()> {
                let $value = self;
                $put
            }
        })+)+
    };
}

pieces! { value, out;
    [u8] => out.write_all(value);
    str, String, Cow<'_, str> => out.write_all(value.as_bytes());
    char => out.write_all(value.encode_utf8(&mut [0; 4]).as_bytes());
    usize, i64, i32, u16, u8 => itoa::Buffer::new().format(*value).put(out);
    Strand => value.name().put(out);
    Cigar => value.runs().iter().try_for_each(|&(op, length)| put!(out, length, op.symbol()));
    Decimal => match value.to_integer() {
        Some(whole) => whole.put(out),
        None => write!(out, "{value}"),
    };
    // As `Debug` has it, which keeps the point in 1.0, so that readers give a field one type.
    f64 => match value {
        0.001..1e9 => Ok(serde_json::to_writer(out, value)?),
        _ => write!(out, "{value:?}"),
    };
}

impl<T: Piece + ?Sized> Piece for &T {
    #[inline]
    fn put(&self, out: &mut impl Write) -> io::Result<()> {
        T::put(self, out)
    }
}

/// A number from 0 to a million with so many decimal places, as `{:.places$}` has it.
pub struct Rounded(pub f64, pub u32);

impl Piece for Rounded {
    fn put(&self, out: &mut impl Write) -> io::Result<()> {
        let (&Self(number, places), one) = (self, 10usize.pow(self.1));
        let scaled = number * one as f64 + 0.5;
        let whole = scaled as usize;
        // Near a tie, only exact arithmetic can tell which way to round.
        if !(0.001..0.999).contains(&(scaled - whole as f64)) {
            return write!(out, "{number:.*}", places as usize);
        }
        put!(out, whole / one, '.', itoa::Buffer::new().format(one + whole % one)[1..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(piece: impl Piece) -> String {
        let mut out = Vec::new();
        piece.put(&mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn fractions_are_written_as_the_standard_library_writes_them() {
        for columns in (1..400).chain([1600, 4096, 65_536, 1_000_003]) {
            for matches in (0..=columns).step_by(columns / 400 + 1).chain([1]) {
                let share = matches as f64 / columns as f64;
                assert_eq!(text(share), format!("{share:?}"));
                assert_eq!(text(Rounded(100.0 * share, 1)), format!("{:.1}", 100.0 * share));
                assert_eq!(text(Rounded(share, 6)), format!("{share:.6}"));
            }
        }
    }
}
