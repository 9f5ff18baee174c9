//! Bytes to text.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// Decodes a whole file as a data file's lines are. The error is a cause for a message.
pub fn decode_text(bytes: &[u8]) -> Result<String, String> {
    let Some(encoding) = declared(bytes, None) else { return Ok(utf8_or_western(bytes).into_owned()) };
    let (text, _, is_malformed) = encoding.decode(bytes);
    if is_malformed { Err(format!("the file is not valid {} text", encoding.name())) } else { Ok(text.into_owned()) }
}

/// A file as UTF-8 with no byte-order mark. What is UTF-8 or undeclared passes through untouched.
pub fn decoded(file: impl Read + 'static, encoding: Option<&'static Encoding>) -> Box<dyn Read> {
    let other = encoding.filter(|&encoding| encoding != UTF_8);
    Box::new(DecodeReaderBytesBuilder::new().encoding(other).utf8_passthru(true).strip_bom(true).build(file))
}

/// The encoding of a file that has this `start`, if its byte-order mark or the study says.
pub fn declared(start: &[u8], named: Option<&'static Encoding>) -> Option<&'static Encoding> {
    Encoding::for_bom(start).map(|(encoding, _)| encoding).or(named).or_else(|| unmarked_utf16(start))
}

// What follows stays only so that released studies read their files as they always have. A statistical detector
// cannot replace it: chardetng takes `µm` for Big5 and `entraînement` for Windows-1250.

/// Undeclared text that is not UTF-8 is Windows-1252.
pub fn utf8_or_western(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// Such text is refused where it has more accented letters in a row than Western words do.
pub fn looks_garbled(text: &str) -> bool {
    text.split(|letter: char| letter.is_ascii()).any(|run| run.chars().count() >= 4)
}

/// In UTF-16 with no byte-order mark, every other byte of digits and Latin letters is 0.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let start = &start[..start.len().min(512)];
    let zeros = |first: usize| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |these: usize, those: usize| these > start.len() / 4 && those <= these / 8;
    mostly(zeros(1), zeros(0)).then_some(UTF_16LE).or(mostly(zeros(0), zeros(1)).then_some(UTF_16BE))
}

/// An encoding by its standard label, or by Python's or Windows's name for it.
pub fn named(label: &str) -> Option<&'static Encoding> {
    let standard = match label.to_lowercase().replace(['-', '_', ' '], "").as_str() {
        "utf8sig" | "utf8bom" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        "latin1" | "ansi" => "windows-1252",
        "macroman" => "macintosh",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        _ => label,
    };
    Encoding::for_label_no_replacement(standard.as_bytes())
}
