//! What flexible types keep of the data that they do not know.

use std::fmt::Debug;

use super::{FieldKey, Record, Value};
use crate::decode::{Decode, Decoder, FieldTable, fields_by_table};
use crate::encode::{EncodeFields, Encoder, Place, TypeRef, ValueInfo, encode_struct};
use crate::error::{Error, Result, error};
use crate::format::{Slot, WireFormat};
use crate::schema::UserType;

/// The fields that a message had and a struct lacks. Put it in a field marked `#[fury(unknown)]`,
/// and the struct writes them back.
///
/// They keep the sharing among themselves. An object that a known field holds too is kept as a
/// copy, and is written back as a second object.
///
/// ```
/// use fury_core::{Decode, Encode, UnknownFields, from_slice, to_vec};
///
/// #[derive(Encode, Decode, PartialEq, Debug)]
/// struct New { id: u32, note: String }
///
/// #[derive(Encode, Decode)]
/// struct Old { id: u32, #[fury(unknown)] rest: UnknownFields }
///
/// let new = New { id: 7, note: "kept".into() };
/// let relayed: Old = from_slice(&to_vec(&new)?)?;
/// assert!(!relayed.rest.is_empty());
/// assert_eq!(from_slice::<New>(&to_vec(&relayed)?)?, new);
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct UnknownFields(Option<Record>);

impl UnknownFields {
    /// Whether the message had no field that the struct lacks.
    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    /// The fields, by name or tag.
    pub fn iter(&self) -> impl Iterator<Item = (&FieldKey, &Value)> {
        self.0.iter().flat_map(Record::iter)
    }

    /// The value of one of them.
    pub fn get(&self, key: impl Into<FieldKey>) -> Option<&Value> {
        self.0.as_ref()?.get(key)
    }

    fn extended_type<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        user: UserType,
    ) -> Result<Option<(TypeRef, &Record)>> {
        let Some(record) = &self.0 else { return Ok(None) };
        Ok(Some((e.extended_type(user, &record.def)?, record)))
    }
}

/// Reads the fields of the struct at `slot`: its own, and those that it keeps.
///
/// # Safety
///
/// `Tuple` must be the one that the table of `T` describes.
pub unsafe fn read_with_unknown<'de, T: FieldTable<'de, 0, F>, Tuple, F: WireFormat>(
    d: &mut Decoder<'de, '_, F>,
    slot: Slot,
) -> Result<(Tuple, UnknownFields)> {
    let mut values = Vec::new();
    let mut keep = |d: &mut Decoder<'de, '_, F>, slot| {
        Value::decode_at(d, slot).map(|value| values.push(value))
    };
    // SAFETY: the caller's promise.
    let (own, layout) = unsafe { fields_by_table::<T, 0, Tuple, F>(d, slot, Some(&mut keep))? };
    let def = d.unknown_fields(layout);
    Ok((own, UnknownFields(def.extends_reader().then(|| Record { def, values: values.into() }))))
}

/// What the struct `user` would be written as, with the fields that it has kept.
pub fn probe_with_unknown<F: WireFormat>(
    unknown: &UnknownFields,
    user: UserType,
    e: &mut Encoder<'_, F>,
) -> Result<ValueInfo> {
    match unknown.extended_type(e, user)? {
        Some((ty, _)) => Ok(ValueInfo::value(ty)),
        None => e.user_type(user).map(ValueInfo::value),
    }
}

/// Writes a struct: its own fields, and those that it has kept.
pub fn encode_with_unknown<T: EncodeFields<0>, F: WireFormat>(
    value: &T,
    unknown: &UnknownFields,
    e: &mut Encoder<'_, F>,
) -> Result<()> {
    let Some((ty, kept)) = unknown.extended_type(e, T::user())? else {
        return encode_struct(value, e);
    };
    e.write_fields(ty, |e, index, place| match index.checked_sub(T::LEN) {
        None => e.write_field_at(value, index, place),
        Some(index) => kept.write_field(e, index, place),
    })
}

/// A case that a message had and an enum with data lacks. Put it in a variant marked
/// `#[fury(unknown)]`, and the enum writes it back.
///
/// ```
/// use fury_core::{Decode, Encode, UnknownCase, from_slice, to_vec};
///
/// #[derive(Encode, Decode, PartialEq, Debug)]
/// enum New { Text(String), Count(u32) }
///
/// #[derive(Encode, Decode)]
/// enum Old { Text(String), #[fury(unknown)] Other(UnknownCase) }
///
/// let relayed: Old = from_slice(&to_vec(&New::Count(3))?)?;
/// assert!(matches!(relayed, Old::Other(UnknownCase { case: 1, .. })));
/// assert_eq!(from_slice::<New>(&to_vec(&relayed)?)?, New::Count(3));
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct UnknownCase {
    /// The ordinal or tag.
    pub case: u32,
    /// What the case holds: null if it has no data.
    pub value: Value,
}

#[doc(hidden)]
impl UnknownCase {
    pub fn read<F: WireFormat>(d: &mut Decoder<'_, '_, F>, case: u32, slot: Slot) -> Result<Self> {
        Ok(Self { case, value: Value::decode_at(d, slot)? })
    }

    pub fn write<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        super::write::write_case(e, &self.value, place)
    }
}

/// The error for an unknown case that would read back as a known one.
#[cold]
pub fn known_as_unknown(owner: &str, case: &dyn Debug) -> Error {
    error!(Unsupported, "the unknown case of {owner} holds {case:?}, which is a known case")
}
