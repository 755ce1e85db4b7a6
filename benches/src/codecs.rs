//! Each serializer on its defaults, called in its fastest ordinary way, with a reused buffer.

use fury_core::{Format, Fury, FuryBuilder, Mode};

use crate::Result;

/// A serializer of `T`.
pub trait Codec<T>: 'static {
    fn encode(&mut self, value: &T) -> Result<&[u8]>;

    /// The bytes are never freed, so that one signature serves types that borrow from them too.
    fn decode(&mut self, bytes: &'static [u8]) -> Result<T>;
}

pub struct Ours {
    fury: Fury,
    buffer: Vec<u8>,
}

impl Ours {
    pub fn new(mode: Mode) -> Result<Self> {
        Ok(Self { fury: Fury::builder().mode(mode).build()?, buffer: Vec::new() })
    }
}

impl<T: fury_core::Encode + fury_core::Decode<'static>> Codec<T> for Ours {
    fn encode(&mut self, value: &T) -> Result<&[u8]> {
        self.buffer.clear();
        self.fury.encode_into(&mut self.buffer, value)?;
        Ok(&self.buffer)
    }

    fn decode(&mut self, bytes: &'static [u8]) -> Result<T> {
        Ok(self.fury.decode(bytes)?)
    }
}

pub struct Fory {
    fory: fory::Fory,
    /// The same settings and registrations for our library.
    twin: FuryBuilder,
    buffer: Vec<u8>,
}

impl Fory {
    pub fn untracked() -> Self {
        Self::new(false)
    }

    pub fn tracked() -> Self {
        Self::new(true)
    }

    fn new(track_ref: bool) -> Self {
        let fory = fory::Fory::builder().xlang(true).compatible(true).track_ref(track_ref).build();
        let twin = Fury::builder().format(Format::Fory).refs(track_ref);
        Self { fory, twin, buffer: Vec::new() }
    }

    pub fn register<T: fory::StructSerializer + fury_core::Encode>(
        mut self,
        id: u32,
    ) -> Result<Self> {
        self.fory.register::<T>(id)?;
        Ok(Self { twin: self.twin.register::<T>(id), ..self })
    }

    /// Our library, writing the format of this one.
    pub fn ours(&self) -> Result<Ours> {
        Ok(Ours { fury: self.twin.clone().build()?, buffer: Vec::new() })
    }
}

impl<T: fory::Serializer<Target = T>> Codec<T> for Fory {
    fn encode(&mut self, value: &T) -> Result<&[u8]> {
        self.buffer.clear();
        self.fory.serialize_to(&mut self.buffer, value)?;
        Ok(&self.buffer)
    }

    fn decode(&mut self, bytes: &'static [u8]) -> Result<T> {
        Ok(self.fory.deserialize(bytes)?)
    }
}

/// For codecs that can write to a slice, which spares them a `Vec`'s bookkeeping.
#[cold]
fn grow(buffer: &mut Vec<u8>) {
    buffer.resize((buffer.len() * 2).max(1024), 0);
}

#[derive(Default)]
pub struct Bincode(Vec<u8>);

impl<T: bincode::Encode + bincode::BorrowDecode<'static, ()>> Codec<T> for Bincode {
    fn encode(&mut self, value: &T) -> Result<&[u8]> {
        loop {
            match bincode::encode_into_slice(value, &mut self.0, bincode::config::standard()) {
                Err(bincode::error::EncodeError::UnexpectedEnd) => grow(&mut self.0),
                length => return Ok(&self.0[..length?]),
            }
        }
    }

    fn decode(&mut self, bytes: &'static [u8]) -> Result<T> {
        Ok(bincode::borrow_decode_from_slice(bytes, bincode::config::standard())?.0)
    }
}

#[derive(Default)]
pub struct Postcard(Vec<u8>);

impl<T: serde::Serialize + serde::Deserialize<'static>> Codec<T> for Postcard {
    fn encode(&mut self, value: &T) -> Result<&[u8]> {
        loop {
            match postcard::to_slice(value, &mut self.0).map(|written| written.len()) {
                Err(postcard::Error::SerializeBufferFull) => grow(&mut self.0),
                length => return Ok(&self.0[..length?]),
            }
        }
    }

    fn decode(&mut self, bytes: &'static [u8]) -> Result<T> {
        Ok(postcard::from_bytes(bytes)?)
    }
}

#[derive(Default)]
pub struct Bitcode(bitcode::Buffer);

impl<T: bitcode::Encode + bitcode::Decode<'static>> Codec<T> for Bitcode {
    fn encode(&mut self, value: &T) -> Result<&[u8]> {
        Ok(self.0.encode(value))
    }

    fn decode(&mut self, bytes: &'static [u8]) -> Result<T> {
        Ok(self.0.decode(bytes)?)
    }
}

#[derive(Default)]
pub struct Prost(Vec<u8>);

impl<T: prost::Message + Default> Codec<T> for Prost {
    fn encode(&mut self, value: &T) -> Result<&[u8]> {
        self.0.clear();
        value.encode(&mut self.0)?;
        Ok(&self.0)
    }

    fn decode(&mut self, bytes: &'static [u8]) -> Result<T> {
        Ok(T::decode(bytes)?)
    }
}

#[derive(Default)]
pub struct RmpSerde(Vec<u8>);

impl<T: serde::Serialize + serde::Deserialize<'static>> Codec<T> for RmpSerde {
    fn encode(&mut self, value: &T) -> Result<&[u8]> {
        self.0.clear();
        rmp_serde::encode::write(&mut self.0, value)?;
        Ok(&self.0)
    }

    fn decode(&mut self, bytes: &'static [u8]) -> Result<T> {
        Ok(rmp_serde::from_slice(bytes)?)
    }
}
