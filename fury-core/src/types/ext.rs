//! Custom serializers for whole types.

use crate::decode::Decoder;
use crate::encode::Encoder;
use crate::error::{BoxError, Error, Result};
use crate::format::{WireFormat, WireType};
use crate::schema::UserType;

/// A type that turns itself into bytes. Derive `Encode` and `Decode` for it with `#[fury(ext)]`.
///
/// ```
/// use fury_core::{BoxError, Decode, Encode, Ext};
///
/// #[derive(Encode, Decode, PartialEq, Debug)]
/// #[fury(ext)]
/// struct Rgb(u8, u8, u8);
///
/// impl Ext for Rgb {
///     fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), BoxError> {
///         out.extend([self.0, self.1, self.2]);
///         Ok(())
///     }
///
///     fn from_bytes(bytes: &[u8]) -> Result<Self, BoxError> {
///         let [red, green, blue] = bytes.try_into()?;
///         Ok(Rgb(red, green, blue))
///     }
/// }
///
/// let bytes = fury_core::to_vec(&Rgb(1, 2, 3))?;
/// assert_eq!(fury_core::from_slice::<Rgb>(&bytes)?, Rgb(1, 2, 3));
/// # Ok::<(), fury_core::Error>(())
/// ```
pub trait Ext: Sized {
    /// Appends the value's bytes to `out`, which starts empty.
    ///
    /// # Errors
    ///
    /// An error ends the call, as the source of one of the kind
    /// [`Custom`](crate::ErrorKind::Custom).
    fn to_bytes(&self, out: &mut Vec<u8>) -> Result<(), BoxError>;

    /// Makes a value from exactly those bytes.
    ///
    /// # Errors
    ///
    /// An error ends the call, as the source of one of the kind
    /// [`Custom`](crate::ErrorKind::Custom).
    fn from_bytes(bytes: &[u8]) -> Result<Self, BoxError>;
}

pub fn encode_ext<T: Ext, F: WireFormat>(value: &T, e: &mut Encoder<'_, F>) -> Result<()> {
    let mut bytes = Vec::new();
    value.to_bytes(&mut bytes).map_err(Error::custom)?;
    F::write_ext(&mut e.out, &bytes)
}

pub fn decode_ext<T: Ext, F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    ty: WireType,
    user: UserType,
) -> Result<T> {
    let start = d.input.position();
    T::from_bytes(d.read_ext(ty, user)?).map_err(|fault| Error::custom(fault).moved_to(start))
}
