//! The codec and its builder.

use std::any::type_name;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use once_cell::race::OnceBox;
use std::time::Duration;

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place};
use crate::engine::{Engine, ReadRoot, WriteRoot};
use crate::error::{Result, error};
use crate::format::{Slot, WireFormat};
use crate::schema::{
    Format, Identity, LimitOptions, Limits, Mode, Peer, Registry, Settings, UserType,
};
use crate::stack::with_room_to_drop;

/// A codec: settings and registered types. It is immutable, cheap to clone, and serves any
/// number of threads without locking.
///
/// ```
/// use fury_core::{Decode, Encode, Fury, Mode};
///
/// #[derive(Encode, Decode, PartialEq, Debug)]
/// struct Point { x: i32, y: i32 }
///
/// let fury = Fury::builder().mode(Mode::Consistent).register::<Point>(1).build()?;
/// let bytes = fury.encode(&Point { x: 1, y: -2 })?;
/// assert_eq!(bytes, [0x06, 0xff, 0x41, 0x02, 0x03]);
/// assert_eq!(fury.decode::<Point>(&bytes)?, Point { x: 1, y: -2 });
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Fury(pub(crate) Arc<Parts>);

pub(crate) struct Parts {
    pub(crate) engine: Engine,
    pub(crate) registry: Registry,
}

impl Default for Fury {
    fn default() -> Self {
        Self::from_parts(Settings::of(Format::default()), Registry::default())
    }
}

impl fmt::Debug for Fury {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { format, mode, tracking, .. } = &self.0.engine.settings;
        f.debug_struct("Fury")
            .field("format", format)
            .field("mode", mode)
            .field("refs", tracking)
            .finish_non_exhaustive()
    }
}

impl Fury {
    /// Starts from the defaults: the Fury format, meta share, and tracking on.
    pub fn builder() -> FuryBuilder {
        FuryBuilder::default()
    }

    pub(crate) fn from_parts(settings: Settings, registry: Registry) -> Self {
        Self(Arc::new(Parts { engine: Engine::new(settings), registry }))
    }

    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        &self.0.engine.settings.limits
    }

    /// Writes `value` as one message.
    ///
    /// # Errors
    ///
    /// Fails on a value that would not read back as it is, such as a cycle with `refs` off
    /// or an unregistered type behind a trait object; at a limit; and when an
    /// [`Adapter`](crate::Adapter) or [`Ext`](crate::Ext) does. The error has the path to the
    /// value.
    pub fn encode<T: Encode + ?Sized>(&self, value: &T) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.encode_into(&mut bytes, value).map(|()| bytes)
    }

    /// Appends one message to `buffer`, whose content is unchanged on an error.
    ///
    /// # Errors
    ///
    /// Those of [`encode`](Self::encode).
    #[inline]
    pub fn encode_into<T: Encode + ?Sized>(&self, buffer: &mut Vec<u8>, value: &T) -> Result<()> {
        self.0.engine.encode(buffer, &self.0.registry, value)
    }

    /// Reads the one message that `bytes` holds. The result may borrow from it.
    ///
    /// # Errors
    ///
    /// Fails unless `bytes` is one whole, well-formed message within the limits, whose value a `T`
    /// holds exactly. The error has the offset and the path.
    #[inline]
    pub fn decode<'de, T: Decode<'de>>(&self, bytes: &'de [u8]) -> Result<T> {
        self.0.engine.decode(bytes, &self.0.registry)
    }

    /// Reads the first of the messages that `bytes` holds, and gives the bytes after it.
    ///
    /// ```
    /// let fury = fury_core::Fury::default();
    /// let bytes = [fury.encode("first")?, fury.encode(&2)?].concat();
    /// let (first, rest) = fury.decode_prefix::<&str>(&bytes)?;
    /// assert_eq!((first, fury.decode_prefix(rest)?), ("first", (2, &[][..])));
    /// # Ok::<(), fury_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`decode`](Self::decode). If `bytes` ends inside the message, the kind is
    /// [`Truncated`](crate::ErrorKind::Truncated).
    pub fn decode_prefix<'de, T: Decode<'de>>(&self, bytes: &'de [u8]) -> Result<(T, &'de [u8])> {
        let read = || self.0.engine.read_prefix(bytes, &self.0.registry, Root(PhantomData::<T>));
        let (value, len) = with_room_to_drop(self.most_levels(bytes), read)?;
        Ok((value, &bytes[len..]))
    }

    /// How deep the value of `message` can be.
    #[inline]
    pub(crate) fn most_levels(&self, message: &[u8]) -> usize {
        message.len().min(self.limits().max_depth)
    }
}

pub(crate) struct Root<T>(pub(crate) T);

impl<T: Encode + ?Sized> WriteRoot for Root<&T> {
    #[inline]
    fn write<F: WireFormat>(self, e: &mut Encoder<'_, F>) -> Result<()> {
        self.0.encode_at(e, Place::ANY)
    }
}

