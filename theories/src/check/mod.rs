//! Checks files: the options, the theories read so far, and the threads that do the work.

mod batch;
mod files;
mod monitor;
mod report;
mod threads;

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pgcl_kernel::Store;

use crate::diagnostic::{Diagnostic, Result};
use crate::session::{Command, Obligation, Origin, Session, Theory, Version};
use crate::source::Source;
use crate::{PgclOptions, pgcl_to_theory};
pub use files::find_files;
pub(crate) use files::has_extension;
pub(crate) use monitor::Monitor;
pub use report::{Counterexample, Failure, Report, Status};
pub use threads::with_large_stack;

/// How to check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The time allowed for each lemma, and in a [`Session`] for each command. 30 s by default.
    pub timeout: Duration,
    /// The bytes of memory in use by the process at which searches are stopped. 2 GB by default.
    pub memory_limit: usize,
    /// How many lemmas to check at once. By default one per core.
    pub jobs: Option<NonZeroUsize>,
    /// Whether theorems keep their steps, which traces and trees need.
    pub record: bool,
    /// The columns that printed terms are wrapped to. By default they are not wrapped.
    pub width: usize,
    /// What to prove about `.pgcl` files, in place of what their first line says.
    pub claim: PgclOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(30),
            memory_limit: 2048 << 20,
            jobs: None,
            record: false,
            width: usize::MAX,
            claim: PgclOptions::default(),
        }
    }
}

/// News from [`Checker::check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// The next lemma in file order has its verdict.
    Lemma(Box<Report>),
    /// A file cannot be read or is ill-formed, or a named fact cannot be derived.
    Error(Diagnostic),
    /// Some work is done, maybe out of order.
    Progress {
        /// The lemmas and named facts that are settled.
        done: usize,
        /// Those in the files read so far.
        total: usize,
    },
}

/// Checks files and starts sessions. It reads each file once, and its clones share all they know.
///
/// ```
/// use pgcl_theories::{Checker, Command, Options, Response, Source, Status};
///
/// let text = "var x : nat  lemma coin: wp({{x := 0} [1/2] {x := 1}}, x) = 1/2 by auto";
/// let mut session = Checker::new(Options::default()).session();
/// for command in Command::parse(&Source::new("example", text))? {
///     if let Response::Finished(report) = session.execute(&command)? {
///         assert_eq!(report.status, Status::Proved);
///     }
/// }
/// assert_eq!(session.open_lemma(), None);
/// # Ok::<(), pgcl_theories::Diagnostic>(())
/// ```
#[derive(Clone)]
pub struct Checker(Arc<Shared>);

struct Shared {
    options: Options,
    store: Store,
    monitor: Arc<Monitor>,
    theories: Mutex<HashMap<Origin, Arc<Planned>>>,
}

/// A theory that has been read without error. Its proofs run when they are first needed.
pub(crate) struct Planned {
    pub(crate) theory: Theory,
    pub(crate) version: Version,
    pub(crate) obligations: Vec<Obligation>,
}

impl Checker {
    /// A checker that has read nothing yet.
    pub fn new(options: Options) -> Self {
        Self(Arc::new(Shared {
            store: if options.record { Store::recording() } else { Store::new() },
            monitor: Monitor::new(options.timeout, options.memory_limit),
            theories: Mutex::default(),
            options,
        }))
    }

    /// Checks files and the folders that hold them, on as many threads as the options allow.
    ///
    /// Lemmas and errors reach `listen` in file order. If it breaks, the checker is interrupted.
    pub fn check(&self, paths: &[PathBuf], mut listen: impl FnMut(Event) -> ControlFlow<()>) {
        batch::run(self, find_files(paths), &mut listen);
    }

    /// A session in which nothing is declared.
    pub fn session(&self) -> Session {
        Session::new(self)
    }

    /// A session at the end of a file. The file's proofs run only when their lemmas are used.
    pub fn open(&self, file: &Path) -> Result<Session> {
        let planned = self.plan(&Origin::File(file.to_owned()), &[])?;
        Ok(Session::after(self, planned.theory.clone()))
    }

    /// The commands of a theory file, or those that a `.pgcl` file stands for.
    pub fn read(&self, file: &Path) -> Result<Vec<Command>> {
        let mut source = Source::read(file)?;
        if has_extension(file, "pgcl") {
            let name = format!("{} as a theory", source.name());
            source = Source::new(name, &pgcl_to_theory(&source, &self.options().claim)?);
        }
        Command::parse_in(&source, Some(file.parent().unwrap_or(Path::new(""))))
    }

    /// Stops every search, now and until [`Self::resume`]. Any thread may call it.
    pub fn interrupt(&self) {
        self.0.monitor.interrupt();
    }

    /// Lets searches run again after [`Self::interrupt`].
    pub fn resume(&self) {
        self.0.monitor.resume();
    }

    /// Whether searches are being stopped.
    pub fn is_interrupted(&self) -> bool {
        self.0.monitor.is_interrupted()
    }

    pub(crate) fn options(&self) -> &Options {
        &self.0.options
    }

    pub(crate) fn store(&self) -> &Store {
        &self.0.store
    }

    pub(crate) fn monitor(&self) -> &Arc<Monitor> {
        &self.0.monitor
    }

    fn obligations(&self, file: &Path) -> Result<Vec<Obligation>> {
        Ok(self.plan(&Origin::File(file.to_owned()), &[])?.obligations.clone())
    }

    /// Forgets the theories that have been read, but for those to `keep`.
    pub(crate) fn retain(&self, keep: impl Fn(&Planned) -> bool) {
        self.theories().retain(|_, planned| keep(planned));
    }

    fn theories(&self) -> MutexGuard<'_, HashMap<Origin, Arc<Planned>>> {
        self.0.theories.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The theory from `origin`, which is read for the sake of `importers` unless it is known.
    pub(crate) fn plan(&self, origin: &Origin, importers: &[Origin]) -> Result<Arc<Planned>> {
        if let Some(known) = self.theories().get(origin) {
            return Ok(known.clone());
        }
        let planned = Arc::new(Session::plan_theory(self, origin, importers)?);
        // Of two threads that read one file at once, the later adopts what the earlier made.
        Ok(self.theories().entry(origin.clone()).or_insert(planned).clone())
    }
}
