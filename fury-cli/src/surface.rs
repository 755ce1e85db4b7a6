//! Compares the arguments and the exit codes with their listing, which scripts rely on.

use std::path::Path;
use std::{env, fs};

use clap::builder::PossibleValue;
use clap::{Arg, Command, CommandFactory, ValueEnum};

use crate::Arguments;
use crate::failure::Status;

const LISTING: &str = "spec-tests/surface/command.txt";

/// The command and all its subcommands, apart from those of `help`, which repeat the others.
fn commands() -> Vec<Command> {
    let mut root = Arguments::command();
    root.build();
    let (mut pending, mut commands) = (vec![root], Vec::new());
    while let Some(command) = pending.pop() {
        pending.extend(command.get_subcommands().filter(|_| command.get_name() != "help").cloned());
        commands.push(command);
    }
    commands.sort_by_key(path);
    commands
}

fn path(command: &Command) -> String {
    command.get_bin_name().expect("the command is built").to_owned()
}

fn describe(command: &Command, argument: &Arg) -> String {
    let values = argument.get_possible_values();
    let values = values.iter().flat_map(PossibleValue::get_name_and_aliases).map(String::from);
    let defaults = argument.get_default_values().iter().map(|value| value.display().to_string());
    let shorts = argument.get_short_and_visible_aliases().into_iter().flatten();
    let longs = argument.get_all_aliases().into_iter().flatten();
    let aliases =
        shorts.map(|short| format!("-{short}")).chain(longs.map(|long| format!("--{long}")));
    let excluded = command.get_arg_conflicts_with(argument).into_iter().map(Arg::to_string);
    let lists: [(_, Vec<_>); _] = [
        ("position", argument.get_index().iter().map(usize::to_string).collect()),
        ("also", aliases.collect()),
        ("values", values.collect()),
        ("default", defaults.filter(|_| argument.get_action().takes_values()).collect()),
        ("excludes", excluded.collect()),
    ];
    let lists = lists.iter().filter(|(_, items)| !items.is_empty());
    let marks = [
        ("required", argument.is_required_set()),
        ("repeats", matches!(argument.get_action(), clap::ArgAction::Append)),
    ];
    let marks = marks.iter().filter(|(_, holds)| *holds).map(|(mark, _)| format!("; {mark}"));
    let facts = lists.map(|(label, items)| format!("; {label} {}", items.join(", "))).chain(marks);
    format!("{} {argument}{}", path(command), String::from_iter(facts))
}

/// Each line says all about one thing, so a change shows as the lines that come and go.
fn listing() -> Vec<String> {
    let mut lines = Vec::new();
    for command in commands() {
        let aliases = command.get_all_aliases().map(|alias| format!("; also {alias}"));
        lines.push(path(&command) + &String::from_iter(aliases));
        lines.extend(command.get_arguments().map(|argument| describe(&command, argument)));
    }
    let codes = Status::value_variants().iter();
    lines.extend(codes.map(|status| format!("exit code {}: {status:?}", *status as u8)));
    lines
}

#[test]
fn the_arguments_and_exit_codes_are_those_of_the_listing() {
    let (file, found) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(LISTING), listing());
    if env::var_os("FURY_UPDATE_SURFACE").is_some_and(|value| value == "1") {
        fs::write(&file, found.join("\n") + "\n").unwrap();
    }
    let listed = Vec::from_iter(fs::read_to_string(file).unwrap().lines().map(String::from));
    let only = |sign, own: &[String], other: &[String]| -> String {
        let lines = own.iter().filter(|line| !other.contains(line));
        lines.map(|line| format!("{sign} {line}\n")).collect()
    };
    let diff = only('-', &listed, &found) + &only('+', &found, &listed);
    assert!(
        diff.is_empty(),
        "the command differs from {LISTING}:\n{diff}\
         What goes may break scripts. If this is meant, run with FURY_UPDATE_SURFACE=1."
    );
}

#[test]
fn every_argument_has_its_help() {
    for command in commands() {
        assert!(command.get_about().is_some(), "{}", path(&command));
        for argument in command.get_arguments() {
            assert!(argument.get_help().is_some(), "{} {argument}", path(&command));
        }
    }
}
