//! JSON for one value, and JSON Lines for many.

use std::iter;

use super::{Contents, Format, Job};
use crate::failure::{Result, Status};
use crate::input::Input;
use crate::json::{self, Document, JsonOptions, LimitChecker, Reader};
use crate::lines::{Item, Items, Lines};
use crate::output::Output;

/// A line that is not blank, with its number.
type Line = (String, usize);

/// Reads each item of an array as a value of its own.
pub fn split(input: Input, job: &Job) -> Contents<'_> {
    let mut checker = LimitChecker::new(job.codec.limits);
    checker.expect_json_lines();
    let mut reader = Reader::new(job.json, job.codec.limits);
    Contents::Many(Box::new(Items::new(Lines::new(input, checker)).map(move |item| {
        let Item { text, start } = item?;
        reader.read(&Document::parse_at(&text, start)?, job.codec.hint())
    })))
}

pub fn read(input: Input, job: &Job, from: Format) -> Result<Contents<'_>> {
    let mut lines = Lines::new(input, LimitChecker::new(job.codec.limits));
    let mut reader = Reader::new(job.json, job.codec.limits);
    let mut read =
        move |(text, number): Line| reader.read(&Document::parse(&text, number)?, job.codec.hint());
    let mut ahead = Vec::new();
    if from != Format::Jsonl {
        let (mut text, number) = next_line(&mut lines)?.unwrap_or((String::new(), 1));
        // What follows a whole value on a line of its own can only be JSON Lines.
        if from != Format::Json && lines.checker.is_outside_brackets() {
            lines.checker.expect_json_lines();
        }
        let Some(second) = next_line(&mut lines)? else {
            return read((text, number)).map(Contents::One);
        };
        if from == Format::Json || Document::parse(&text, number).is_err() {
            text.extend(iter::repeat_n("\n", second.1 - number).chain([second.0.as_str()]));
            return read((lines.rest_behind(text)?, number)).map(Contents::One);
        }
        ahead = vec![Ok((text, number)), Ok(second)];
    }
    lines.checker.expect_json_lines();
    let hint = "JSON Lines has a whole value on each line, and --from json reads one of many lines";
    let read_line = move |line: Result<Line>| {
        let line = line?;
        let is_opening = line.0.trim_end().ends_with(['[', '{', ',']);
        read(line).map_err(|failure| {
            if is_opening { failure.hinting(Status::Damaged, hint) } else { failure }
        })
    };
    let rest = iter::from_fn(move || next_line(&mut lines).transpose());
    Ok(Contents::Many(Box::new(ahead.into_iter().chain(rest).map(read_line))))
}

fn next_line(lines: &mut Lines) -> Result<Option<Line>> {
    while let Some(line) = lines.next()? {
        if !line.trim_start().is_empty() {
            return Ok(Some((line, lines.number())));
        }
    }
    Ok(None)
}

pub fn write(contents: Contents<'_>, output: &mut Output, job: &Job) -> Result<()> {
    let is_document = matches!(contents, Contents::One(_)) && job.to == Format::Json;
    let options = JsonOptions { pretty: is_document && job.json.pretty, ..job.json };
    for value in contents.into_many() {
        let (value, max_copied) = (value?, job.codec.limits.max_copied_bytes);
        json::write(&value, job.codec.hint(), options, job.is_from_fory.get(), max_copied, output)?;
    }
    Ok(())
}
