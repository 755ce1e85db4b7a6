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

/* Any bytes. */
typedef struct fury_bytes {
    const uint8_t *data;
    size_t size;
} fury_bytes;

/* A file descriptor. */
typedef int32_t fury_handle;

/* A span of time: `seconds`, which may be negative, plus `nanos`, which is below 10^9. */
typedef struct fury_duration {
    int64_t seconds;
    uint32_t nanos;
} fury_duration;

/* The span since 1970-01-01 00:00: in UTC, or if `is_naive` on a wall clock with no zone. */
typedef struct fury_timestamp {
    int64_t seconds;
    uint32_t nanos;
    bool is_naive;
} fury_timestamp;

/* Days since 1970-01-01. */
typedef int64_t fury_date;

/* Nanoseconds since midnight, less than a day. */
typedef uint64_t fury_time;

/* In the order in which the text of a UUID shows them. */
typedef struct fury_uuid {
    uint8_t bytes[16];
} fury_uuid;

/* The number (high * 2^64 + low) * 10^-scale, which holds any 38 digits. */
typedef struct fury_decimal {
    uint64_t low;
    int64_t high;
    int32_t scale;
} fury_decimal;

/* The initializer of a fury_decimal whose digits fit an int64_t: FURY_DECIMAL(150, 2) is 1.50. */
#define FURY_DECIMAL(digits, scale) {(uint64_t)(digits), (int64_t)(digits) < 0 ? -1 : 0, (scale)}

/* What a flexible enum that goes by name holds for a name that it lacks. It cannot be written. */
#define FURY_UNKNOWN_CASE 0xFFFFFFFFu

/* ---- Outcomes ---- */

/* What a call returns. Later versions may add codes. */
typedef int32_t fury_status;
enum {
    FURY_OK = 0,               /* Success. */
    FURY_TOO_SMALL = 1,        /* All is well but for the room. The size needed has been set. */
    FURY_INVALID_ARGUMENT = 2, /* A null, a bad option, or a table that this library cannot use. */
    FURY_TRUNCATED = 3,        /* The input ends before the message does. */
    FURY_MALFORMED = 4,        /* The message, the value or their handles break a rule. */
    FURY_TYPE_MISMATCH = 5,    /* A value is of another type than its place. */
    FURY_INEXACT = 6,          /* A value does not fit its type without changing. */
    FURY_MISSING_FIELD = 7,    /* A field with no default is absent. */
    FURY_UNKNOWN = 8,          /* A type lacks the field or the case. */
    FURY_UNREGISTERED = 9,     /* A type needs an id or a name here, or is not in the table. */
    FURY_REFERENCE = 10,       /* The sharing or the cycle cannot be kept. */
    FURY_UNSUPPORTED = 11,     /* The format, the options or the tables cannot hold the value. */
    FURY_LIMIT = 12,           /* A limit was reached. */
    FURY_INTERNAL = 13         /* A fault of this library. */
};

/* The cause and the place of a failure, with a terminator. Empty after FURY_OK. The words are for
 * people, and may change. */
typedef struct fury_error {
    char message[1024];
} fury_error;

/* ---- Options ---- */

/* The wire format to write: Fury's, or that of Apache Fory. Both are always read. */
enum { FURY_FORMAT_FURY = 0, FURY_FORMAT_FORY = 1 };

/* The mode to write. What was written in consistent mode is read only in that mode. */
enum {
    FURY_MODE_META_SHARE = 0, /* Types can change, and each is described once a message. */
    FURY_MODE_KEY_VALUE = 1,  /* Types can change, and each field stands with its key. Not Fory's. */
    FURY_MODE_CONSISTENT = 2  /* Both sides have the same types, and fields are bare. */
};

/* By default the Fury format keeps shared values shared, and the Fory format copies them. */
enum { FURY_REFS_DEFAULT = 0, FURY_REFS_ON = 1, FURY_REFS_OFF = 2 };

/* The library of Apache Fory at the other end, whose way is taken where they disagree. */
enum { FURY_PEER_NONE = 0, FURY_PEER_PYFORY = 1, FURY_PEER_JAVA = 2, FURY_PEER_RUST = 3 };

/* Start from FURY_OPTIONS_INIT. A field that is 0 has its default, which is given in brackets. */
typedef struct fury_options {
    uint64_t size;             /* Of this struct, which later versions may extend. */
    uint32_t format;           /* A FURY_FORMAT_. */
    uint32_t mode;             /* A FURY_MODE_. */
    uint32_t refs;             /* A FURY_REFS_. */
    uint32_t deterministic;    /* 1 sorts maps and sets, so that equal ones give equal bytes. */
    uint64_t max_depth;        /* Structs, unions and collections inside each other [10,000]. */
    uint64_t max_empty_items;  /* Elements of one message that take no bytes [2^20]. */
    uint64_t max_copied_bytes; /* Bytes of one message that are copies of shared values [64 MiB]. */
    uint64_t max_type_defs;    /* Types that one message describes or names [65,536]. */
    uint64_t max_fields;       /* Fields of one struct [4,096]. */
    uint64_t max_cache_bytes;  /* What a thread keeps about the types that it has met [4 MiB]. */
    uint64_t untrusted;        /* 1 makes each limit that is 0 one that is safe for a service. */
    uint64_t peer;             /* A FURY_PEER_, with FURY_FORMAT_FORY. */
} fury_options;

