import java.util.List;
import org.apache.fory.collection.Int32List;
import shop.*;

/** The values of idl_cases.py, in the classes that Fory's compiler makes. */
public class Idl {
  static Item item(String sku, long count) {
    Item item = new Item();
    item.setSku(sku);
    item.setCount(count);
    return item;
  }

  static void add(String name, Object value) {
    var added = Peer.add(name, value);
    added.tracked = true;
    added.register = ShopForyModule.INSTANCE::install;
  }

  static Order order(List<Payment> payments, Payment last) {
    Item best = item("b", 2);
    Order order = new Order();
    order.setId(7);
    order.setStatus(Status.PAID);
    order.setItems(Peer.list(item("a", 1)));
    order.setPayments(payments);
    order.setUrl("u");
    order.setBest(best);
    order.setAgain(Peer.list(best, item("c", 3), best));
    order.setLast(last);
    return order;
  }

  static {
    add("scalars", order(
        Peer.list(Payment.ofNote("n"), Payment.ofPoints(21), Payment.ofGift(item("g", 4)),
            Payment.ofStatus(Status.SENT), Payment.ofCodes(new int[] {1, -2})),
        Payment.ofCents(-5)));
    add("collections", order(
        Peer.list(Payment.ofSplit(Peer.map("a", 1)), Payment.ofGifts(Peer.list(item("g", 4)))),
        Payment.ofParts(new Int32List(new int[] {1, 2}))));
    add("points", Payment.ofPoints(21));
  }
}
