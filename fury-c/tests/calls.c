/* Arguments, options, limits and threads. */

#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <stdio.h>

#include "names.h"
#include "rust.h"
#include "support.h"

#define INVALID(call, message) FAILS(call, FURY_INVALID_ARGUMENT, message)

TEST(null_arguments_are_errors) {
    const fury_table *table = &rust_root_table;
    rust_root list = {NULL, 0};
    char room[64];
    fury_buffer buffer = {room, sizeof room, 0}, null = {NULL, 64, 0}, in = load("strings", SETUPS);
    fury_handles null_handles = {NULL, 1, 0};
    void *root;
    size_t count;

    INVALID(fury_encode(NULL, &list, &buffer, NULL, NULL, &error), "table is null");
    INVALID(fury_encode(table, NULL, &buffer, NULL, NULL, &error), "value is null");
    INVALID(fury_encode(table, &list, NULL, NULL, NULL, &error), "message is null");
    INVALID(fury_encode(table, &list, &null, NULL, NULL, &error), "message.data is null");
    INVALID(fury_encode(table, &list, &buffer, &null_handles, NULL, &error),
            "handles.items is null");
    INVALID(fury_decode(NULL, in.data, in.size, NULL, 0, &buffer, &root, NULL, &error),
            "table is null");
    INVALID(fury_decode(table, NULL, 1, NULL, 0, &buffer, &root, NULL, &error), "message is null");
    INVALID(fury_decode(table, in.data, in.size, NULL, 1, &buffer, &root, NULL, &error),
            "handles is null");
    INVALID(fury_decode(table, in.data, in.size, NULL, 0, NULL, &root, NULL, &error),
            "arena is null");
    INVALID(fury_decode(table, in.data, in.size, NULL, 0, &null, &root, NULL, &error),
            "arena.data is null");
    INVALID(fury_decode(table, in.data, in.size, NULL, 0, &buffer, NULL, NULL, &error),
            "value is null");
    INVALID(fury_decode(table, room + 8, 8, NULL, 0, &buffer, &root, NULL, &error), "overlaps");
    INVALID(fury_validate(NULL, in.data, in.size, 0, NULL, &error), "table is null");
    INVALID(fury_validate(table, NULL, 1, 0, NULL, &error), "message is null");
    INVALID(fury_print(NULL, &list, &buffer, &error), "table is null");
    INVALID(fury_print(table, NULL, &buffer, &error), "value is null");
    INVALID(fury_print(table, &list, NULL, &error), "text is null");
    INVALID(fury_print(table, &list, &null, &error), "text.data is null");
    INVALID(fury_count_handles(NULL, &list, &count, &error), "table is null");
    INVALID(fury_count_handles(table, NULL, &count, &error), "value is null");
    INVALID(fury_count_handles(table, &list, NULL, &error), "count is null");
    INVALID(fury_close_handles(NULL, &list, &error), "table is null");
    INVALID(fury_close_handles(table, NULL, &error), "value is null");
    CHECK(fury_validate(table, NULL, 0, 0, NULL, NULL) == FURY_TRUNCATED);
}

TEST(options_are_checked_and_can_grow) {
    fury_buffer in = load("strings", SETUPS);
    struct {
        fury_options known;
        uint64_t later;
    } options = {FURY_OPTIONS_INIT, 0};
#define VALIDATE fury_validate(&rust_root_table, in.data, in.size, 0, &options.known, &error)
    options.known.size = sizeof options;
    CHECK(VALIDATE == FURY_OK);
    options.later = 1;
    INVALID(VALIDATE, "an option is set that this version of the library lacks");
    options.known.size = 0;
    INVALID(VALIDATE, "start from FURY_OPTIONS_INIT");
    options.known = SETUPS[FORY].options;
    options.known.mode = FURY_MODE_KEY_VALUE;
    INVALID(VALIDATE, "no key-value mode");
    options.known.format = 2;
    INVALID(VALIDATE, "options.format cannot be 2");
}

