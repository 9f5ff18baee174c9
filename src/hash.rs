//! SHA-256, in hexadecimal.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use sha2::{Digest, Sha256};

/// The hash of bytes that come in pieces.
#[derive(Clone)]
pub struct RunningHash(Sha256);

impl RunningHash {
    pub fn new(first: &[u8]) -> Self {
        Self(Sha256::new_with_prefix(first))
    }

    pub fn add(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn finish(self) -> String {
        let digits = self.0.finalize().into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
        digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
    }
}

impl io::Write for RunningHash {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn hash_bytes(bytes: &[u8]) -> String {
    RunningHash::new(bytes).finish()
}

/// Hashes all that `reader` holds, and shows each piece to `also`.
pub fn hash_stream(reader: impl Read, mut also: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<String> {
    let (mut reader, mut hasher) = (BufReader::with_capacity(1 << 17, reader), RunningHash::new(&[]));
    loop {
        let bytes = reader.fill_buf()?;
        if bytes.is_empty() {
            return Ok(hasher.finish());
        }
        hasher.add(bytes);
        also(bytes)?;
        let length = bytes.len();
        reader.consume(length);
    }
}

pub fn hash_file(path: &Path) -> io::Result<String> {
    hash_stream(File::open(path)?, |_| Ok(()))
}
