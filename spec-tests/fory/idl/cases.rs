//! The values of idl_cases.py. The crate that includes this has the types and `Cases`.

use std::sync::Arc;

use super::*;

fn item(sku: &str, count: u32) -> Item {
    Item { sku: sku.into(), count }
}

fn order(payments: Vec<Payment>, last: Payment) -> Order {
    let best = Arc::new(item("b", 2));
    Order {
        id: 7,
        status: Status::Paid,
        items: vec![item("a", 1)],
        payments,
        url: Some("u".into()),
        best: Some(best.clone()),
        again: vec![best.clone(), Arc::new(item("c", 3)), best],
        last,
    }
}

pub fn add(cases: &mut Cases) {
    let scalars = vec![
        Payment::Note("n".into()),
        Payment::Points(21),
        Payment::Gift(item("g", 4)),
        Payment::Status(Status::Sent),
        Payment::Codes(vec![1, -2]),
    ];
    let collections =
        vec![Payment::Split([("a".into(), 1)].into()), Payment::Gifts(vec![item("g", 4)])];
    cases.add("scalars", order(scalars, Payment::Cents(-5)));
    cases.add("collections", order(collections, Payment::Parts(vec![1, 2])));
    cases.add("points", Payment::Points(21));
    for case in cases.0.values_mut() {
        case.tracked = true;
        set_up(case);
    }
}
