//! Types as a JSON file, which tools and other languages can read (`docs/schema.md`).

mod check;
mod constants;
mod diff;
mod export;
pub(crate) mod json;
pub(crate) mod readable;
mod resolve;

use std::fmt;
use std::sync::Arc;

pub use diff::{Finding, Verdict};

use crate::codec::Fury;
use crate::encode::Encode;
use crate::error::Result;
use crate::format::peer_risks;
use crate::schema::{Case, Category, Definition, Format, Literal, Model, Peer, Registry, Settings};

/// A set of named types, and the type of a message's root if one is declared.
///
/// ```
/// use fury_core::{Encode, Schema};
///
/// #[derive(Encode)]
/// struct Point { x: i32, y: i32 }
///
/// let schema = Schema::of::<Vec<Point>>()?;
/// assert!(schema.to_json().contains(r#"{"name": "x", "type": "var_int32"}"#));
/// assert_eq!(Schema::from_json(&schema.to_json())?, schema);
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Schema {
    file: Arc<json::File>,
    model: Arc<Model>,
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Schema({})", self.to_json().trim_end())
    }
}

impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        self.file == other.file
    }
}

impl Schema {
    /// The schema of messages that hold a `T`, with no registered types. See also [`Fury::schema`].
    ///
    /// # Errors
    ///
    /// Those of [`Fury::schema`].
    pub fn of<T: Encode + ?Sized>() -> Result<Self> {
        Fury::default().schema::<T>()
    }

    /// Reads a schema file.
    ///
    /// # Errors
    ///
    /// Fails on text that is no valid schema file, and says where the mistake is.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::new(json::parse(text)?)
    }

    /// The schema file, with a line for each field and case.
    pub fn to_json(&self) -> String {
        json::print(&self.file)
    }

    /// The same types, with the one called `name` as the root. That is shared if any use of the
    /// type is, so that a cycle can lead back to it.
    ///
    /// # Errors
    ///
    /// Fails if no type has that name.
    pub fn with_root(&self, name: &str) -> Result<Self> {
        let root = json::Use { shared: shares(&self.model, name), ..json::Use::plain(name) };
        Self::new(json::File { root: Some(root), ..(*self.file).clone() })
    }

    /// Each way in which one of Apache Fory's libraries would misread these types with no error, as
    /// `codec` writes them. There is none if it names its [peer](crate::FuryBuilder::peer), or writes
    /// the Fury format.
    ///
    /// ```
    /// use fury_core::{Encode, Format, Fury};
    ///
    /// #[derive(Encode)]
    /// struct Page { #[fury(rename = "URL")] url: String }
    ///
    /// let fury = Fury::builder().format(Format::Fory).register::<Page>(1).build()?;
    /// let risks = fury.schema::<Page>()?.peer_risks(&fury);
    /// assert_eq!(risks, ["Page.url: its name is not found by pyfory, Java, Rust"]);
    /// # Ok::<(), fury_core::Error>(())
    /// ```
    pub fn peer_risks(&self, codec: &Fury) -> Vec<String> {
        let settings = &codec.0.engine.settings;
        let risks = |ty| {
            peer_risks(self.model.def_of(ty), settings).into_iter().chain(enum_risk(ty, settings))
        };
        self.model.types.iter().flat_map(risks).collect()
    }

    #[doc(hidden)]
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The same schema in the lowest file version that can express it, so that older releases read
    /// it.
    #[doc(hidden)]
    pub fn in_earliest_version(mut self) -> Self {
        Arc::make_mut(&mut self.file).fury_schema = constants::version_needed(&self.model);
        self
    }

    fn new(file: json::File) -> Result<Self> {
        Ok(Self { model: resolve::resolve(&file)?.into(), file: file.into() })
    }
}

/// Whether a shared place can hold the type called `name`.
fn shares(model: &Model, name: &str) -> bool {
    let Some(wanted) = model.types.iter().find(|ty| ty.name == name) else { return false };
    let is_wanted = |ty: &Definition| ty.key == wanted.key || wanted.descends_from(ty);
    let mut pending = Vec::from_iter(model.types.iter().flat_map(Definition::nodes));
    pending.extend(&model.root);
    while let Some(node) = pending.pop() {
        let members = model.definition(node).into_iter().flat_map(|ty| &ty.members);
        let mut held = members.chain([node]).filter_map(|node| model.definition(node));
        if node.shared && held.any(is_wanted) {
            return true;
        }
        pending.extend(&node.of);
    }
    false
}

impl Fury {
    /// The schema of messages that hold a `T`, with every type that is registered here.
    ///
    /// # Errors
    ///
    /// Fails if the types break a rule of schema files, such as the limit on nesting.
    pub fn schema<T: Encode + ?Sized>(&self) -> Result<Schema> {
        let file = export::export(T::outline(), &self.0.registry.outlines, &self.0.registry);
        Schema::new(file).map(Schema::in_earliest_version)
    }

    /// A codec with these settings, and the types of `schema` in place of the registered ones.
    #[must_use]
    pub fn with_schema(&self, schema: &Schema) -> Self {
        Self::from_parts(self.0.engine.settings, Registry::of_model(schema.model.clone()))
    }
}

/// How pyfory would misread an enum whose members have values in the source. A schema fixes the
/// numbers, so naming that peer does not change them.
fn enum_risk(ty: &Definition, settings: &Settings) -> Option<String> {
    let is_other = |case: &Case| case.value != Some(Literal::Int(case.number.into()));
    let by_value = ty.cases.iter().all(|case| matches!(case.value, Some(Literal::Int(0..))));
    let is_open =
        settings.format == Format::Fory && matches!(settings.peer, None | Some(Peer::Pyfory));
    (is_open && ty.category == Category::Enum && by_value && ty.cases.iter().any(is_other))
        .then(|| format!("{}: pyfory numbers its members by value, unlike this schema", ty.name))
}
