//! The examples in `docs/cli.md` are what the command does.

use std::env;
use std::process::Command;

use crate::support::{Folder, program, project_file};

#[test]
fn the_manual_shows_real_output() {
    let (folder, manual) = (Folder::new(), String::from_utf8(project_file("docs/cli.md")).unwrap());
    let path = format!("{}:{}", program().parent().unwrap().display(), env::var("PATH").unwrap());
    let blocks = manual.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(examples.len() > 10);
    for example in examples {
        let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
        // The manual brings its own inputs.
        if let Some(name) = line.strip_prefix("cat ").filter(|name| !folder.path(name).exists()) {
            folder.write(name, shown);
        }
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("exec 2>&1; {line}")])
            .env("PATH", &path)
            .current_dir(folder.path(""));
        let output = String::from_utf8(shell.output().unwrap().stdout).unwrap();
        assert!(output.trim_end() == shown, "$ {line}\n{output}");
    }
}
