//! The limits that are checked while JSON text is read, before any of it is parsed.

use fury_core::__private::Limits;

use crate::failure::{Failure, Status};

/// The brackets that one level of a value can take, as in `{"$fury.id": 1, "value": {"$fury.map": [[`.
const BRACKETS_PER_LEVEL: usize = 4;
/// The brackets of the deepest form that does not count as a level: a sparse tensor that holds a
/// NaN.
const BRACKETS_OF_A_LEAF: usize = 8;
/// How much longer than its record a line may be: `false,` or `\u0000` stands for one byte.
const TEXT_PER_BYTE: usize = 8;
/// What a line may have on top of that, for white space and the keys of forms.
const FREE_TEXT: usize = 64 << 10;

/// Refuses text that is certain to nest too deep, and a line that is too long for a record.
pub struct LimitChecker {
    limits: Limits,
    is_json_lines: bool,
    /// The number of open brackets.
    depth: usize,
    /// The code units of the current line so far.
    len: usize,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Outside,
    InString,
    AfterBackslash,
}

impl LimitChecker {
    pub fn new(limits: Limits) -> Self {
        Self { limits, is_json_lines: false, depth: 0, len: 0, state: State::Outside }
    }

    pub fn is_outside_brackets(&self) -> bool {
        self.depth == 0
    }

    /// Whether it is outside all brackets and strings.
    pub fn is_outside_values(&self) -> bool {
        self.depth == 0 && matches!(self.state, State::Outside)
    }

    /// From now on each line is a record.
    pub fn expect_json_lines(&mut self) {
        self.is_json_lines = true;
    }

    pub fn start_line(&mut self) {
        (self.len, self.state) = (0, State::Outside);
        if self.is_json_lines {
            self.depth = 0;
        }
    }

    /// Takes the next code units of the current line.
    pub fn admit(&mut self, units: impl ExactSizeIterator<Item = u32>) -> Result<(), Failure> {
        let Limits { max_depth, max_frame_bytes, .. } = self.limits;
        let most = max_depth.saturating_mul(BRACKETS_PER_LEVEL).saturating_add(BRACKETS_OF_A_LEAF);
        self.len += units.len();
        for unit in units {
            match (self.state, u8::try_from(unit)) {
                (State::Outside, Ok(b'[' | b'{')) if self.depth == most => {
                    return Err(too_deep(max_depth));
                }
                (State::Outside, Ok(b'[' | b'{')) => self.depth += 1,
                (State::Outside, Ok(b']' | b'}')) => self.depth = self.depth.saturating_sub(1),
                (State::Outside, Ok(b'"')) | (State::AfterBackslash, _) => {
                    self.state = State::InString;
                }
                (State::InString, Ok(b'"')) => self.state = State::Outside,
                (State::InString, Ok(b'\\')) => self.state = State::AfterBackslash,
                _ => {}
            }
        }
        let longest = max_frame_bytes.saturating_mul(TEXT_PER_BYTE).saturating_add(FREE_TEXT);
        if self.is_json_lines && self.len > longest {
            let message = format!(
                "the line is too long for a record of --max-frame-bytes = {max_frame_bytes}"
            );
            return Err(Failure::new(Status::Limit, message));
        }
        Ok(())
    }
}

pub fn too_deep(max_depth: usize) -> Failure {
    let message = format!("the value nests deeper than {max_depth} levels; raise --max-depth");
    Failure::new(Status::Limit, message)
}
