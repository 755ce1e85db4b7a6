//! What people expect of any command.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::fd::FromRawFd;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;
use std::ptr;

use crate::support::{Folder, cycle, message, record_file};

#[test]
fn each_help_has_examples() {
    let folder = Folder::new();
    for command in ["", "inspect", "convert", "check", "schema", "schema diff", "completions"] {
        let help = folder.run(&format!("{command} --help")).text();
        assert!(help.contains("Usage: fury") && help.contains("Examples:\n  "), "{help}");
    }
    assert_eq!(folder.run("--version").text(), format!("fury {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn completions_name_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(Folder::new().run(&format!("completions {shell}")).text().contains("max-depth"));
    }
}

#[test]
fn wrong_arguments_and_missing_files_have_their_exit_codes() {
    let folder = Folder::new();
    folder.run("inspect --bytes --dot").error(2);
    folder.pipe("convert --to fory --mode key-value", "1").error(2);
    assert!(folder.run("check absent").error(3).starts_with("cannot read absent: "));
    assert!(
        folder.pipe("convert --to fury -o a/b", "1").error(3).starts_with("cannot write a/b: ")
    );
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::new();
    folder.write("log", record_file(0..10_000));
    for arguments in [
        "inspect --all log",
        "inspect --bytes log",
        "convert --to fory log",
        "convert --to json log",
        "check log",
        "completions bash",
        "--help",
    ] {
        let (_, closed) = io::pipe().unwrap();
        let output = folder.command(arguments).stdout(closed).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{arguments}");
    }
}

#[test]
fn a_failed_conversion_leaves_the_old_output() {
    let folder = Folder::new();
    folder.write("out", "old");
    folder.pipe("convert --to fury -o out", "1\n".repeat(10_000) + "?").error(4);
    assert_eq!((folder.read("out"), folder.names()), (b"old".to_vec(), vec!["out".to_owned()]));
}

#[test]
fn a_file_can_replace_itself_and_keeps_its_links_and_permissions() {
    let folder = Folder::new();
    folder.write("data", "[1]");
    fs::set_permissions(folder.path("data"), Permissions::from_mode(0o600)).unwrap();
    symlink("data", folder.path("link")).unwrap();
    folder.run("convert --to fury link -o link").bytes();
    assert_eq!(folder.read("data"), message(vec![1i64]));
    assert_eq!(fs::metadata(folder.path("data")).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(folder.names(), ["data", "link"]);
}

#[test]
fn a_signal_ends_the_command_at_once_and_leaves_no_file() {
    let folder = Folder::new();
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let mut command = folder.command("convert --to fury -o out");
        // SAFETY: `signal` is async-signal-safe. Tests that run in the background ignore SIGINT.
        unsafe {
            command.pre_exec(move || {
                libc::signal(signal, libc::SIG_DFL);
                Ok(())
            })
        };
        let mut child = command.spawn().unwrap();
        // More than a pipe holds, so the command is at work when this returns.
        let mut input = child.stdin.take().unwrap();
        input.write_all(format!("1\n2\n{}", " ".repeat(2 << 20)).as_bytes()).unwrap();
        assert_eq!(folder.names().len(), 1);
        // SAFETY: it takes no pointers, and the process is our child.
        unsafe { libc::kill(child.id() as i32, signal) };
        drop(input);
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.signal(), &output.stderr[..]), (Some(signal), &b""[..]));
        assert_eq!(folder.names(), [""; 0]);
    }
}

/// What a terminal is sent by `command`, which `attach` has given it to.
fn on_terminal(
    mut command: Command,
    attach: impl Fn(&mut Command, File) -> &mut Command,
) -> String {
    let (mut outer, mut inner) = (0, 0);
    // SAFETY: the other arguments may be null, and nothing else owns the two new descriptors.
    let (mut screen, terminal) = unsafe {
        assert_eq!(
            libc::openpty(
                &mut outer,
                &mut inner,
                ptr::null_mut(),
                ptr::null_mut(),
                ptr::null_mut()
            ),
            0
        );
        (File::from_raw_fd(outer), File::from_raw_fd(inner))
    };
    let mut last_word = terminal.try_clone().unwrap();
    attach(&mut command, terminal).env("TERM", "xterm").output().unwrap();
    last_word.write_all(b"\0").unwrap();
    let bytes = io::BufReader::new(&mut screen).bytes().map(Result::unwrap);
    String::from_utf8(bytes.take_while(|byte| *byte != 0).collect()).unwrap()
}

#[test]
fn colour_is_for_a_terminal_that_does_not_refuse_it() {
    let folder = Folder::new();
    folder.write("data", message(cycle()));
    let shown = |no_colour| {
        let mut command = folder.command("inspect data");
        command.env("NO_COLOR", no_colour);
        on_terminal(command, Command::stdout)
    };
    assert!(shown("").contains("\u{1b}[35m*1"));
    assert_eq!(shown("1").replace('\r', ""), folder.run("inspect data").text());
}

#[test]
fn progress_is_for_a_terminal() {
    let folder = Folder::new();
    folder.write("large", message("x".repeat(2 << 20)));
    assert!(on_terminal(folder.command("check large"), Command::stderr).contains("of 2.00 MiB"));
    folder.run("check large").bytes();
}

#[test]
fn a_terminal_gets_no_binary_and_is_not_waited_for() {
    let folder = Folder::new();
    folder.write("data", "1");
    assert_eq!(on_terminal(folder.command("convert --to fury data"), Command::stdout), "");
    let waiting = on_terminal(folder.command("check"), |command, terminal| {
        command.stdin(terminal.try_clone().unwrap()).stderr(terminal)
    });
    assert!(waiting.contains("name a file"), "{waiting}");
}