impl<'de, T: Decode<'de>> ReadRoot<'de> for Root<PhantomData<T>> {
    type Output = T;

    #[inline]
    fn read<F: WireFormat>(self, d: &mut Decoder<'de, '_, F>) -> Result<T> {
        T::decode_at(d, Slot::ANY)
    }
}

#[inline]
fn default_codec() -> &'static Fury {
    // Unlike a lock, this cannot block in a process that was forked while it was being made.
    static DEFAULT: OnceBox<Fury> = OnceBox::new();
    DEFAULT.get_or_init(Box::default)
}

/// Writes `value` with the default codec, which has no registered types.
///
/// # Errors
///
/// Those of [`Fury::encode`].
pub fn to_vec<T: Encode + ?Sized>(value: &T) -> Result<Vec<u8>> {
    default_codec().encode(value)
}

/// Reads a message with the default codec. The result may borrow from `bytes`.
///
/// ```
/// let bytes = fury_core::to_vec(&("bash", 5))?;
/// let (name, version): (&str, u8) = fury_core::from_slice(&bytes)?;
/// assert_eq!((name, version), ("bash", 5));
/// # Ok::<(), fury_core::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`Fury::decode`].
pub fn from_slice<'de, T: Decode<'de>>(bytes: &'de [u8]) -> Result<T> {
    default_codec().decode(bytes)
}

/// Sets up a [`Fury`]. Mistakes are reported by [`build`](Self::build).
///
/// ```
/// use fury_core::{ErrorKind, Format, Fury};
///
/// let fury = Fury::builder().format(Format::Fory).max_depth(1).build()?;
/// assert!(fury.encode(&vec![1, 2]).is_ok());
/// assert_eq!(fury.encode(&vec![vec![1, 2]]).unwrap_err().kind(), ErrorKind::Limit);
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct FuryBuilder {
    format: Format,
    mode: Mode,
    peer: Option<Peer>,
    refs: Option<bool>,
    deterministic: bool,
    limits: LimitOptions,
    lock_timeout: Option<Duration>,
    registrations: Vec<(&'static str, Option<UserType>, Identity)>,
    #[cfg(feature = "schema")]
    outlines: Vec<fn() -> crate::schema::Outline>,
}

impl fmt::Debug for FuryBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { format, mode, .. } = self;
        f.debug_struct("FuryBuilder")
            .field("format", format)
            .field("mode", mode)
            .finish_non_exhaustive()
    }
}

impl FuryBuilder {
    /// The wire format to write. Every codec reads both.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// The mode to write. Only a codec in [`Mode::Consistent`] reads structs written in that mode;
    /// the other two modes are read by every codec.
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Which of Apache Fory's libraries is at the other end, for a codec of [`Format::Fory`]. Where
    /// they disagree, the codec then writes and reads as that one does, and refuses what it would
    /// misread. With no peer, it writes what most of them read.
    pub fn peer(self, peer: Peer) -> Self {
        Self { peer: Some(peer), ..self }
    }

    /// Whether `Rc`, `Arc` and `Weak` keep their identity when written. On by default in the Fury
    /// format, and off in Fory's. When off, a shared value is written at each place, and a cycle is
    /// an error.
    pub fn refs(self, refs: bool) -> Self {
        Self { refs: Some(refs), ..self }
    }

    /// Whether equal maps and sets give equal bytes, at the cost of sorting them. Off by default.
    pub fn deterministic(self, deterministic: bool) -> Self {
        Self { deterministic, ..self }
    }

    /// Sets every limit to a value that is safe for a service. A limit that is given as well wins,
    /// whether before this or after it.
    ///
    /// Reading then takes at most 300 bytes of memory for each byte of the message, plus 1 MiB,
    /// beyond what your own types and their defaults take. The allowances grow with the message,
    /// so ordinary documents of any size still read.
    ///
    /// ```
    /// use fury_core::{Encode, ErrorKind, Fury, Value};
    ///
    /// #[derive(Encode, Clone)]
    /// struct Empty;
    ///
    /// let bytes = fury_core::to_vec(&vec![Empty; 1_000_000])?;
    /// assert!(bytes.len() < 32);
    /// let service = Fury::builder().untrusted().build()?;
    /// assert_eq!(service.decode::<Value>(&bytes).unwrap_err().kind(), ErrorKind::Limit);
    /// # Ok::<(), fury_core::Error>(())
    /// ```
    pub fn untrusted(self) -> Self {
        Self { limits: LimitOptions { untrusted: true, ..self.limits }, ..self }
    }

    #[doc(hidden)]
    pub fn limit_options(self, limits: LimitOptions) -> Self {
        Self { limits, ..self }
    }

    /// How many structs, unions and collections may lie inside each other. The default is 10,000.
    pub fn max_depth(self, max_depth: usize) -> Self {
        Self { limits: LimitOptions { max_depth: Some(max_depth), ..self.limits }, ..self }
    }

    /// How many elements of one message may take no bytes, as empty structs do. The default is 2^20.
    pub fn max_empty_items(self, max_empty_items: usize) -> Self {
        Self {
            limits: LimitOptions { max_empty_items: Some(max_empty_items), ..self.limits },
            ..self
        }
    }

