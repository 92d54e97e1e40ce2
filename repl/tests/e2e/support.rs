//! A scratch folder in which the binary runs.

use std::fmt;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const COIN: &str = "var x : nat\nprogram flip { {x := 0} [1/2] {x := 1} }\n";
/// A lemma on which [`SLOW_STEP`] would spend far longer than any test waits.
pub const SLOW: &str = "var s, t : nat\nlemma slow: 1 <= wp({while s < 1000000000 \
    { {s := 2 * s + 1} [1/2] {s, t := 3 * s + t, t + 1} }}, 1)\n";
pub const SLOW_STEP: &str = "by (unroll 100000)";

pub struct Folder(TempDir);

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A program that runs in the folder and sees none of the user's settings.
    pub fn program(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).env("HOME", self.0.path());
        command.env("XDG_DATA_HOME", self.path("data")).env("TERM", "xterm");
        command.env_remove("NO_COLOR").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_pgcl"));
        command.args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).unwrap();
        std::io::Seek::rewind(&mut file).unwrap();
        Run::of(self.command(arguments).stdin(Stdio::from(file)))
    }
}

/// Checks a text as the file `T.pthy`.
pub fn check(text: &str, options: &[&str]) -> Run {
    Folder::with(&[("T.pthy", text)]).run(&[&["check", "T.pthy"], options].concat())
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (stdout, stderr) = (text(output.stdout), text(output.stderr));
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self { code: output.status.code().expect("ended by a signal"), stdout, stderr }
    }

    pub fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// `name status` for each line of JSON.
    pub fn verdicts(&self) -> Vec<String> {
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        self.json().iter().map(|it| text(&it["name"]) + " " + &text(&it["status"])).collect()
    }

    #[track_caller]
    pub fn assert_error(&self, part: &str) {
        assert!(self.code == 2 && self.stderr.contains(part), "expected `{part}` in\n{self}");
    }

    #[track_caller]
    pub fn assert_success(&self) {
        assert!(self.code == 0 && self.stderr.is_empty(), "{self}");
    }
}

impl fmt::Display for Run {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}[exit {}]", self.stdout, self.stderr, self.code)
    }
}
