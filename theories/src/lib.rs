//! Reading, elaborating, printing and checking theory files and traces.