    /// How many bytes of one message may be read again to copy shared values into types that
    /// cannot share them. The default is 64 MiB.
    pub fn max_copied_bytes(self, max_copied_bytes: usize) -> Self {
        Self {
            limits: LimitOptions { max_copied_bytes: Some(max_copied_bytes), ..self.limits },
            ..self
        }
    }

    /// How many types one message may describe or name. The default is 65,536.
    pub fn max_type_defs(self, max_type_defs: usize) -> Self {
        Self { limits: LimitOptions { max_type_defs: Some(max_type_defs), ..self.limits }, ..self }
    }

    /// How many fields a struct may have. The default is 4,096, and the most is 65,535.
    pub fn max_fields(self, max_fields: usize) -> Self {
        Self { limits: LimitOptions { max_fields: Some(max_fields), ..self.limits }, ..self }
    }

    /// Roughly how much memory a thread may keep between messages for the type defs and plans that
    /// it has read, and for those that it has written. Past that they are dropped, and worked out
    /// again when needed. The default is 4 MiB.
    pub fn max_cache_bytes(self, max_cache_bytes: usize) -> Self {
        Self {
            limits: LimitOptions { max_cache_bytes: Some(max_cache_bytes), ..self.limits },
            ..self
        }
    }

    /// How long the message of one record may be, in a [record file](crate::records). The default
    /// is all that a frame can hold: 4 GiB less one byte.
    pub fn max_frame_bytes(self, max_frame_bytes: usize) -> Self {
        Self {
            limits: LimitOptions { max_frame_bytes: Some(max_frame_bytes), ..self.limits },
            ..self
        }
    }

    /// How many bytes a compressed block of a [record file](crate::records) may expand to. A writer
    /// stores a longer one uncompressed. The default is 1 GiB.
    pub fn max_block_bytes(self, max_block_bytes: usize) -> Self {
        Self {
            limits: LimitOptions { max_block_bytes: Some(max_block_bytes), ..self.limits },
            ..self
        }
    }

    /// How long writing waits for each `Mutex` or `RwLock` in a value before it fails. The default
    /// is five seconds. With zero it never waits, as suits an async task.
    pub fn lock_timeout(self, timeout: Duration) -> Self {
        Self { lock_timeout: Some(timeout), ..self }
    }

    /// Registers a derived type under an id of at most [`Identity::MAX_ID`], or in the Fory format
    /// [`Identity::MAX_FORY_ID`].
    ///
    /// A type needs an identity only where the reader does not declare it: behind a trait object,
    /// or as the root for Python's `loads` without a type. The Fory format needs one for every type.
    pub fn register<T: Encode>(self, id: u32) -> Self {
        self.register_as::<T>(id.into())
    }

    /// Registers a derived type under a name, such as `"debian.Package"`.
    pub fn register_named<T: Encode>(self, name: &str) -> Self {
        self.register_as::<T>(name.into())
    }

    /// Registers a type that has only `Decode`, under an id or a name. Schemas leave it out.
    ///
    /// ```
    /// #[derive(fury_core::Decode)]
    /// struct Order { id: u64 }
    ///
    /// let fury = fury_core::Fury::builder().register_decode::<Order>("shop.Order").build()?;
    /// # Ok::<(), fury_core::Error>(())
    /// ```
    pub fn register_decode<'de, T: Decode<'de>>(mut self, identity: impl Into<Identity>) -> Self {
        self.registrations.push((type_name::<T>(), T::TYPE.registrable(), identity.into()));
        self
    }

    fn register_as<T: Encode>(mut self, identity: Identity) -> Self {
        self.registrations.push((type_name::<T>(), T::TYPE.registrable(), identity));
        #[cfg(feature = "schema")]
        self.outlines.push(T::outline);
        self
    }

    /// Makes the codec.
    ///
    /// # Errors
    ///
    /// [`Config`](crate::ErrorKind::Config) if two registrations clash, if one is out of range or
    /// of a built-in type, for the Fory format in [`Mode::KeyValue`], for a peer of the Fury
    /// format, and for a `max_fields` above 65,535.
    pub fn build(self) -> Result<Fury> {
        let mut registry = Registry::of(self.format);
        #[cfg(feature = "schema")]
        registry.outlines.extend(self.outlines);
        for (name, user, identity) in self.registrations {
            let Some((user, shape)) = user.and_then(|user| Some((user, user.shape()?))) else {
                return Err(error!(Config, "{name} is built in and cannot be registered"));
            };
            registry.insert(user, shape.kind, name, identity)?;
        }
        let defaults = Settings::of(self.format);
        let tracking = self.refs.unwrap_or(defaults.tracking);
        let (mode, deterministic) = (self.mode, self.deterministic);
        let mut limits = self.limits.resolve();
        limits.lock_timeout = self.lock_timeout.unwrap_or(limits.lock_timeout);
        Ok(Fury::from_parts(
            Settings { mode, peer: self.peer, tracking, deterministic, limits, ..defaults }
                .checked()?,
            registry,
        ))
    }
}