TEST(tables_are_checked) {
    fury_buffer in = load("strings", SETUPS);
    fury_table table = rust_root_table;
    table.version = 2;
    INVALID(try_decode(&table, in, SETUPS), "the table is of version 2, not 1");

    /* Other tables at one address, as after a library is unloaded. */
    fury_type *types = memcpy(allocate(sizeof rust_types), rust_types, sizeof rust_types);
    table = rust_root_table;
    table.types = types;
    CHECK(try_decode(&table, in, SETUPS) == FURY_OK);
    types[table.root].kind = (fury_string)FURY_STRING("TENSOR");
    table.fingerprint++;
    INVALID(try_decode(&table, in, SETUPS), "the table has a TENSOR, which needs a later library");
    types[table.root] = rust_types[table.root];
    types[table.root].flags |= 2 * FURY_TYPE_BIT_FLAGS;
    INVALID(try_decode(&table, in, SETUPS), "the table has a flag which needs a later library");
    fury_member element = rust_types[table.root].members[0];
    element.flags |= 2 * FURY_MEMBER_REQUIRED;
    types[table.root] = rust_types[table.root];
    types[table.root].members = &element;
    INVALID(try_decode(&table, in, SETUPS), "the table has a flag which needs a later library");

    fputs("Next, a list with no element type makes the library panic on purpose.\n", stderr);
    types[table.root] = rust_types[table.root];
    types[table.root].member_count = 0;
    FAILS(try_decode(&table, in, SETUPS), FURY_INTERNAL, "the library has failed");
    CHECK(try_decode(&rust_root_table, in, SETUPS) == FURY_OK);
}

