/* Every truncation and every change of one byte gives an error, or a value that is whole. */

#include "python.h"
#include "rust.h"
#include "support.h"

/* Whatever can be read can be printed, and written unless its weak pointers or cases forbid it. */
static fury_status use(const fury_table *table, const uint8_t *bytes, size_t size, const setup *s) {
    fury_buffer arena = {NULL, 0, 0}, nowhere = {NULL, 0, 0};
    void *root;
    fury_status status =
        fury_decode(table, bytes, size, NULL, 0, &arena, &root, &s->options, &error);
    CHECK(status != FURY_OK && status != FURY_INTERNAL && status != FURY_INVALID_ARGUMENT);
    CHECK(error.message[0] != '\0');
    if (status != FURY_TOO_SMALL) return status;

    arena = (fury_buffer){malloc(arena.size), arena.size, 0};
    CHECK(fury_decode(table, bytes, size, NULL, 0, &arena, &root, &s->options, &error) == FURY_OK);
    CHECK(fury_print(table, root, &nowhere, &error) == FURY_TOO_SMALL);
    status = fury_encode(table, root, &nowhere, NULL, &s->options, &error);
    CHECK(status == FURY_TOO_SMALL || status == FURY_REFERENCE || status == FURY_UNKNOWN);
    free(arena.data);
    return FURY_OK;
}

static void damage(const fury_table *table, const char *name, const setup *s) {
    fury_buffer message = load(name, s);
    uint8_t *bytes = message.data;
    for (size_t size = 0; size < message.size; size++) {
        uint8_t *cut = memcpy(malloc(size + !size), bytes, size);
        CHECK(use(table, cut, size, s) != FURY_OK);
        free(cut);
    }
    for (size_t at = 0; at < message.size; at++) {
        uint8_t original = bytes[at];
        for (int value = 0; value < 256; value++) {
            /* The sample: a flipped bit, or a ref flag. */
            int change = value ^ original;
            if (is_brief && (change & (change - 1)) != 0 && value != 0 && value < 0xfd) continue;
            bytes[at] = (uint8_t)value;
            use(table, bytes, message.size, s);
        }
        bytes[at] = original;
    }
    CHECK(use(table, bytes, message.size, s) == FURY_OK);
}

TEST(damaged_messages_do_no_harm) {
    FOR_SETUPS(s, SHARING) {
        damage(&rust_Sample_table, "sample", s);
        damage(&rust_Node_table, "tree", s);
        damage(&python_Person_table, "person", s);
    }
    FOR_SETUPS(s, EVOLVING) damage(&rust_Profile_table, "profile", s);
}
