import java.math.BigDecimal;
import java.time.*;
import java.util.*;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.fory.type.*;
import org.apache.fory.type.unsigned.*;

/** The catalog's values. README.md describes them. */
class Catalog extends Schema {
  static final String ONLY_IN_FIELDS = "this element type needs an annotation on a field";
  static final Point P = new Point(1, -2), Q = new Point(3, 4);

  static {
    scalarsAndArrays();
    containers();
    structs();
    kind("struct", P, Q, StructField::new, StructList::new, StructMap::new);
    kind("enum", Color.BLUE, Color.RED, EnumField::new, EnumList::new, EnumMap::new);
    kind("union", new Shape(0, "a"), new Shape(1, 7L),
        UnionField::new, UnionList::new, UnionMap::new);
    kind("ext", new Blob("ab".getBytes()), new Blob(new byte[0]),
        ExtField::new, ExtList::new, ExtMap::new);
    byIdAndName("union_of_struct", new Shape(2, P));
    add("enum_set", set(Color.BLUE));
    add("enum_keys", map(Color.BLUE, "a"));
    add("long_name_positive", P).namespace = "org.example.interop.catalog.alpha";
    add("long_name_negative", P).namespace = "org.example.interop.catalog.gamma";
    add("evolve_fields", new Person(7, "a", list("b"), P)).expected =
        new NewPerson(7, "a", null, 0);
    add("evolve_scalars", new Reading(7, 1.5f, "42")).expected =
        new NewReading(7, 1.5, 42);
    graphs();
    add("out_of_band", list("in".getBytes(), "outside".getBytes())).outOfBand = true;
    add("out_of_band_array", new short[] {1, -2}).outOfBand = true;
  }

  static void scalarsAndArrays() {
    add("null", null);
    add("bool", true);
    add("int8", Byte.MIN_VALUE);
    add("int16", Short.MIN_VALUE);
    add("int32", Integer.MIN_VALUE);
    add("int64", Long.MIN_VALUE);
    // An unsigned root is read as a plain number; a uint64 keeps its bits.
    add("uint8", UInt8.MAX_VALUE).expected = 255;
    add("uint16", UInt16.MAX_VALUE).expected = 65535;
    add("uint32", UInt32.MAX_VALUE).expected = 0xffffffffL;
    add("uint64", UInt64.MAX_VALUE).expected = -1L;
    add("float16", Float16.valueOf(1.5f));
    add("bfloat16", BFloat16.valueOf(1.5f));
    add("float32", 1.5f);
    add("float64", -0.1);
    add("halves", new Halves(Float16.valueOf(1.5f), BFloat16.valueOf(-2f)));
    add("string", "hello");
    add("strings", list("", "hello", "café", "中文", "a😀", "a".repeat(4096)));
    add("texts", new Texts("", "hello", "café", "中文", "a😀"));

    var times = new Times(LocalDate.ofEpochDay(-1), Instant.ofEpochMilli(1_700_000_000_250L),
        Duration.ofMillis(-1500));
    add("date", times.day());
    add("timestamp", times.instant());
    add("duration", times.span());
    add("times", times);
    var decimals =
        List.of("0", "-12.345", "5E+3", "123456789012345678901234567890.12", "-9223372036854775808");
    add("decimals", new ArrayList<>(decimals.stream().map(BigDecimal::new).toList()));
    add("binary", new byte[] {0, 1, -1});
    add("receipt", new Receipt(new BigDecimal("-12.345"), new byte[] {0, 1, -1}));

    var arrays = new Arrays(
        new boolean[] {true, false}, new byte[] {1, -2}, new short[] {1, -2}, new int[] {1, -2},
        new long[] {1, -2}, new byte[] {1, (byte) 200}, new short[] {1, 200}, new int[] {1, 200},
        new long[] {1, 200}, Float16Array.of(1.5f, -2f), BFloat16Array.of(1.5f, -2f),
        new float[] {1.5f, -2}, new double[] {1.5, -2});
    add("arrays", arrays);
    add("array_bool", arrays.bools());
    add("array_int8", arrays.int8s()).cannotWrite = ONLY_IN_FIELDS;
    add("array_int16", arrays.int16s());
    add("array_int32", arrays.int32s());
    add("array_int64", arrays.int64s());
    add("array_uint8", arrays.uint8s()).cannotWrite = ONLY_IN_FIELDS;
    add("array_uint16", arrays.uint16s()).cannotWrite = ONLY_IN_FIELDS;
    add("array_uint32", arrays.uint32s()).cannotWrite = ONLY_IN_FIELDS;
    add("array_uint64", arrays.uint64s()).cannotWrite = ONLY_IN_FIELDS;
    add("array_float16", arrays.float16s());
    add("array_bfloat16", arrays.bfloat16s());
    add("array_float32", arrays.float32s());
    add("array_float64", arrays.float64s());
  }

