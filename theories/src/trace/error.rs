//! Why a trace could not be written or replayed.

use super::format::VERSION;

/// Why a trace could not be written or replayed. The message leaves out the trace's path.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A theorem comes from a store that does not keep steps.
    #[error("the proof was not recorded")]
    NotRecorded,
    /// The first line is not that of a trace.
    #[error("this is not a proof trace; `pgcl check --trace FILE` writes one")]
    NotATrace,
    /// The trace has a format version that this release does not know.
    #[error("the trace has format version {0}, but this release reads only version {VERSION}")]
    Version(u64),
    /// The end marker is missing.
    #[error("the trace is cut short after step {steps}, at line {line}")]
    #[non_exhaustive]
    Cut {
        /// The last line, counted from 1.
        line: usize,
        /// The number of complete steps.
        steps: usize,
    },
    /// A line is malformed, is refused by the kernel or exceeds a limit.
    #[error("line {line}, {record}: {reason}")]
    #[non_exhaustive]
    Refused {
        /// The line, counted from 1.
        line: usize,
        /// What stands there, such as `step 12 (wp_scale)`.
        record: String,
        /// What is wrong with it.
        reason: String,
    },
}

/// The result of reading a part of a record. The error says what is wrong, and the caller says where.
pub(super) type Checked<T> = Result<T, String>;
