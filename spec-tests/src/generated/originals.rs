//! Rust types to generate others from, and a message of each.

#[path = "../../../fury-core/tests/features/schema/types.rs"]
pub mod everything;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};

use everything::{Everything, Tree};
use fury_core::{Encode, FuryBuilder};

/// A child with a weak pointer to its parent, if sharing is tracked.
pub fn everything(refs: bool) -> (Everything, Tree) {
    let tree = |parent| Rc::new(RefCell::new(Tree { parent, children: Vec::new() }));
    let parent = tree(Weak::new());
    let child = tree(if refs { Rc::downgrade(&parent) } else { Weak::new() });
    parent.borrow_mut().children = vec![child.clone(), child];
    (everything::everything(), Tree { parent: Weak::new(), children: vec![parent] })
}

/// All of this is in the Fory format too.
#[derive(Encode)]
pub struct Order {
    #[fury(rename = "orderID")]
    id: u64,
    #[fury(tag = 1)]
    r#type: Option<String>,
    lines: Vec<Rc<Line>>,
    totals: BTreeMap<String, f64>,
    state: State,
    #[fury(array)]
    weights: Vec<f32>,
    replaces: Option<Box<Order>>,
}

#[derive(Encode)]
struct Line {
    #[fury(fixed)]
    product: i64,
    count: i16,
}

#[derive(Encode)]
enum State {
    Open,
    Paid,
}

pub fn register_order(builder: FuryBuilder) -> FuryBuilder {
    builder.register::<Order>(1).register::<Line>(2).register_named::<State>("shop.State")
}

pub fn order() -> Order {
    let line = Rc::new(Line { product: -1, count: 2 });
    let order = |state, replaces| Order {
        id: 7,
        r#type: Some("gift".into()),
        lines: vec![line.clone(), line.clone()],
        totals: [("net".into(), 1.5)].into(),
        state,
        weights: vec![0.5],
        replaces,
    };
    order(State::Paid, Some(Box::new(order(State::Open, None))))
}
