//! Dense pictures, which as shapes would be too many: a PNG with a palette, in a `data:` URL.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};

use super::colour::Rgb;

pub struct Raster {
    /// At least 1.
    pub width: usize,
    /// Row by row, as places in the palette.
    pub pixels: Vec<u8>,
    /// At most 256 colours.
    pub palette: Vec<Rgb>,
}

impl Raster {
    pub(super) fn url(&self) -> String {
        const NO_FILTER: &[u8] = &[0];
        const EIGHT_BIT_PALETTE: &[u8] = &[8, 3, 0, 0, 0];
        let lines: Vec<&[u8]> =
            self.pixels.chunks(self.width).flat_map(|row| [NO_FILTER, row]).collect();
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        let data = encoder.write_all(&lines.concat()).and_then(|()| encoder.finish());
        let [width, height] =
            [self.width, self.pixels.len() / self.width].map(|side| (side as u32).to_be_bytes());

        let mut png = b"\x89PNG\r\n\x1a\n".to_vec();
        for (name, content) in [
            (b"IHDR", [&width, &height, EIGHT_BIT_PALETTE].concat()),
            (b"PLTE", self.palette.concat()),
            (b"IDAT", data.expect("a Vec takes any write")),
            (b"IEND", Vec::new()),
        ] {
            let mut checksum = Crc::new();
            checksum.update(name);
            checksum.update(&content);
            let length = (content.len() as u32).to_be_bytes();
            png.extend([&length, name, &content[..], &checksum.sum().to_be_bytes()].concat());
        }
        format!("data:image/png;base64,{}", STANDARD.encode(png))
    }
}
