/* What the C tests share. They run in the folder that the peers have written to. */

#ifndef SUPPORT_H
#define SUPPORT_H

#include <fury.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Ends the run, naming the line and the message that was loaded last. */
void fail(const char *file, int line, const char *wanted, const char *found);
#define CHECK(condition) \
    ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition, error.message))

/* Tests pass this to every call. */
extern fury_error error;

/* `call` gives `status`, and a message with `part` in it. */
#define FAILS(call, status, part) CHECK((call) == (status) && strstr(error.message, part) != NULL)

/* Under valgrind the longest tests take a sample. */
extern bool is_brief;

typedef struct setup {
    const char *name;
    fury_options options;
} setup;

/* The first EVOLVING let schemas change, and the first SHARING keep values shared. */
enum { META_SHARE, KEY_VALUE, FORY, CONSISTENT, FORY_CONSISTENT, FORY_COPIES, ALL };
enum { EVOLVING = CONSISTENT, SHARING = FORY_COPIES };
extern const setup SETUPS[ALL];
#define FOR_SETUPS(s, count) for (const setup *s = SETUPS; s < SETUPS + (count); s++)

/* Memory that lasts until the test ends. Each block is exact, so valgrind sees any overrun. */
void *allocate(size_t size);

/* The message that a peer has written. */
fury_buffer load(const char *name, const setup *setup);

/* These two succeed with just the size that they are told, and with no byte less. */
void *decode(const fury_table *table, fury_buffer message, const setup *setup);
fury_buffer encode(const fury_table *table, const void *value, const setup *setup);

/* These two give the status of a call with enough room. */
fury_status try_decode(const fury_table *table, fury_buffer message, const setup *setup);
fury_status try_encode(const fury_table *table, const void *value, const setup *setup);

const char *print(const fury_table *table, const void *value);
#define PRINTS(table, value, text) \
    (strcmp(print(table, value), text) == 0 ? (void)0 \
                                            : fail(__FILE__, __LINE__, text, print(table, value)))

bool same_bytes(fury_buffer a, fury_buffer b);
bool is_text(fury_string string, const char *text);
bool lies_in(const void *pointer, fury_buffer buffer);

#define TEST(name) \
    static void name(void); \
    __attribute__((constructor)) static void add_##name(void) { add_test(name); } \
    static void name(void)
void add_test(void (*test)(void));

#endif
