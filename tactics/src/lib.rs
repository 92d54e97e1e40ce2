//! Untrusted proof search: everything here ends in calls to the kernel.
