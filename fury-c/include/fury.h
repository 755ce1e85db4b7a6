/* Fury for C11 and C++14: writes and reads the types that `fury gen --lang c` declares.
 *
 * Any thread may call any function. `options` may be NULL for the defaults, `error` if no message
 * is wanted, and an array if its length is 0. Any other NULL is FURY_INVALID_ARGUMENT. */

#ifndef FURY_H
#define FURY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Values ---- */

/* UTF-8 with no terminator. */
typedef struct fury_string {
    const char *data;
    size_t size;
} fury_string;

/* The initializer of a fury_string, from a literal. */
#define FURY_STRING(literal) {"" literal, sizeof(literal) - 1}

typedef struct fury_bytes {
    const uint8_t *data;
    size_t size;
} fury_bytes;

/* A file descriptor. */
typedef int32_t fury_handle;

/* ---- Outcomes ---- */

/* Later versions may add codes. */
typedef int32_t fury_status;
enum {
    FURY_OK = 0,
    FURY_TOO_SMALL = 1,        /* All is well but for the room. The size needed has been set. */
    FURY_INVALID_ARGUMENT = 2, /* A null, a bad option, or a table that this library cannot use. */
    FURY_TRUNCATED = 3,        /* The input ends before the message does. */
    FURY_MALFORMED = 4,        /* The message, the value or their handles break a rule. */
    FURY_TYPE_MISMATCH = 5,    /* A value is of another type than its place. */
    FURY_INEXACT = 6,          /* A value does not fit its type without changing. */
    FURY_MISSING_FIELD = 7,    /* A field with no default is absent. */
    FURY_UNKNOWN = 8,          /* A type lacks the field or the case. */
    FURY_REFERENCE = 9,        /* The sharing or the cycle cannot be kept. */
    FURY_UNSUPPORTED = 10,     /* The format, the options or the tables cannot hold the value. */
    FURY_LIMIT = 11,           /* A limit was reached. */
    FURY_INTERNAL = 12         /* A fault of this library. */
};

/* The cause and the place of a failure, with a terminator. Empty after FURY_OK. */
typedef struct fury_error {
    char message[1024];
} fury_error;

/* ---- Options ---- */

enum { FURY_FORMAT_FURY = 0, FURY_FORMAT_FORY = 1 };
enum { FURY_MODE_META_SHARE = 0, FURY_MODE_KEY_VALUE = 1, FURY_MODE_CONSISTENT = 2 };
/* By default the Fury format keeps shared values shared, and the Fory format copies them. */
enum { FURY_REFS_DEFAULT = 0, FURY_REFS_ON = 1, FURY_REFS_OFF = 2 };

/* Start from FURY_OPTIONS_INIT. A field that is 0 has its default. */
typedef struct fury_options {
    uint64_t size; /* Of this struct, which later versions may extend. */
    uint32_t format;
    uint32_t mode;
    uint32_t refs;
    uint32_t deterministic; /* 1 writes maps and sets in an order that depends on their content. */
    uint64_t max_depth;
    uint64_t max_empty_items;
    uint64_t max_copied_bytes;
    uint64_t max_type_defs;
    uint64_t max_fields;
    uint64_t max_cache_bytes;
} fury_options;

#define FURY_OPTIONS_INIT {sizeof(fury_options), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}

/* ---- Tables: only `fury gen` writes these ---- */

#define FURY_TABLE_VERSION 1
#define FURY_NO_TYPE 0xFFFFFFFFu

enum {
    FURY_MEMBER_POINTER = 1,
    FURY_MEMBER_NULLABLE = 2,
    FURY_MEMBER_SHARED = 4,
    FURY_MEMBER_WEAK = 8,
    FURY_MEMBER_TAGGED = 16,
    FURY_MEMBER_DEFAULT = 32,
    FURY_MEMBER_REQUIRED = 64 /* Nullable, but with a default that the schema does not know. */
};

