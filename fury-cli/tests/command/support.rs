//! Running the command in a folder of its own.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use fury_core::records::RecordWriter;
use fury_core::value::{Graph, Shared};
use fury_core::{Encode, Fury, Value};

/// The binary, unless `FURY_COMMAND` names another installation, such as the Python package's.
pub fn program() -> PathBuf {
    env::var_os("FURY_COMMAND").unwrap_or(env!("CARGO_BIN_EXE_fury").into()).into()
}

/// A file of the repository.
pub fn project_file(path: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)).unwrap()
}

pub fn message(value: impl Into<Value>) -> Vec<u8> {
    Fury::builder().max_depth(usize::MAX).build().unwrap().encode(&value.into()).unwrap()
}

pub fn record_file<T: Encode>(values: impl IntoIterator<Item = T>) -> Vec<u8> {
    let mut file = RecordWriter::new(&Fury::default(), Vec::new());
    values.into_iter().for_each(|value| file.write(&value).unwrap());
    file.finish().unwrap()
}

/// `["a", itself]`.
pub fn cycle() -> Value {
    let list = Graph::new().add();
    list.set(vec![Value::from("a"), list.clone().into()]).unwrap();
    list.into()
}

/// So many lists around a 1.
pub fn nest(depth: usize) -> Value {
    (0..depth).fold(1i64.into(), |inner: Value, _| vec![inner].into())
}

/// A list that holds one list twice, and so on: 2^`depth` leaves if sharing is lost.
pub fn diamonds(depth: usize) -> Value {
    (0..depth).fold(1i64.into(), |inner: Value, _| vec![Shared::new(inner); 2].into())
}

/// An empty folder, named after the test, in which the command runs.
pub struct Folder(PathBuf);

impl Folder {
    pub fn new() -> Self {
        let test = thread::current().name().expect("tests have names").replace("::", "-");
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(test);
        if path.exists() {
            fs::remove_dir_all(&path).unwrap();
        }
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names of its files, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The command with all three streams piped. `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(program());
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.pipe(arguments, [])
    }

    /// Runs the command with `input` as its standard input.
    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        let output = thread::scope(|scope| {
            // The command may well end before it has read everything.
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8(output.stderr).unwrap();
        Outcome { code: output.status.code(), stdout: output.stdout, stderr }
    }
}

#[must_use]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn bytes(self) -> Vec<u8> {
        assert_eq!((self.code, self.stderr.as_str()), (Some(0), ""));
        self.stdout
    }

    /// The output of a run that must have failed with `code`.
    #[track_caller]
    pub fn text_before(self, code: i32) -> String {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        String::from_utf8(self.stdout).unwrap()
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    /// The message of a run that must have failed with `code`.
    #[track_caller]
    pub fn error(self, code: i32) -> String {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        let message = self.stderr.strip_prefix("error: ").expect("errors are labelled").trim_end();
        message.strip_prefix("standard input: ").unwrap_or(message).into()
    }
}
