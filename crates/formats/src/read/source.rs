//! From a path to plain text: opening, decompression and UTF-16, each recognised by content.

mod utf16;
mod zstd;

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

use self::{utf16::Utf16, zstd::Zstd};
use super::lines::WINDOW;
use crate::ReadError;
use crate::error::{Place, Problem};

pub type Bytes<'a> = Box<dyn Read + Send + 'a>;

/// Control-Z, with which old DOS tools end a file.
pub const END_OF_FILE_MARK: u8 = 0x1a;
/// Enough to reach the signature of a tar archive.
const HEAD: u64 = 512;
/// Layers of compression to undo. Browsers sometimes gzip a download a second time.
const MAX_LAYERS: usize = 3;
/// Memory for the xz decoder: twice what `xz -9` needs, and near the limit of the zstd decoder.
const MAX_XZ_KIB: u32 = 130 << 10;

/// What messages call `path`, and its bytes.
pub fn open(path: &Path) -> Result<(String, Bytes<'static>), ReadError> {
    if path == Path::new("-") {
        return Ok(("standard input".to_owned(), Box::new(io::stdin())));
    }
    let file = path.display().to_string();
    match File::open(path) {
        Ok(_) if path.is_dir() => Err(Place::file(&file).error(Problem::Directory)),
        Ok(bytes) => Ok((file, Box::new(bytes))),
        Err(error) => Err(Place::file(&file).error(Problem::Open(error))),
    }
}

/// The text in `bytes`, in an encoding that extends ASCII.
pub fn decode(mut bytes: Bytes<'_>) -> Result<Bytes<'_>, Problem> {
    for _ in 0..=MAX_LAYERS {
        let mut head = Vec::with_capacity(HEAD as usize);
        bytes.by_ref().take(HEAD).read_to_end(&mut head)?;
        let whole = Cursor::new(head.clone()).chain(bytes);
        let buffered = |bytes| BufReader::with_capacity(WINDOW, bytes);
        bytes = match head[..] {
            [0x1f, 0x8b, ..] => archive("gzip", flate2::read::MultiGzDecoder::new(whole)),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => {
                archive("bzip2", bzip2::read::MultiBzDecoder::new(whole))
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => archive(
                "xz",
                lzma_rust2::XzReader::new_mem_limit(buffered(whole), true, MAX_XZ_KIB),
            ),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                archive("zstd", Zstd::new(buffered(whole)))
            }
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return Err(Problem::WrongKind { kind: "UTF-32 text", remedy: "save it as UTF-8" });
            }
            [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0xff, 0, ..] => {
                return Ok(Box::new(Utf16::new(whole, u16::from_le_bytes)));
            }
            [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0xff, ..] => {
                return Ok(Box::new(Utf16::new(whole, u16::from_be_bytes)));
            }
            _ => return not_plain_text(&head).map_or(Ok(Box::new(whole)), Err),
        };
    }
    Err(Problem::WrongKind { kind: "compressed many times over", remedy: "unpack it first" })
}

fn not_plain_text(head: &[u8]) -> Option<Problem> {
    const SAVE: &str = "save the sequences as plain text in FASTA format";
    let has = |mark: &[u8]| memchr::memmem::find(head, mark).is_some();
    let starts =
        |mark: &[u8]| head.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark));
    let (kind, remedy) = match head {
        _ if starts(b"%PDF") => ("a PDF document", SAVE),
        _ if starts(b"{\\rtf") => ("a rich-text (RTF) document", SAVE),
        _ if starts(b"<!doctype html") || starts(b"<html") => {
            ("a web page", "download the sequence file itself")
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("a Word or Excel document", SAVE),
        [b'P', b'K', 3, 4, ..] if has(b"[Content_Types]") || has(b"word/") => {
            ("a Word or Excel document", SAVE)
        }
        [b'P', b'K', 3, 4, ..] => {
            ("a zip archive, or a Word document", "unpack it, or save it as plain text")
        }
        [0x89, b'H', b'D', b'F', ..] => ("an HDF5 file", "give the sequence file instead"),
        [b'B', b'A', b'M', 1, ..] => ("a BAM file", "convert it with samtools fasta"),
        _ if head.contains(&0) && has(b"ustar") => ("a tar archive", "unpack it first"),
        _ if head.contains(&0) => ("binary data, not text (it has a NUL byte)", SAVE),
        _ => return None,
    };
    Some(Problem::WrongKind { kind, remedy })
}

/// A decompressor whose errors say what they mean for the user.
struct Archive<R> {
    kind: &'static str,
    decoder: R,
}

fn archive<'a>(kind: &'static str, decoder: impl Read + Send + 'a) -> Bytes<'a> {
    Box::new(Archive { kind, decoder })
}

impl<R: Read> Read for Archive<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| {
            let kind = self.kind;
            let message =
                format!("the {kind} data is cut off or damaged ({error}); fetch the file again");
            io::Error::new(error.kind(), message)
        })
    }
}
