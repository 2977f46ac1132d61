//! The colours of all figures.

pub const INK: &str = "#1c2733";
pub const MUTED: &str = "#5f6c7b";
pub const GRID: &str = "#e4e8ed";
pub const GREY: &str = "#b4bdc8";
pub const BLUE: &str = "#2f74b5";
pub const PALE_BLUE: &str = "#a9cdea";
pub const ORANGE: &str = "#f0a830";
pub const RED: &str = "#c8372d";
pub const GREEN: &str = "#2e9c7c";
pub const PURPLE: &str = "#8e6bbf";

/// For curves that must be told apart.
pub const SERIES: [&str; 5] = [BLUE, RED, GREEN, PURPLE, ORANGE];
/// For areas that a line is drawn over.
pub const TINTS: [&str; 8] =
    ["#8fbfe6", "#f6cf7d", "#94d5bd", "#c6b3e6", "#f2b8c6", "#c3d68a", "#8fd8e0", "#d2bfa8"];

/// Red, green and blue.
pub type Rgb = [u8; 3];

/// From dark blue at 0 to pale yellow at 1, ever lighter.
pub fn ramp(share: f64) -> Rgb {
    const STOPS: [Rgb; 4] = [[24, 42, 84], [42, 118, 168], [128, 200, 184], [252, 248, 208]];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let below = (place as usize).min(STOPS.len() - 2);
    mix(STOPS[below], STOPS[below + 1], place - below as f64)
}

/// `share` of the way from one colour to another.
pub fn mix(from: Rgb, to: Rgb, share: f64) -> Rgb {
    [0, 1, 2].map(|i| (f64::from(from[i]) * (1.0 - share) + f64::from(to[i]) * share).round() as u8)
}

pub fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
