//! Custom serializers for whole types.

use crate::decode::Decoder;
use crate::encode::Encoder;
use crate::error::{BoxError, Error, Result, error};
use crate::format::{WireFormat, WireType};
use crate::schema::{ExtSize, UserType};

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
    /// Set this if the value's bytes tell their own end. The Fory format then has no length before
    /// them, so that they can match any serializer of a peer. The Fury format always has one.
    ///
    /// For a fixed width it is `Some(|_| Ok(3))`.
    const SIZE: Option<ExtSize> = None;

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
    e.note_lossy();
    let (len, size) = (bytes.len(), T::SIZE.filter(|_| F::HAS_BARE_EXTS));
    match size.map(|size| size(&bytes)).transpose().map_err(Error::custom)? {
        Some(size) if size != len => {
            Err(error!(Custom, "`to_bytes` gave {len} bytes, and `SIZE` takes {size} of them"))
        }
        size => e.write_ext(&bytes, size.is_some()),
    }
}

pub fn decode_ext<T: Ext, F: WireFormat>(
    d: &mut Decoder<'_, '_, F>,
    ty: WireType,
    user: UserType,
) -> Result<T> {
    let start = d.input.position();
    T::from_bytes(d.read_ext(ty, user)?).map_err(|fault| Error::custom(fault).moved_to(start))
}
