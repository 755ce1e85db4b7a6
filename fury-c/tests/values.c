/* Values that Rust and Python have written: C reads them, and writes the same bytes. */

#include "python.h"
#include "rust.h"
#include "support.h"

/* The value of `sample` in peer/types.rs. */
static const rust_Sample *sample(const setup *s) {
    static uint8_t data[] = {0, 255, 7}, digest[] = {1, 2};
    static double samples[] = {0.5, -2.25};
    static int32_t maybe = -1, number = 42;
    static rust_Event events[] = {
        {.which = rust_Event_Idle},
        {rust_Event_Moved, {.moved = {3, 4}}},
        {rust_Event_Pair, {.pair = {5, FURY_STRING("m")}}},
        {rust_Event_Named, {.named = {{0, 1}, rust_Level_Low}}},
    };
    static rust_ExprExprTuple terms = {{rust_Expr_Number, {1}}, {rust_Expr_Number, {-2}}};
    static rust_Point point = {7, 8};
    static rust_StringPointOptMap_entry index[] = {{FURY_STRING("a"), &point},
                                                   {FURY_STRING("b"), NULL}};
    static int16_t tags[] = {-3, 4};
    static uint32_t row[] = {1, 300};
    static rust_VarUint32List grid[] = {{row, 2}, {NULL, 0}};
    static fury_string label = FURY_STRING("shared"), *labels[] = {&label, &label};
    static rust_StringRefBoolMap_entry votes[] = {{&label, true}};
    static rust_Sample sample = {
        .flag = true,
        .tiny = -128,
        .small = 65535,
        .count = UINT64_MAX,
        .delta = -70000,
        .wide = INT64_MIN,
        .id = UINT64_C(1) << 40,
        .ratio = -0.0,
        .name = FURY_STRING("größe €"),
        .data = {data, 3},
        .digest = {digest, 2},
        .samples = {samples, 2},
        .maybe = &maybe,
        .at = {1.5, -2},
        .level = rust_Level_High,
        .events = {events, 0},
        .expr = {rust_Expr_Sum, {.sum = &terms}},
        .index = {index, 2},
        .tags = {tags, 2},
        .grid = {grid, 2},
        .labels = {labels, 2},
        .votes = {votes, 1},
        .number = &number,
    };
    sample.events.count = s->options.format == FURY_FORMAT_FORY ? 3 : 4;
    return &sample;
}

TEST(every_type_has_the_bytes_of_the_derive) {
    FOR_SETUPS(s, ALL) {
        fury_buffer message = load("sample", s);
        CHECK(same_bytes(encode(&rust_Sample_table, sample(s), s), message));
        const rust_Sample *read = decode(&rust_Sample_table, message, s);
        CHECK(same_bytes(encode(&rust_Sample_table, read, s), message));

        CHECK(read->count == UINT64_MAX && read->wide == INT64_MIN && read->tiny == -128);
        CHECK(is_text(read->name, "größe €") && *read->maybe == -1 && read->nothing == NULL);
        CHECK(read->expr.as.sum->item_1.as.number == -2 && read->grid.items[0].items[1] == 300);
        CHECK(lies_in(read->name.data, message) && lies_in(read->data.data, message));
        CHECK((read->labels.items[0] == read->votes.items[0].key) == (s < SETUPS + SHARING));
        CHECK((uintptr_t)read->samples.items % _Alignof(double) == 0);
    }
}

TEST(every_type_prints) {
    PRINTS(&rust_Sample_table, sample(SETUPS),
           "Sample { flag: true, tiny: -128, small: 65535, count: 18446744073709551615, "
           "delta: -70000, wide: -9223372036854775808, id: 1099511627776, ratio: -0.0, "
           "name: \"größe €\", data: b\"\\x00\\xff\\x07\", digest: b\"\\x01\\x02\", "
           "samples: [0.5, -2.25], maybe: -1, nothing: null, at: Point { x: 1.5, y: -2.0 }, "
           "level: High, events: [Idle, Moved(Point { x: 3.0, y: 4.0 }), Pair((5, \"m\")), "
           "Named(Event.Named { at: Point { x: 0.0, y: 1.0 }, level: Low })], "
           "expr: Sum((Number(1), Number(-2))), index: {\"a\": Point { x: 7.0, y: 8.0 }, "
           "\"b\": null}, tags: {-3, 4}, grid: [[1, 300], []], pair: (false, \"\"), "
           "marker: Marker, labels: [&1 \"shared\", *1], votes: {*1: true}, number: 42 }");
}

TEST(cycles_and_weak_pointers_have_the_bytes_of_the_derive) {
    rust_Node root, left, right, *children[] = {&left, &right};
    root = (rust_Node){FURY_STRING("root"), NULL, NULL, {children, 2}};
    left = (rust_Node){FURY_STRING("left"), &root, &right, {NULL, 0}};
    right = (rust_Node){FURY_STRING("right"), &root, &left, {NULL, 0}};
    FOR_SETUPS(s, SHARING) {
        fury_buffer message = load("tree", s);
        CHECK(same_bytes(encode(&rust_Node_table, &root, s), message));
        rust_Node *read = decode(&rust_Node_table, message, s), **both = read->children.items;
        CHECK(read->parent == NULL && both[0]->parent == read && both[1]->parent == read);
        CHECK(both[0]->next == both[1] && both[1]->next == both[0]);
    }
    FAILS(try_encode(&rust_Node_table, &left, &SETUPS[META_SHARE]), FURY_REFERENCE, "owns");
    left.parent = right.parent = NULL;
    FAILS(try_encode(&rust_Node_table, &left, &SETUPS[FORY_COPIES]), FURY_REFERENCE, "itself");
}

