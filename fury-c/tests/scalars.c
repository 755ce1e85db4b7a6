/* Times, UUIDs, decimals, flags and enums by name, against the bytes that Python has written. */

#include "python.h"
#include "support.h"

/* The value of `order` in peer/peer.py. */
static python_Order order(const setup *s) {
    static fury_timestamp due = {-1, 999999000, true};
    static python_Color colors[] = {python_Color_Green, python_Color_Red};
    static python_DateDecimalMap_entry prices[] = {
        {19782, FURY_DECIMAL(-150, 2)},
        {-1, {UINT64_C(0x4674edea40000000), INT64_C(0xc9f2c9cd0), 0}},
    };
    static python_ColorList color_list = {colors, 2};
    static python_DateDecimalMap price_map = {prices, 2};
    python_Order order = {
        .placed = {1709210096, 500000000, false},
        .due = &due,
        .wait = {-2, 250000000},
        .rights = python_Rights_Read | python_Rights_Admin,
        .color = python_Color_Green,
        .colors = &color_list,
        .prices = &price_map,
    };
    order.due = s->options.format == FURY_FORMAT_FORY ? NULL : &due;
    return order;
}

TEST(an_ordinary_dataclass_has_the_bytes_of_python) {
    FOR_SETUPS(s, SHARING) {
        python_Order own = order(s);
        fury_buffer message = load("order", s);
        CHECK(same_bytes(encode(&python_Order_table, &own, s), message));
        const python_Order *read = decode(&python_Order_table, message, s);
        CHECK(same_bytes(encode(&python_Order_table, read, s), message));
        CHECK(read->placed.seconds == 1709210096 && read->wait.nanos == 250000000);
        CHECK(read->prices->items[0].value.high == -1 && read->rights >> 40 == 1);
    }
    PRINTS(&python_Order_table, decode(&python_Order_table, load("order", SETUPS), SETUPS),
           "Order { placed: 2024-02-29T12:34:56.5Z, due: 1969-12-31T23:59:59.999999, "
           "wait: -1.75s, rights: READ | ADMIN, color: GREEN, colors: [GREEN, RED], "
           "prices: {2024-02-29: -150E-2, 1969-12-31: 1000000000000000000000000000000E0}, "
           "previous: null }");
}

TEST(absent_scalars_take_their_defaults) {
    const python_Stamp *read = decode(&python_Stamp_table, load("empty", SETUPS), SETUPS);
    CHECK(read->id.bytes[0] == 0x12 && read->id.bytes[15] == 0xff);
    CHECK(read->at == UINT64_C(3600000000000) && read->price.low == 999 && read->price.scale == 2);
    CHECK(read->rights == python_Rights_Write && read->color == python_Color_Green);
    CHECK(same_bytes(encode(&python_Stamp_table, read, SETUPS), load("stamp", SETUPS)));
}

TEST(a_registered_root_keeps_its_identity) {
    python_Color color = python_Color_Red;
    python_Rights rights = python_Rights_Write;
    CHECK(same_bytes(encode(&python_Color_table, &color, SETUPS), load("color", SETUPS)));
    CHECK(same_bytes(encode(&python_Rights_table, &rights, SETUPS), load("rights", SETUPS)));
    CHECK(*(python_Color *)decode(&python_Color_table, load("color", SETUPS), SETUPS) == color);
    CHECK(*(python_Rights *)decode(&python_Rights_table, load("rights", SETUPS), SETUPS) == rights);
}

TEST(what_does_not_fit_is_not_read) {
    FAILS(try_decode(&python_Stamp_table, load("long_price", SETUPS), SETUPS), FURY_INEXACT,
          "do not fit 128 bits (at Stamp.price");
    FAILS(try_decode(&python_Color_table, load("blue", SETUPS), SETUPS), FURY_UNKNOWN,
          "Color has no case \"blue\"");
    FAILS(try_decode(&python_Rights_table, load("four", SETUPS), SETUPS), FURY_UNKNOWN,
          "every flag of 0x4");

    const python_Shade *shade = decode(&python_Shade_table, load("blue", SETUPS), SETUPS);
    CHECK(*shade == FURY_UNKNOWN_CASE);
    FAILS(try_encode(&python_Shade_table, shade, SETUPS), FURY_UNKNOWN, "Shade has no case");
}

TEST(a_scalar_out_of_its_range_is_not_written) {
    python_Order bad = order(SETUPS);
    bad.wait.nanos = 1000000000;
    FAILS(try_encode(&python_Order_table, &bad, SETUPS), FURY_MALFORMED, "(at Order.wait)");
    bad = order(SETUPS);
    bad.rights = 4;
    FAILS(try_encode(&python_Order_table, &bad, SETUPS), FURY_UNKNOWN, "(at Order.rights)");
    python_Stamp late = {.at = UINT64_C(86400000000000)};
    FAILS(try_encode(&python_Stamp_table, &late, SETUPS), FURY_MALFORMED, "(at Stamp.at)");
}
