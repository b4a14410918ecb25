//! A file that a server is loading.

use std::ffi::c_int;
use std::fs::File;
use std::io::{Seek, Write};
use std::os::fd::{AsRawFd, FromRawFd};

thread_local! {
    static TEMPORARY: *mut libc::FILE = unsafe { libc::tmpfile() };
}

/// The bytes that this thread has read from any file, as Linux counts them.
fn bytes_read() -> Option<usize> {
    let counts = cfg!(target_os = "linux").then(|| std::fs::read_to_string("/proc/thread-self/io"));
    counts.map(|text| text.unwrap().split_whitespace().nth(1).unwrap().parse().unwrap())
}

/// Calls `work` with a file of these bytes. Panics if that allocates, moves the file, or reads it more
/// than three times over, which with the server's own reading would be more than four.
pub fn with_file(bytes: &[u8], work: impl FnOnce(c_int)) {
    /// Asking Linux for its count reads no more bytes than this.
    const COUNTING: usize = 200;

    let mut file =
        unsafe { File::from_raw_fd(libc::dup(libc::fileno(TEMPORARY.with(|file| *file)))) };
    file.set_len(0).and_then(|()| file.rewind()).and_then(|()| file.write_all(bytes)).unwrap();
    let (held, before) = (super::memory::HELD.get(), bytes_read());
    work(file.as_raw_fd());
    let read = bytes_read().zip(before).map_or(0, |(after, before)| after - before);
    assert!(read <= 3 * bytes.len() + COUNTING, "read {read} bytes of {}", bytes.len());
    assert_eq!(
        (super::memory::HELD.get(), file.stream_position().unwrap()),
        (held, bytes.len() as u64)
    );
}
