/* Messages whose writers had other types. */

#include "python.h"
#include "names.h"
#include "rust.h"
#include "support.h"

TEST(a_changed_struct_is_converted_exactly) {
    FOR_SETUPS(s, EVOLVING) {
        rust_Profile *profile = decode(&rust_Profile_table, load("profile", s), s);
        PRINTS(&rust_Profile_table, profile,
               "Profile { name: \"Ada\", age: 36, score: 2.5, ids: {7, 65535}, "
               "blob: b\"\\x01\\xff\", email: null, visits: 0, color: <case 1>, shape: <case 1>, "
               "kept: \"once\", copy: \"once\" }");

        /* The enum has kept all that there was, and the union has not. */
        FAILS(try_encode(&rust_Profile_table, profile, s), FURY_UNKNOWN, "Shape has no case 1");
        profile->shape.which = rust_Shape_Dot;
        profile = decode(&rust_Profile_table, encode(&rust_Profile_table, profile, s), s);
        CHECK(profile->color == 1);
    }
}

TEST(absent_fields_take_their_defaults) {
    fury_buffer empty = load("empty", SETUPS);
    PRINTS(&python_Defaults_table, decode(&python_Defaults_table, empty, SETUPS),
           "Defaults { flag: true, number: -5, ratio: 0.5, whole: 3.0, text: \"né\", limit: 7, "
           "role: OWNER, tags: [], nothing: null }");
    FAILS(try_decode(&python_Computed_table, empty, SETUPS), FURY_MISSING_FIELD, "Computed.tags");
}

TEST(a_tuple_that_stands_under_two_types_is_copied) {
    PRINTS(&python_Frame_table, decode(&python_Frame_table, load("frame", SETUPS), SETUPS),
           "Frame { corner: &1 (1, 2), scale: (1.0, 2.0), start: *1 }");
}

TEST(what_does_not_fit_is_an_error_with_its_place) {
    static const struct {
        const char *name;
        fury_status status;
        const char *message;
    } cases[] = {
        {"fits", FURY_OK, ""},
        {"too_large", FURY_INEXACT, "256 does not fit uint8_t exactly (at Strict.size, byte"},
        {"fraction", FURY_INEXACT, "2.5 does not fit uint8_t exactly (at Strict.size, byte"},
        {"null", FURY_TYPE_MISMATCH, "found null where a value is required (at Strict.size, byte"},
        {"list", FURY_TYPE_MISMATCH, "expected uint8_t, found LIST (at Strict.size, byte"},
        {"absent", FURY_MISSING_FIELD, "no field size of Strict"},
        {"extra", FURY_UNKNOWN, "Strict is strict and has no field extra"},
        {"new_side", FURY_UNKNOWN, "Side has no case 1 (at Strict.side, byte"},
        {"new_reply", FURY_UNKNOWN, "Reply has no case 1 (at Strict.reply, byte"},
        {"same_element", FURY_INEXACT, "does not fit a set (at Strict.ids[1], byte"},
        {"three", FURY_INEXACT, "expected 2 elements, found 3 (at Strict.pair, byte"},
        {"two_types", FURY_TYPE_MISMATCH, "expected VarUint64List, found a shared Uint16List"},
    };
    FOR_SETUPS(s, EVOLVING) {
        for (size_t at = 0; at < COUNT(cases); at++) {
            fury_status status = try_decode(&rust_Strict_table, load(cases[at].name, s), s);
            FAILS(status, cases[at].status, cases[at].message);
        }
        FAILS(try_decode(&rust_Node_table, load("profile", s), s), FURY_TYPE_MISMATCH,
              "expected Node");
    }
}

TEST(a_repeated_key_is_refused) {
    FOR_SETUPS(s, EVOLVING) {
        fury_buffer message = load("two_keys", s);
        uint8_t *key = message.data;
        while (memcmp(key, "\xa1\x00\xa2", 3) != 0) key++;
        key[0] = key[2];
        FAILS(try_decode(&rust_Strict_table, message, s), FURY_MALFORMED, "the same key twice");
    }
}

TEST(bare_fields_need_the_consistent_mode) {
    fury_buffer message = load("sample", &SETUPS[CONSISTENT]);
    FAILS(try_decode(&rust_Sample_table, message, SETUPS), FURY_UNSUPPORTED, "consistent mode");
}

TEST(the_fory_format_needs_each_type_registered) {
    names_Empty empty = {0};
    FAILS(try_encode(&names_Empty_table, &empty, &SETUPS[FORY]), FURY_UNREGISTERED, "Empty");
}
