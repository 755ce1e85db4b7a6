//! Whether the types of one schema can read the data of another.
//!
//! Types and fields are matched by the decoder's own rules. Scalars are compared by converting the
//! extreme values of their range.

mod cycles;
mod named;
mod places;
mod scalars;

use std::fmt;
use std::marker::PhantomData;

use hashbrown::HashSet;

use super::Schema;
use crate::codec::Fury;
use crate::format::{ForyFormat, FuryFormat, WireFormat};
use crate::schema::{Category, Definition, Format, Kind, Model, Node, Settings, TypeKey};

/// Whether a reader gets the values that a writer wrote. The worse verdict is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// Every value is read.
    Always,
    /// Some values are read, and the others give an error.
    IfValuesFit,
    /// A value at this place gives an error, or may be read as another value.
    Never,
}

impl Verdict {
    /// The worst verdict among `findings`.
    pub fn of(findings: &[Finding]) -> Self {
        findings.iter().map(|finding| finding.verdict).max().unwrap_or(Verdict::Always)
    }
}

/// One reason for which data may not be read, as [`Schema::reading`] lists them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Finding {
    /// The place, such as `Order.lines[]`.
    pub path: String,
    /// [`Verdict::IfValuesFit`] or [`Verdict::Never`].
    pub verdict: Verdict,
    /// What differs.
    pub reason: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.path, self.reason)
    }
}

impl Schema {
    /// All that keeps these types from reading what those of `writer` write, in the format and mode
    /// of `codec` and with its tracking.
    ///
    /// The roots are compared, and the types of one identity. Unless both schemas have a root, the
    /// types of one name are too.
    ///
    /// ```
    /// use fury_core::{Encode, Fury, Schema, Verdict};
    ///
    /// #[derive(Encode)]
    /// struct Old { count: u64 }
    ///
    /// #[derive(Encode)]
    /// struct New { count: u8 }
    ///
    /// let (old, new, fury) = (Schema::of::<Old>()?, Schema::of::<New>()?, Fury::default());
    /// assert_eq!(Verdict::of(&new.reading(&old, &fury)), Verdict::IfValuesFit);
    /// assert_eq!(Verdict::of(&old.reading(&new, &fury)), Verdict::Always);
    /// # Ok::<(), fury_core::Error>(())
    /// ```
    #[must_use]
    pub fn reading(&self, writer: &Schema, codec: &Fury) -> Vec<Finding> {
        let (writer, reader, settings) = (writer.model(), self.model(), codec.0.engine.settings);
        match settings.format {
            Format::Fury => Comparison::<FuryFormat>::run(writer, reader, settings),
            Format::Fory => Comparison::<ForyFormat>::run(writer, reader, settings),
        }
    }
}

/// What a message says about a value's type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum TypeSource {
    /// With its type meta.
    Typed,
    /// As a described field.
    Field,
    /// As an element, key or value under a described field.
    Element,
    /// With nothing to say what it is.
    Bare,
}

struct Comparison<'a, F> {
    writer: &'a Model,
    reader: &'a Model,
    settings: Settings,
    findings: Vec<Finding>,
    /// The writer's types, each with the reader's or with none. They are queued, as they may
    /// contain each other.
    pending: Vec<(&'a Definition, Option<&'a Definition>)>,
    seen: HashSet<(TypeKey, Option<TypeKey>)>,
    /// The pairs of compound types that were compared. A newtype, a tuple struct or a polymorphic
    /// type may contain itself.
    seen_places: HashSet<([*const Node; 2], TypeSource)>,
    format: PhantomData<F>,
}

impl<'a, F: WireFormat> Comparison<'a, F> {
    fn run(writer: &'a Model, reader: &'a Model, settings: Settings) -> Vec<Finding> {
        let (findings, pending, seen, seen_places, format) = Default::default();
        let mut this =
            Self { writer, reader, settings, findings, pending, seen, seen_places, format };
        let roots = writer.root.as_ref().zip(reader.root.as_ref());
        if let Some((written, read)) = roots {
            this.place(written, read, "root", TypeSource::Typed);
        }
        for ty in writer.types.iter().filter(|ty| ty.category != Category::CaseFields) {
            let namesake = reader.types.iter().find(|own| own.name == ty.name);
            let registered = reader.registered(&ty.identity).filter(|_| ty.generic.is_none());
            match registered.or(namesake.filter(|_| roots.is_none())) {
                Some(own) => this.place(&ty.node, &own.node, &ty.name, TypeSource::Typed),
                None if roots.is_none() => {
                    this.note(Verdict::IfValuesFit, &ty.name, "the reader has no such type");
                }
                None => {}
            }
        }
        while let Some((ty, own)) = this.pending.pop() {
            match own {
                Some(own) if ty.own_kind() == Kind::Struct => this.structs(ty, own),
                Some(own) => this.cases(ty, own),
                None => this.without_type(ty),
            }
        }
        this.findings.sort();
        this.findings.dedup();
        this.findings
    }

    fn later(&mut self, ty: &'a Definition, own: Option<&'a Definition>) {
        if self.seen.insert((ty.key, own.map(|own| own.key))) {
            self.pending.push((ty, own));
        }
    }

    /// Names may be any text, and a finding goes to a terminal.
    fn note(&mut self, verdict: Verdict, path: &str, reason: impl fmt::Display) {
        let plain = |text: &str| text.replace(char::is_control, "\u{fffd}");
        self.findings.push(Finding {
            path: plain(path),
            verdict,
            reason: plain(&reason.to_string()),
        });
    }
}
