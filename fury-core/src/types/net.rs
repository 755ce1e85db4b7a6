//! IP addresses, and socket addresses as the tuples of Python's `socket` module.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::str::FromStr;

use fury_derive::{Decode, Encode};

use super::any::Any;
use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder};
use crate::error::{Result, error, text_label};
use crate::format::{WireFormat, WireType};
use crate::schema::{Outline, Type};

#[derive(Encode, Decode)]
#[fury(crate = crate, __standard = "fury.IpAddress")]
struct IpAddress {
    address: String,
}

fn parse<T: FromStr>(text: &str, target: &str) -> Result<T> {
    let hint = if text.contains('%') { ", which has no scope" } else { "" };
    text.parse().map_err(|_| error!(Inexact, "{} does not fit {target}{hint}", text_label(text)))
}

macro_rules! ip_address {
    ($($ty:ident: $placeholder:expr),*) => {$(
        written_as! {
            $ty => Any<IpAddress>,
            write: |ip| Ok(Any(IpAddress { address: ip.to_string() })),
            read: |Any(ip)| parse(&ip.address, stringify!($ty)),
            placeholder: $placeholder,
            outline: one_of!(IpAddress),
        }
    )*};
}

ip_address!(IpAddr: Self::from([0; 4]), Ipv4Addr: Self::UNSPECIFIED, Ipv6Addr: Self::UNSPECIFIED);

written_as! {
    SocketAddrV4 => (String, u16),
    write: |address| Ok((address.ip().to_string(), address.port())),
    read: |(host, port)| parse(&host, "Ipv4Addr").map(|ip| Self::new(ip, port)),
    placeholder: Self::new(Ipv4Addr::UNSPECIFIED, 0),
}

written_as! {
    SocketAddrV6 => (String, u16, u32, u32),
    write: |it| Ok((it.ip().to_string(), it.port(), it.flowinfo(), it.scope_id())),
    read: |(host, port, flow, scope)| {
        parse(&host, "Ipv6Addr").map(|ip| Self::new(ip, port, flow, scope))
    },
    placeholder: Self::new(Ipv6Addr::UNSPECIFIED, 0, 0, 0),
}

impl Encode for SocketAddr {
    const TYPE: Type = Type::TUPLE;

    fn outline() -> Outline {
        Outline::of_type(&Type::TUPLE, &[|| Outline::of_type(&Type::OBJECT, &[])])
    }

    fn encode_value<F: WireFormat>(&self, e: &mut Encoder<'_, F>, declared: bool) -> Result<()> {
        match self {
            Self::V4(address) => address.encode_value(e, declared),
            Self::V6(address) => address.encode_value(e, declared),
        }
    }
}

impl<'de> Decode<'de> for SocketAddr {
    const TYPE: Type = Type::TUPLE;

    fn decode_value<F: WireFormat>(d: &mut Decoder<'de, '_, F>, ty: WireType) -> Result<Self> {
        let start = d.input.position();
        if d.input.clone().uvar32().is_ok_and(|len| len == 4) {
            return SocketAddrV6::decode_value(d, ty).map(Self::V6);
        }
        let (host, port) = <(String, u16)>::decode_value(d, ty)?;
        parse(&host, "IpAddr").map(|ip| Self::new(ip, port)).map_err(|error| error.at(start))
    }

    fn placeholder(pointers: u8) -> Option<Self> {
        SocketAddrV4::placeholder(pointers).map(Self::V4)
    }
}