  static void containers() {
    Map<Long, Long> squares = new LinkedHashMap<>();
    for (long i = 0; i < 300; i++) squares.put(i, i * i);
    add("list_empty", list());
    add("list_nulls", list("a", null));
    add("list_mixed", list(1L, "a", true));
    add("list_nested", list(list("a"), list(), list("b", "c")));
    add("list_long", list(IntStream.range(0, 300).mapToObj(String::valueOf).toArray()));
    add("list_struct_nulls", list(P, null));
    add("set_empty", set());
    add("set", set(1L, 2L, 3L));
    add("map_empty", map());
    add("map_null_value", map("a", null, "b", "x"));
    add("map_null_key", map(null, "x", "b", "y"));
    add("map_null_both", map(null, null));
    add("map_struct_null_key", map(null, P));
    add("map_mixed", map("a", 1L, "b", "x"));
    add("map_nested", map("a", map("b", list("c"))));
    add("map_long", squares);
    add("lists", new Lists(list(), list(1, -2), list("a", "b"), set("c")));
    add("maps", new Maps(map(), map("a", 1), squares));
    add("nested", new Nested(list(list("a"), list()), map("k", list("b"))));
    add("list_holes", new ListHoles(list("a", null)));
    add("map_holes", new MapHoles(map(null, "x"), map("a", null, "b", "y")));
    add("struct_holes", new StructHoles(P, list(Q, null), map("a", null, "b", P)));
  }

  static void structs() {
    int i32 = Integer.MAX_VALUE;
    long i64 = Long.MAX_VALUE, u32 = 0xffffffffL;
    add("numbers_low", new Numbers(false, Byte.MIN_VALUE, Short.MIN_VALUE, ~i32, ~i32,
        ~i64, ~i64, ~i64, 0, 0, 0, 0, 0, 0, 0, -0f, Double.NEGATIVE_INFINITY));
    add("numbers_high", new Numbers(true, Byte.MAX_VALUE, Short.MAX_VALUE, i32, i32,
        i64, i64, i64, 255, 65535, u32, u32, -1, -1, -1, 1.5f, 1e300));
    add("numbers_small", new Numbers(true, (byte) -1, (short) -2, -3, -4,
        -5, -6, -7, 8, 9, 10, 11, 12, 13, 14, 0.5f, 0.25));
    add("empty", new Empty());
    add("nullable_set", new Optionals(7, "a", Color.BLUE, list("b")));
    add("nullable_unset", new Optionals(null, null, null, null));
    add("tagged", new Tagged("a", 7, "b", "c"));
    add("snake", new Snake("a", 7));
    add("camel", new Camel("a", 7));
    add("acronym", new Acronym("a"));
    add("many", new Many(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20,
        21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32));
    add("any_int", new Dynamic(7L));
    add("any_string", new Dynamic("a"));
    add("any_null", new Dynamic(null)).cannotWrite = "an Object field is not nullable by default";
    byIdAndName("any_struct", new Dynamic(P));
    var fixed = new FixedPoint(1, -2);
    byIdAndName("fixed", fixed);
    byIdAndName("fixed_fields", new FixedHolder(fixed, list(new FixedPoint(3, 4))));
    add("form_choices", new Choices("HIGH", 3));
    add("form_big", new Big(BigDecimal.valueOf(2).pow(100).negate()));
    add("form_tuple", new Couple(list(1L, "a")));
  }

  static <T> void kind(String kind, T first, T second, Function<T, Object> field,
      Function<List<T>, Object> listField, Function<Map<String, T>, Object> mapField) {
    byIdAndName(kind, first);
    byIdAndName(kind + "_list", list(first, second));
    byIdAndName(kind + "_map", map("a", first, "b", second));
    byIdAndName(kind + "_field", field.apply(first));
    byIdAndName(kind + "_list_field", listField.apply(list(first, second)));
    byIdAndName(kind + "_map_field", mapField.apply(map("a", first, "b", second)));
  }

  static void graphs() {
    Node tree = node("root", null);
    tree.children = list(node("a", tree), node("b", tree));
    List<Object> loop = list();
    loop.add(loop);
    add("tracked_int", 7L).tracked = true;
    add("tracked_lists", CASES.get("lists").value).tracked = true;
    add("tracked_struct_list", new StructList(list(P, Q))).tracked = true;
    add("tracked_marked", new Marked(list("a"), P)).tracked = true;
    add("tracked_text", new Label("a")).tracked = true;
    add("shared_list", list(P, Q, P)).tracked = true;
    add("shared_fields", new Pair(P, P)).tracked = true;
    add("shared_elements", new Group(list(P, Q, P), map("a", Q))).tracked = true;
    add("cycle_tree", tree).tracked = true;
    add("cycle_list", loop).tracked = true;
    add("untracked_fields", new Pair(P, null));
  }

  static Node node(String label, Node parent) {
    Node node = new Node();
    node.label = label;
    node.parent = parent;
    return node;
  }

  static void byIdAndName(String name, Object value) {
    add(name, value);
    add(name + "_named", value).namespace = "demo";
  }
}
