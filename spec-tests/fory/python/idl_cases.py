"""Values of shop.fdl. For pyfory, `shop` is the module that Fory's compiler makes of it."""

import library as f
import shop
from catalog import Case
from shop import Item, Order, Payment, Status

payment = getattr(shop, "payment", None) or Payment._from_case_id
IDS = {Status: 1859830268, Item: 3422441736, Payment: 4252720088, Order: 840692113}


def order(payments, last):
    best = Item("b", 2)
    again = [best, Item("c", 3), best]
    return Order(7, Status.PAID, [Item("a", 1)], payments, "u", best, again, last)


SCALARS = {1: "n", 2: 21, 5: Item("g", 4), 7: Status.SENT, 9: f.array("Int32", [1, -2])}
VALUES = {
    "scalars": order([payment(*each) for each in SCALARS.items()], payment(10, -5)),
    "collections": order([payment(4, {"a": 1}), payment(6, [Item("g", 4)])], payment(3, [1, 2])),
    "points": payment(2, 21),
}
CASES = {name: Case(value, tracked=True, keys=IDS) for name, value in VALUES.items()}