TEST(a_map_of_several_chunks_has_the_bytes_of_the_derive) {
    fury_string x = FURY_STRING("x");
    rust_VarUint32StringOptMap_entry entries[300], reversed[300];
    for (uint32_t n = 0; n < 300; n++) {
        entries[n] = reversed[299 - n] = (rust_VarUint32StringOptMap_entry){n, n % 100 ? &x : NULL};
    }
    FOR_SETUPS(s, ALL) {
        fury_buffer message = load("wide", s);
        CHECK(same_bytes(encode(&rust_Wide_table, &(rust_Wide){{entries, 300}}, s), message));
        CHECK(
            same_bytes(encode(&rust_Wide_table, decode(&rust_Wide_table, message, s), s), message));
    }
    setup sorted = {"sorted", FURY_OPTIONS_INIT};
    sorted.options.deterministic = 1;
    fury_buffer message = load("wide", &sorted);
    CHECK(same_bytes(encode(&rust_Wide_table, &(rust_Wide){{reversed, 300}}, &sorted), message));
}

TEST(a_list_can_be_the_root) {
    fury_string items[] = {FURY_STRING("a"), FURY_STRING("b")};
    FOR_SETUPS(s, ALL) {
        fury_buffer message = load("strings", s);
        CHECK(same_bytes(encode(&rust_root_table, &(rust_root){items, 2}, s), message));
        PRINTS(&rust_root_table, decode(&rust_root_table, message, s), "[\"a\", \"b\"]");
    }
}

TEST(a_graph_has_the_bytes_of_python) {
    FOR_SETUPS(s, SHARING) {
        fury_buffer message = load("person", s);
        const python_Person *ada = decode(&python_Person_table, message, s);
        CHECK(ada->friend_->friend_ == ada && ada->friend_->tags == ada->tags);
        PRINTS(&python_Person_table, ada,
               "&1 Person { name: \"Ada\", role: OWNER, contact: Email(\"ada@example.org\"), "
               "scores: {\"x\": 1.5}, spot: (1, \"€\"), tags: &2 [\"a\", \"é\"], "
               "friend: Person { name: \"Bob\", role: GUEST, contact: Nobody, scores: {}, "
               "spot: (-2, \"\"), tags: *2, friend: *1 } }");
        CHECK(same_bytes(encode(&python_Person_table, ada, s), message));
    }
}

TEST(latin_1_and_utf_16_become_utf_8_in_the_arena) {
    uint8_t bytes[] = {0x06, 0xff, 14, 2, 0x04, 12, 1 << 2 | 0, 0xe9, 2 << 2 | 1, 0xac, 0x20};
    fury_buffer message = {bytes, sizeof bytes, sizeof bytes};
    const rust_root *list = decode(&rust_root_table, message, SETUPS);
    CHECK(list->count == 2 && is_text(list->items[0], "é") && is_text(list->items[1], "€"));
}

TEST(the_output_may_be_where_the_input_was) {
    fury_buffer message = load("sample", &SETUPS[KEY_VALUE]);
    const void *read = decode(&rust_Sample_table, message, SETUPS);
    const setup *other = &SETUPS[CONSISTENT];
    CHECK(fury_encode(&rust_Sample_table, read, &message, NULL, &other->options, &error) ==
          FURY_OK);
    CHECK(same_bytes(message, load("sample", other)));
}

/* The sample, with the `change` to it, is refused in every setup. */
#define REFUSED(change, status, message) \
    FOR_SETUPS(s, ALL) { \
        rust_Sample bad = *sample(s); \
        change; \
        FAILS(try_encode(&rust_Sample_table, &bad, s), status, message); \
        print(&rust_Sample_table, &bad); \
    }

TEST(a_value_that_would_not_read_back_is_refused) {
    fury_string first = FURY_STRING("k"), second = FURY_STRING("k"), *no_label = NULL;
    rust_StringRefBoolMap_entry votes[] = {{&first, true}, {&second, false}};
    int16_t tags[] = {1, 2, 1};
    REFUSED(bad.number = NULL, FURY_MALFORMED,
            "a null pointer stands where a value must (at Sample.number)")
    REFUSED(bad.expr.as.sum = NULL, FURY_MALFORMED, "a value must (at Sample.expr)")
    REFUSED(bad.labels.items = &no_label;
            bad.labels.count = 1, FURY_MALFORMED, "(at Sample.labels[0])")
    REFUSED(bad.name.data = NULL, FURY_MALFORMED, "with a length of 11 (at Sample.name)")
    REFUSED(bad.grid.items = NULL, FURY_MALFORMED, "with a length of 2 (at Sample.grid)")
    REFUSED(bad.samples.count = SIZE_MAX, FURY_MALFORMED, "nothing in memory has a length of")
    REFUSED(bad.name.size = 3, FURY_MALFORMED, "not UTF-8 from its byte 2 (at Sample.name)")
    REFUSED(memset(&bad.flag, 2, 1), FURY_MALFORMED, "a bool is 0 or 1, not 2 (at Sample.flag)")
    REFUSED(bad.level = 0, FURY_UNKNOWN, "Level has no case 0 (at Sample.level)")
    REFUSED(bad.expr.which = 2, FURY_UNKNOWN, "Expr has no case 2 (at Sample.expr)")
    REFUSED(bad.digest.size = 1, FURY_INEXACT, "expected 2 elements, found 1 (at Sample.digest)")
    REFUSED(bad.tags.items = tags;
            bad.tags.count = 3, FURY_MALFORMED, "element twice (at Sample.tags[2])")
    REFUSED(bad.votes.items = votes;
            bad.votes.count = 2, FURY_MALFORMED, "key twice (at Sample.votes[\"k\"])")
}
