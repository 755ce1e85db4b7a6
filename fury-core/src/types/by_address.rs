//! Keys that go by identity.

use std::hash::{Hash, Hasher};
use std::ops::Deref;

use crate::decode::{Decode, Decoder};
use crate::encode::{Encode, Encoder, Place, ValueInfo};
use crate::error::Result;
use crate::format::{Slot, WireFormat};
use crate::schema::{Outline, Type};

/// An `Rc` or an `Arc` that equals only a pointer to the same object. It is written as the pointer.
///
/// Its hash does not depend on the object, so it is the one key that may lead back to a value
/// around its set or map, as the neighbours of a graph's node do.
///
/// ```
/// use std::{cell::RefCell, collections::HashSet, rc::Rc};
/// use fury_core::{ByAddress, Decode, Encode, from_slice, to_vec};
///
/// #[derive(Encode, Decode, Default)]
/// struct Town { roads: HashSet<ByAddress<Rc<RefCell<Town>>>> }
///
/// let town = Rc::new(RefCell::new(Town::default()));
/// town.borrow_mut().roads.insert(ByAddress(town.clone()));
///
/// let back: Rc<RefCell<Town>> = from_slice(&to_vec(&town)?)?;
/// assert!(back.borrow().roads.contains(&ByAddress(back.clone())));
/// # Ok::<(), fury_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ByAddress<P>(pub P);

impl<P: Deref> PartialEq for ByAddress<P> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::addr_eq(&*self.0, &*other.0)
    }
}

impl<P: Deref> Eq for ByAddress<P> {}

impl<P: Deref> Hash for ByAddress<P> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(std::ptr::from_ref(&*self.0).addr());
    }
}

impl<P: Encode> Encode for ByAddress<P> {
    const TYPE: Type = P::TYPE.wrapped();

    fn type_has_placeholder(pointers: u8) -> bool {
        P::type_has_placeholder(pointers)
    }

    fn outline() -> Outline {
        P::outline()
    }

    fn encode_at<F: WireFormat>(&self, e: &mut Encoder<'_, F>, place: Place) -> Result<()> {
        e.by_address(|e| self.0.encode_at(e, place))
    }

    fn probe_type<F: WireFormat>(
        &self,
        e: &mut Encoder<'_, F>,
        declared: bool,
    ) -> Result<ValueInfo> {
        self.0.probe_type(e, declared)
    }
}

impl<'de, P: Decode<'de>> Decode<'de> for ByAddress<P> {
    const TYPE: Type = P::TYPE.wrapped();

    fn decode_at<F: WireFormat>(d: &mut Decoder<'de, '_, F>, slot: Slot) -> Result<Self> {
        d.behind_pointer(|d| P::decode_at(d, slot)).map(Self)
    }

    fn placeholder(pointers: u8) -> Option<Self> {
        P::placeholder(pointers).map(Self)
    }

    fn has_placeholder(pointers: u8) -> bool {
        P::has_placeholder(pointers)
    }
}
