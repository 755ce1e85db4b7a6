//! The `Uuid` of the `uuid` crate.

use crate::schema::Uuid;

written_as! {
    uuid::Uuid => Uuid,
    write: |id| Ok(Uuid(id.into_bytes())),
    read: |id| Ok(Self::from_bytes(id.0)),
    placeholder: Self::nil(),
}
