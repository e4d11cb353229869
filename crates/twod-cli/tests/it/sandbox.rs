//! A folder of the test's own, in which the program runs.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;
use twod::{Grid, Symbol};
use twod_io::{Kind, OutputFormat, Page, Raster, Reader};

pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// The path of `name`, whose folder is made.
    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    pub(crate) fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Writes a PGM whose greys are the bytes of the words of `rows`.
    pub(crate) fn grey(&self, name: impl AsRef<Path>, rows: &str) {
        self.write(name, pgm(rows));
    }

    /// Writes cells in the format of the name's extension.
    pub(crate) fn save<T: Symbol>(&self, name: &str, kind: Kind, cells: Grid<T>) {
        self.save_raster(name, Raster::new(kind, cells));
    }

    pub(crate) fn save_raster(&self, name: &str, raster: Raster) {
        let (format, file) = (
            OutputFormat::from_extension(name).unwrap(),
            File::create(self.path(name)).unwrap(),
        );
        Page::from(raster).write(format, file).unwrap();
    }

    /// The first page of a file.
    pub(crate) fn raster(&self, name: &str) -> Raster {
        let mut reader = Reader::open(self.path(name)).unwrap();
        reader.next_page().unwrap().unwrap().into_raster().unwrap()
    }

    /// Copies a file in under a short name.
    pub(crate) fn import(&self, from: impl AsRef<Path>, name: &str) {
        self.write(name, fs::read(from).unwrap());
    }

    /// The names at the top of the folder, in order.
    pub(crate) fn listing(&self) -> Vec<String> {
        let names = fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name());
        let mut names: Vec<_> = names
            .map(|name| name.to_string_lossy().into_owned())
            .collect();
        names.sort();
        names
    }

    pub(crate) fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// `twod` with the words of `line` as its arguments.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = self.program(TWOD);
        command.args(line.split_whitespace());
        command
    }

    pub(crate) fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    pub(crate) fn pipe(&self, line: &str, input: &[u8]) -> Run {
        let mut child = self.command(line).stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // The program may rightly stop reading early.
            scope.spawn(move || drop(stdin.write_all(input)));
            child.wait_with_output().unwrap().into()
        })
    }
}

pub(crate) const TWOD: &str = env!("CARGO_BIN_EXE_twod");

pub(crate) fn pgm(rows: &str) -> Vec<u8> {
    let rows: Vec<_> = rows.split_whitespace().collect();
    format!("P5 {} {} 255\n{}", rows[0].len(), rows.len(), rows.concat()).into_bytes()
}

#[derive(Debug)]
#[must_use]
pub(crate) struct Run {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

/// What the program printed, with Windows' separators of folders as `/`, so that a test expects the
/// same paths everywhere. Escapes that start with `\x` stay.
fn with_slashes(printed: Vec<u8>) -> String {
    let printed = String::from_utf8(printed).unwrap();
    if !cfg!(windows) {
        return printed;
    }
    let lines = printed.split_inclusive('\n').map(|line| {
        if line.starts_with('{') {
            line.replace(r"\\", "/")
        } else {
            line.replace('\\', "/").replace("/x", r"\x")
        }
    });
    lines.collect()
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            stdout: with_slashes(output.stdout),
            stderr: with_slashes(output.stderr),
        }
    }
}

impl Run {
    /// Checks for success with nothing on standard error.
    #[track_caller]
    pub(crate) fn succeeds(self) -> String {
        assert_eq!((self.status, &*self.stderr), (Some(0), ""));
        self.stdout
    }

    /// Checks for status 2 and a message with each of `words`.
    #[track_caller]
    pub(crate) fn fails(self, words: &[&str]) -> String {
        assert_eq!(self.status, Some(2), "{self:?}");
        assert!(
            words.iter().all(|word| self.stderr.contains(word)),
            "{self:?}"
        );
        self.stdout
    }

    /// The lines of a search with spaces for tabs, once its status has been checked against them.
    #[track_caller]
    pub(crate) fn lines(&self) -> Vec<String> {
        assert_eq!(self.status, Some(self.stdout.is_empty().into()), "{self:?}");
        self.stdout
            .lines()
            .map(|line| line.replace('\t', " "))
            .collect()
    }

    /// The lines without their first field.
    #[track_caller]
    pub(crate) fn matches(&self) -> Vec<String> {
        self.lines()
            .iter()
            .map(|line| line.split_once(' ').unwrap().1.to_owned())
            .collect()
    }

    /// `x,y` for each match, between spaces.
    #[track_caller]
    pub(crate) fn places(&self) -> String {
        let place = |line: &String| {
            line.split(' ')
                .skip(2)
                .take(2)
                .collect::<Vec<_>>()
                .join(",")
        };
        self.lines().iter().map(place).collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Vec<Value> {
        self.lines()
            .iter()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    #[track_caller]
    pub(crate) fn statistics(&self) -> Value {
        serde_json::from_str(self.stderr.lines().last().unwrap()).unwrap()
    }
}
