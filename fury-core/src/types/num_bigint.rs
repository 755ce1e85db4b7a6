//! The integers of the `num-bigint` crate.

use num_bigint::{BigUint, Sign};

use crate::error::error;
use crate::schema::BigInt;

written_as! {
    num_bigint::BigInt => BigInt,
    write: |int| {
        let (sign, magnitude) = int.to_bytes_le();
        Ok(BigInt::from_magnitude(sign == Sign::Minus, &magnitude))
    },
    read: |int| {
        let sign = if int.is_negative() { Sign::Minus } else { Sign::Plus };
        Ok(Self::from_bytes_le(sign, int.magnitude()))
    },
    placeholder: Self::default(),
}

written_as! {
    BigUint => BigInt,
    write: |int| Ok(BigInt::from_magnitude(false, &int.to_bytes_le())),
    read: |int| if int.is_negative() {
        Err(error!(Inexact, "a negative integer does not fit BigUint"))
    } else {
        Ok(Self::from_bytes_le(int.magnitude()))
    },
    placeholder: Self::default(),
}