#define LIMITED(limit, value, table, message) \
    do { \
        setup limited = *SETUPS; \
        limited.options.limit = value; \
        FAILS(try_decode(table, message, &limited), FURY_LIMIT, #limit " = " #value); \
    } while (0)

TEST(limits_are_options) {
    fury_buffer sample = load("sample", SETUPS);
    LIMITED(max_depth, 2, &rust_Sample_table, sample);
    LIMITED(max_type_defs, 1, &rust_Sample_table, sample);
    LIMITED(max_fields, 3, &rust_Sample_table, sample);
    static names_Empty empties[100];
    names_Many many = {.empties = {empties, COUNT(empties)}};
    LIMITED(max_empty_items, 50, &names_Many_table, encode(&names_Many_table, &many, SETUPS));
}

TEST(untrusted_sets_the_limits_that_are_not_given) {
    static names_Empty empties[5000];
    names_Many many = {.empties = {empties, COUNT(empties)}};
    fury_buffer message = encode(&names_Many_table, &many, SETUPS);
    setup service = *SETUPS;
    service.options.untrusted = 1;
    FAILS(try_decode(&names_Many_table, message, &service), FURY_LIMIT, "max_empty_items");

    /* A program of the first release has a shorter struct, and what follows that is not ours. */
    service.options.size = offsetof(fury_options, untrusted);
    CHECK(try_decode(&names_Many_table, message, &service) == FURY_OK);
    service.options.size = sizeof service.options;
    service.options.max_empty_items = COUNT(empties);
    CHECK(try_decode(&names_Many_table, message, &service) == FURY_OK);
    service.options.untrusted = 2;
    INVALID(try_decode(&names_Many_table, message, &service), "options.untrusted cannot be 2");
}

TEST(untrusted_bounds_the_arena_for_copies) {
    static fury_string texts[500];
    static names_StringList2 *rows[500];
    names_StringList2 shared = {texts, COUNT(texts)};
    setup service = *SETUPS;
    service.options.untrusted = 1;
    int refused = 0;
    for (size_t count = 4; count <= COUNT(rows); count *= 5) {
        for (size_t at = 0; at < count; at++) rows[at] = &shared;
        names_Sharing sharing = {{rows, count}};
        fury_buffer in = encode(&names_Sharing_table, &sharing, SETUPS), arena = {NULL, 0, 0};
        void *root;
        fury_status status = fury_decode(&names_Copying_table, in.data, in.size, NULL, 0, &arena,
                                         &root, &service.options, &error);
        CHECK(status == FURY_TOO_SMALL || status == FURY_LIMIT);
        CHECK(arena.size <= 300 * in.size + (1 << 20));
        refused += status == FURY_LIMIT;
    }
    CHECK(refused >= 2 && refused < 4);
}

TEST(only_a_long_shared_key_counts_as_copied) {
    static char text[1000];
    fury_string key = {text, 100}, *keys[] = {&key};
    names_StringRefSet sets[100];
    for (size_t at = 0; at < COUNT(sets); at++) sets[at] = (names_StringRefSet){keys, 1};
    names_Many many = {.sets = {sets, COUNT(sets)}};
    setup sparing = *SETUPS;
    sparing.options.max_copied_bytes = 1;
    many = *(names_Many *)decode(&names_Many_table, encode(&names_Many_table, &many, SETUPS),
                                 &sparing);
    CHECK(many.sets.items[99].items[0] == many.sets.items[0].items[0]);

    *many.sets.items[0].items[0] = (fury_string){text, sizeof text};
    LIMITED(max_copied_bytes, 1, &names_Many_table, encode(&names_Many_table, &many, SETUPS));
}

TEST(an_arena_may_start_anywhere) {
    fury_buffer in = load("sample", SETUPS), aligned = {NULL, 0, 0};
    void *root;
#define DECODE(arena) \
    fury_decode(&rust_Sample_table, in.data, in.size, NULL, 0, arena, &root, NULL, &error)
    CHECK(DECODE(&aligned) == FURY_TOO_SMALL);
    for (size_t offset = 1; offset < 8; offset++) {
        size_t needed = 8 - offset + aligned.size;
        fury_buffer arena = {(char *)allocate(offset + needed) + offset, needed - 1, 0};
        CHECK(DECODE(&arena) == FURY_TOO_SMALL && arena.size == needed && root == NULL);
        arena.capacity = needed;
        CHECK(DECODE(&arena) == FURY_OK && (uintptr_t)root % 8 == 0);
        CHECK(same_bytes(encode(&rust_Sample_table, root, SETUPS), in));
    }
}

TEST(text_that_does_not_fit_is_cut_between_characters) {
    fury_string item = FURY_STRING("é");
    fury_buffer text = {allocate(4), 4, 0};
    CHECK(fury_print(&rust_root_table, &(rust_root){&item, 1}, &text, &error) == FURY_TOO_SMALL);
    CHECK(text.size == 7 && strcmp(text.data, "[\"") == 0);
}

TEST(a_struct_is_not_taken_for_its_first_field) {
    names_Outer outer = {{{NULL, 0}}, &outer.inner, &outer};
    const names_Outer *read =
        decode(&names_Outer_table, encode(&names_Outer_table, &outer, SETUPS), SETUPS);
    CHECK(read->to_outer == read && read->to_inner->a.count == 0);

    uint8_t two = 2;
    outer.inner.a = (names_BoolArray){(bool *)&two, 1};
    FAILS(try_encode(&names_Outer_table, &outer, SETUPS), FURY_MALFORMED, "(at Outer.inner.a)");
}

static void *use_a_deep_list(void *unused) {
    size_t length = is_brief ? 20000 : 200000;
    rust_Node *nodes = allocate(length * sizeof *nodes);
    for (size_t at = 0; at < length; at++) {
        nodes[at] = (rust_Node){.next = at + 1 < length ? &nodes[at + 1] : NULL};
    }
    setup deep = *SETUPS;
    deep.options.max_depth = length;
    fury_buffer message = encode(&rust_Node_table, nodes, &deep);
    size_t found = 0;
    for (rust_Node *node = decode(&rust_Node_table, message, &deep); node; node = node->next)
        found++;
    CHECK(found == length && strlen(print(&rust_Node_table, nodes)) > length);
    FAILS(try_decode(&rust_Node_table, message, SETUPS), FURY_LIMIT, "max_depth = 10000");
    return unused;
}

TEST(a_deep_list_needs_no_large_stack) {
    pthread_attr_t small;
    pthread_t thread;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 256 << 10) == 0);
    CHECK(pthread_create(&thread, &small, use_a_deep_list, NULL) == 0);
    CHECK(pthread_join(thread, NULL) == 0 && pthread_attr_destroy(&small) == 0);
}

static void *relay_often(void *message) {
    const fury_buffer *in = message;
    for (int round = 0; round < 50; round++) {
        char arena_room[2048], out_room[2048];
        fury_buffer arena = {arena_room, sizeof arena_room, 0},
                    out = {out_room, sizeof out_room, 0};
        void *root;
        CHECK(fury_decode(&rust_Sample_table, in->data, in->size, NULL, 0, &arena, &root, NULL,
                          NULL) == FURY_OK);
        CHECK(fury_encode(&rust_Sample_table, root, &out, NULL, NULL, NULL) == FURY_OK);
        CHECK(same_bytes(out, *in));
    }
    return NULL;
}

TEST(threads_can_share_a_table) {
    fury_buffer message = load("sample", SETUPS);
    pthread_t threads[4];
    for (size_t at = 0; at < COUNT(threads); at++) {
        CHECK(pthread_create(&threads[at], NULL, relay_often, &message) == 0);
    }
    for (size_t at = 0; at < COUNT(threads); at++) CHECK(pthread_join(threads[at], NULL) == 0);
}
