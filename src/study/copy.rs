//! Makes a run's copy of an input, without holding the run up for longer than it must.

use std::fs::File;
use std::io::{self, Read, Take, Write};
use std::panic::resume_unwind;
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::thread::{self, JoinHandle};

use crate::hash::hash_stream;

/// Below this a thread of its own costs more than it saves.
const LARGE_FILE: u64 = 16 << 20;

/// A copy on its way to the disk. The system tells of a failed write only once, so this must be waited for.
#[derive(Debug)]
pub struct Flush(JoinHandle<io::Result<()>>);

impl Flush {
    pub fn wait(self) -> io::Result<()> {
        self.0.join().unwrap_or_else(|panic| resume_unwind(panic))
    }
}

/// Returns the copy's hash. A large copy goes to the disk while the run computes.
pub fn copy_and_hash(original: File, to: &Path) -> io::Result<(String, Option<Flush>)> {
    let (mut copy, is_large) = (File::create(to)?, original.metadata()?.len() >= LARGE_FILE);
    let sha256 = if is_large && rayon::current_num_threads() > 1 {
        copy_ahead_of_hashing(&original, &mut copy, File::open(to)?)?
    } else {
        hash_stream(original, |bytes| copy.write_all(bytes))?
    };
    let flush = is_large.then(|| thread::Builder::new().spawn(move || copy.sync_all())).transpose()?;
    Ok((sha256, flush.map(Flush)))
}

/// It is the copy that is hashed, through `reader`, since the original could change.
///
/// Not with rayon: a thread that waited here could take up a case that waits for this very file.
fn copy_ahead_of_hashing(original: &File, copy: &mut File, reader: File) -> io::Result<String> {
    const PIECE: u64 = 2 << 20;
    thread::scope(|scope| {
        let (sender, lengths) = channel();
        let write = move || loop {
            let length = io::copy(&mut original.take(PIECE), copy)?;
            if length == 0 || sender.send(length).is_err() {
                return io::Result::Ok(());
            }
        };
        let writer = thread::Builder::new().spawn_scoped(scope, write)?;
        let sha256 = hash_stream(Follower { file: reader.take(0), lengths }, |_| Ok(()));
        writer.join().unwrap_or_else(|panic| resume_unwind(panic)).and(sha256)
    })
}

/// Reads a file as far as it has been written.
struct Follower {
    file: Take<File>,
    /// Of each piece that is added, until the file is whole.
    lengths: Receiver<u64>,
}

impl Read for Follower {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.file.limit() == 0 {
            self.file.set_limit(self.lengths.recv().unwrap_or(0));
        }
        self.file.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::hash::hash_bytes;

    #[test]
    fn a_large_copy_is_whole_on_any_number_of_threads() {
        let folder = tempfile::tempdir().unwrap();
        let (from, to) = (folder.path().join("from"), folder.path().join("to"));
        let bytes: Vec<u8> = (0..LARGE_FILE + 7).map(|at| (at % 251) as u8).collect();
        fs::write(&from, &bytes).unwrap();
        for threads in [1, 2] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let (sha256, flush) = pool.install(|| copy_and_hash(File::open(&from).unwrap(), &to)).unwrap();
            flush.unwrap().wait().unwrap();
            assert!(sha256 == hash_bytes(&bytes) && fs::read(&to).unwrap() == bytes);
        }
    }

    #[test]
    fn a_failed_write_is_reported_with_its_own_cause() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, vec![0; 4 << 20]).unwrap();
        let read_only = || File::open(&file).unwrap();
        let error = copy_ahead_of_hashing(&read_only(), &mut read_only(), read_only()).unwrap_err();
        assert!(error.raw_os_error().is_some(), "{error}");
    }
}
