#include "support.h"

#include <stdio.h>

#include "layout.h"

fury_error error;
bool is_brief;

#define SETUP(name, ...) \
    { \
        name, { .size = sizeof(fury_options), __VA_ARGS__ } \
    }
const setup SETUPS[ALL] = {
    SETUP("meta_share", .mode = FURY_MODE_META_SHARE),
    SETUP("key_value", .mode = FURY_MODE_KEY_VALUE),
    SETUP("fory", .format = FURY_FORMAT_FORY, .refs = FURY_REFS_ON),
    SETUP("consistent", .mode = FURY_MODE_CONSISTENT),
    SETUP("fory_consistent", .format = FURY_FORMAT_FORY, .refs = FURY_REFS_ON,
          .mode = FURY_MODE_CONSISTENT),
    SETUP("fory_copies", .format = FURY_FORMAT_FORY),
};

static void (*tests[64])(void);
static size_t test_count;
static void *blocks[1024];
static size_t block_count;
static char loaded[64];

void fail(const char *file, int line, const char *wanted, const char *found) {
    fprintf(stderr, "%s:%d, after %s:\n  wanted %s\n  found  %s\n", file, line, loaded, wanted,
            found);
    exit(1);
}

void add_test(void (*test)(void)) {
    CHECK(test_count < COUNT(tests));
    tests[test_count++] = test;
}

void *allocate(size_t size) {
    CHECK(block_count < COUNT(blocks));
    return blocks[block_count++] = malloc(size);
}

fury_buffer load(const char *name, const setup *setup) {
    snprintf(loaded, sizeof loaded, "%s.%s", name, setup->name);
    FILE *file = fopen(loaded, "rb");
    CHECK(file != NULL && fseek(file, 0, SEEK_END) == 0);
    size_t size = (size_t)ftell(file);
    fury_buffer message = {allocate(size), size, size};
    rewind(file);
    CHECK(fread(message.data, 1, size, file) == size && fclose(file) == 0);
    return message;
}

/* Makes `call` with no room in `buffer`, with one byte too little, and with just enough. */
#define WITH_EXACT(buffer, call) \
    do { \
        CHECK((call) == FURY_TOO_SMALL); \
        size_t needed = buffer.size; \
        buffer = (fury_buffer){allocate(needed - 1), needed - 1, 0}; \
        CHECK((call) == FURY_TOO_SMALL && buffer.size == needed); \
        buffer = (fury_buffer){allocate(needed), needed, 0}; \
        CHECK((call) == FURY_OK && buffer.size == needed && error.message[0] == '\0'); \
    } while (0)

void *decode(const fury_table *table, fury_buffer message, const setup *setup) {
    fury_buffer arena = {NULL, 0, 0};
    void *root;
    WITH_EXACT(arena, fury_decode(table, message.data, message.size, NULL, 0, &arena, &root,
                                  &setup->options, &error));
    CHECK(fury_validate(table, message.data, message.size, 0, &setup->options, &error) == FURY_OK);
    CHECK(lies_in(root, arena));
    return root;
}

fury_buffer encode(const fury_table *table, const void *value, const setup *setup) {
    fury_buffer message = {NULL, 0, 0};
    WITH_EXACT(message, fury_encode(table, value, &message, NULL, &setup->options, &error));
    return message;
}

const char *print(const fury_table *table, const void *value) {
    fury_buffer text = {NULL, 0, 0};
    WITH_EXACT(text, fury_print(table, value, &text, &error));
    CHECK(strlen(text.data) + 1 == text.size);
    return text.data;
}

static char room[1 << 20];

fury_status try_decode(const fury_table *table, fury_buffer message, const setup *setup) {
    fury_buffer arena = {room, sizeof room, 1};
    void *root = room;
    fury_status verdict =
        fury_validate(table, message.data, message.size, 0, &setup->options, NULL);
    fury_status status = fury_decode(table, message.data, message.size, NULL, 0, &arena, &root,
                                     &setup->options, &error);
    CHECK(status == verdict);
    CHECK(status == FURY_OK || (root == NULL && arena.size == 0));
    return status;
}

fury_status try_encode(const fury_table *table, const void *value, const setup *setup) {
    fury_buffer message = {room, sizeof room, 1};
    fury_status status = fury_encode(table, value, &message, NULL, &setup->options, &error);
    CHECK(status == FURY_OK || message.size == 0);
    return status;
}

bool same_bytes(fury_buffer a, fury_buffer b) {
    return a.size == b.size && memcmp(a.data, b.data, a.size) == 0;
}

bool is_text(fury_string string, const char *text) {
    return string.size == strlen(text) && memcmp(string.data, text, string.size) == 0;
}

bool lies_in(const void *pointer, fury_buffer buffer) {
    return (uintptr_t)pointer - (uintptr_t)buffer.data < buffer.size;
}

int main(int argc, char **argv) {
    is_brief = argc == 2 && strcmp(argv[1], "--brief") == 0;
    CHECK(test_count > 0);
    for (size_t test = 0; test < test_count; test++) {
        tests[test]();
        while (block_count > 0) free(blocks[--block_count]);
    }
    printf("%zu C tests passed\n", test_count);
    return 0;
}
