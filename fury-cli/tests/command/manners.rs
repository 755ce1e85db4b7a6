//! What people expect of any command.

use crate::support::Folder;

#[test]
fn completions_name_the_subcommands() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(Folder::new().run(&format!("completions {shell}")).text().contains("convert"));
    }
}

#[test]
fn a_failed_conversion_leaves_the_old_output() {
    let folder = Folder::new();
    folder.write("out", "old");
    let error = folder.pipe("convert --to fury -o out", [0x06, 0xff, 0x0c, 0x0a]).error(4);
    assert!(error.starts_with("standard input: "), "{error}");
    assert_eq!((folder.read("out"), folder.names()), (b"old".to_vec(), vec!["out".to_owned()]));
}