/* The initializer of a fury_options that has every default. */
#define FURY_OPTIONS_INIT {sizeof(fury_options), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}

/* ---- Tables: only `fury gen` writes these ---- */

/* The latest version of the tables. What an earlier one declares here stays as it is. */
#define FURY_TABLE_VERSION 1

/* The type of a case with no data. */
#define FURY_NO_TYPE 0xFFFFFFFFu

/* The flags of a fury_member. */
enum {
    FURY_MEMBER_POINTER = 1,  /* The member is a pointer to its type. */
    FURY_MEMBER_NULLABLE = 2, /* It may be NULL. */
    FURY_MEMBER_SHARED = 4,   /* What it points to keeps its identity. */
    FURY_MEMBER_WEAK = 8,     /* Another member owns what it points to. */
    FURY_MEMBER_TAGGED = 16,  /* The field goes by `number`. */
    FURY_MEMBER_DEFAULT = 32, /* If absent, the field is `default_text` or `default_bits`. */
    FURY_MEMBER_REQUIRED = 64 /* Nullable, but with a default that the schema does not know. */
};

/* A field, a case, an element, or a map's key or value. */
typedef struct fury_member {
    fury_string name;         /* As in the schema. */
    uint32_t type;            /* An index into the table's types, or FURY_NO_TYPE. */
    uint32_t offset;          /* In its struct, union or entry. */
    uint32_t flags;           /* Any of FURY_MEMBER_. */
    uint32_t number;          /* A field's tag, or a case's number. */
    fury_string wire_name;    /* What a case by name goes by, or a field if not `name`. */
    fury_string default_text; /* The default of a string, a time, a UUID or a decimal. */
    uint64_t default_bits;    /* That of a bool, a number or an enum; or a flag's bits. */
} fury_member;

/* The flags of a fury_type. */
enum {
    FURY_TYPE_HAS_ID = 1,           /* It is registered under `number`. */
    FURY_TYPE_HAS_LENGTH = 2,       /* It has exactly `number` items. */
    FURY_TYPE_NOT_EVOLVING = 4,     /* Its fields are bare in every mode. */
    FURY_TYPE_STRICT = 8,           /* It refuses fields that it lacks. */
    FURY_TYPE_FLEXIBLE = 16,        /* It takes cases that it lacks. */
    FURY_TYPE_TRACKS_ELEMENTS = 32, /* The tuple declares its elements as tracked. */
    FURY_TYPE_BY_NAME = 64,         /* The enum is written as the name of its case. */
    FURY_TYPE_BIT_FLAGS = 128       /* The enum's cases are bits of a uint64_t. */
};

/* One C type. */
typedef struct fury_type {
    fury_string name;           /* For errors and fury_print. */
    fury_string kind;           /* The wire type, such as VAR_INT32, LIST or STRUCT. */
    uint32_t size;              /* Of the C type. */
    uint32_t alignment;         /* Likewise. */
    uint32_t item_size;         /* Of a collection's element or entry. */
    uint32_t flags;             /* Any of FURY_TYPE_. */
    uint64_t number;            /* The id that it is registered under, or its one length. */
    fury_string wire_name;      /* The name that it is registered under, if any. */
    const fury_member *members; /* Its fields, cases, element, or key and value. */
    size_t member_count;
} fury_type;

/* The type of a message. */
typedef struct fury_table {
    uint32_t version;       /* Says how the rest, and the structs that it leads to, are laid out. */
    uint32_t root;          /* An index into `types`. */
    uint64_t fingerprint;   /* Tells `types` from others that had the same address before. */
    const fury_type *types; /* All those of one generated header. */
    size_t type_count;
} fury_table;

/* The alignment of a type, in both languages. */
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

/* Describes `value` in one line, for people; the form may change. The size counts the terminator.
 * After FURY_TOO_SMALL `text` holds as much as fits. */
fury_status fury_print(const fury_table *table, const void *value, fury_buffer *text,
                       fury_error *error);

/* Sets `*count` to the number of distinct handles in `value` that are not negative. */
fury_status fury_count_handles(const fury_table *table, const void *value, size_t *count,
                               fury_error *error);

/* Closes those handles, each once, so set a field to -1 to keep its descriptor. The value is not
 * changed. */
fury_status fury_close_handles(const fury_table *table, const void *value, fury_error *error);

#ifdef __cplusplus
}
#endif

#endif
