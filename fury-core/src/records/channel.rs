//! Channels.

use std::fmt;

use crate::codec::Fury;
use crate::decode::Decode;
use crate::encode::Encode;
use crate::error::Result;
use crate::format::HeldDefs;
use crate::transfer::{Receiving, Sender, Sending};
use crate::wire::VecSink;

/// One end of a connection whose messages all arrive, in order. Each type def is sent once.
///
/// The two directions are independent. A message that fails, to encode or to decode, does not
/// spoil the next. Only the Fury format's meta-share mode has defs to save; other messages stand on
/// their own, on a channel too.
///
/// ```
/// use fury_core::records::Channel;
/// use fury_core::{Decode, Encode, Fury};
///
/// #[derive(Encode, Decode)]
/// struct Reading { celsius: f32 }
///
/// let fury = Fury::default();
/// let (mut here, mut there) = (Channel::new(&fury), Channel::new(&fury));
/// let first = here.encode(&Reading { celsius: 20.5 })?;
/// let second = here.encode(&Reading { celsius: 21.0 })?;
/// assert!(second.len() < first.len());
///
/// assert_eq!(there.decode::<Reading>(&first)?.celsius, 20.5);
/// assert_eq!(there.decode::<Reading>(&second)?.celsius, 21.0);
/// # Ok::<(), fury_core::Error>(())
/// ```
pub struct Channel {
    fury: Fury,
    sender: Sender,
    held: HeldDefs,
}

impl Channel {
    /// A channel on which nothing has been sent or received.
    pub fn new(fury: &Fury) -> Self {
        Self { fury: fury.clone(), sender: Sender::default(), held: HeldDefs::default() }
    }

    /// Writes `value` as the next message.
    ///
    /// # Errors
    ///
    /// Those of [`Fury::encode`].
    pub fn encode<T: Encode + ?Sized>(&mut self, value: &T) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.encode_into(&mut bytes, value).map(|()| bytes)
    }

    /// Appends the next message to `buffer`, whose content is unchanged on an error.
    ///
    /// # Errors
    ///
    /// Those of [`Fury::encode`].
    pub fn encode_into<T: Encode + ?Sized>(
        &mut self,
        buffer: &mut Vec<u8>,
        value: &T,
    ) -> Result<()> {
        let how = Sending { channel: Some(&mut self.sender), ..Sending::default() };
        self.fury.send(&mut VecSink(buffer), value, how)
    }

    /// [`encode_into`](Self::encode_into) for a `BytesMut`.
    ///
    /// # Errors
    ///
    /// Those of [`Fury::encode`].
    #[cfg(feature = "bytes")]
    pub fn encode_into_bytes<T: Encode + ?Sized>(
        &mut self,
        buffer: &mut bytes::BytesMut,
        value: &T,
    ) -> Result<()> {
        let how = Sending { channel: Some(&mut self.sender), ..Sending::default() };
        self.fury.send(&mut crate::wire::BytesSink(buffer), value, how)
    }

    /// Reads the other end's next message. The result may borrow from it.
    ///
    /// # Errors
    ///
    /// Those of [`Fury::decode`]. If a message that brought defs was lost, it fails with
    /// [`LostDefs`](crate::ErrorKind::LostDefs) until the other end calls [`restart`](Self::restart).
    pub fn decode<'de, T: Decode<'de>>(&mut self, message: &'de [u8]) -> Result<T> {
        self.fury.receive(message, Receiving { buffers: None, channel: Some(&mut self.held) })
    }

    /// Takes in the defs of a message whose value is not wanted.
    pub(super) fn take_defs(&mut self, message: &[u8]) {
        self.fury.0.engine.receive_defs(message, &mut self.held);
    }

    /// Makes the next message that is written depend on no earlier one: after one was lost, or for
    /// a new reader.
    pub fn restart(&mut self) {
        self.sender = Sender::default();
    }
}

impl fmt::Debug for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Channel").field("fury", &self.fury).finish_non_exhaustive()
    }
}