/* A field, a case, an element, or a map's key or value. */
typedef struct fury_member {
    fury_string name;
    uint32_t type; /* An index into the table's types, or FURY_NO_TYPE for a case with no data. */
    uint32_t offset;
    uint32_t flags;
    uint32_t number; /* A field's tag, or a case's number. */
    fury_string wire_name;
    fury_string default_text;
    uint64_t default_bits;
} fury_member;

enum {
    FURY_TYPE_HAS_ID = 1,
    FURY_TYPE_HAS_LENGTH = 2,
    FURY_TYPE_NOT_EVOLVING = 4,
    FURY_TYPE_STRICT = 8,
    FURY_TYPE_FLEXIBLE = 16,
    FURY_TYPE_TRACKS_ELEMENTS = 32
};

typedef struct fury_type {
    fury_string name;
    fury_string kind; /* The wire type, such as VAR_INT32, LIST or STRUCT. */
    uint32_t size;
    uint32_t alignment;
    uint32_t item_size; /* Of a collection's element or entry. */
    uint32_t flags;
    uint64_t number; /* The id that it is registered under, or its one length. */
    fury_string wire_name;
    const fury_member *members;
    size_t member_count;
} fury_type;

/* The type of a message. */
typedef struct fury_table {
    uint32_t version; /* Says how the rest, and the structs that it leads to, are laid out. */
    uint32_t root;
    uint64_t fingerprint; /* Tells `types` from others that had the same address before. */
    const fury_type *types;
    size_t type_count;
} fury_table;

#ifdef __cplusplus
#define FURY_ALIGNOF(type) alignof(type)
#else
#define FURY_ALIGNOF(type) _Alignof(type)
#endif

/* ---- Functions ---- */

/* Memory of the caller's. A call sets `size` to the bytes that it used, after FURY_TOO_SMALL to
 * the bytes that it needs, and after any other failure to 0. */
typedef struct fury_buffer {
    void *data;
    size_t capacity;
    size_t size;
} fury_buffer;

/* The same for the handles that travel beside a message. */
typedef struct fury_handles {
    fury_handle *items;
    size_t capacity;
    size_t count;
} fury_handles;

/* Writes `value`, which has the table's type, to `message`. `handles` may be NULL if it holds none.
 *
 * FURY_OK moves the value's handles to `handles`. FURY_TOO_SMALL leaves them with the value. Any
 * other status has closed them, unless the table itself is at fault. */
fury_status fury_encode(const fury_table *table, const void *value, fury_buffer *message,
                        fury_handles *handles, const fury_options *options, fury_error *error);

/* Reads a message of either format into `arena`, and sets `*value` to its root, or else to NULL.
 * The value lives as long as both the arena and the message, which its strings and bytes point to.
 *
 * FURY_OK moves the handles to the value, and closes those of fields that the table lacks.
 * FURY_TOO_SMALL leaves them all with the caller. Any other status has closed them all. */
fury_status fury_decode(const fury_table *table, const void *message, size_t size,
                        const fury_handle *handles, size_t handle_count, fury_buffer *arena,
                        void **value, const fury_options *options, fury_error *error);

/* What fury_decode would say of the message, given enough room and so many handles. */
fury_status fury_validate(const fury_table *table, const void *message, size_t size,
                          size_t handle_count, const fury_options *options, fury_error *error);

/* Describes `value` in one line, for people. The size counts the terminator. After FURY_TOO_SMALL
 * `text` holds as much as fits. */
fury_status fury_print(const fury_table *table, const void *value, fury_buffer *text,
                       fury_error *error);

/* Count and close the distinct handles in `value`. Both pass over negative ones, so set a field to
 * -1 to keep its descriptor. The value is not changed. */
fury_status fury_count_handles(const fury_table *table, const void *value, size_t *count,
                               fury_error *error);
fury_status fury_close_handles(const fury_table *table, const void *value, fury_error *error);

#ifdef __cplusplus
}
#endif

#endif
