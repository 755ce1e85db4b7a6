/* Every descriptor is moved or closed, and none is closed twice. */

#define _POSIX_C_SOURCE 200809L

#include <fcntl.h>
#include <unistd.h>

#include "pipes.h"
#include "support.h"

static fury_handle fds[4];
static int closes[COUNT(fds)];

/* The linker sends the library's calls of close here. */
int __real_close(int fd);
int __wrap_close(int fd) {
    for (size_t at = 0; at < COUNT(fds); at++) closes[at] += fds[at] == fd;
    return __real_close(fd);
}

static void open_all(void) {
    for (size_t at = 0; at < COUNT(fds); at++) {
        CHECK((fds[at] = open("/dev/null", O_RDONLY)) >= 0);
        closes[at] = 0;
    }
}

/* `counts` has a digit for how often each was closed. The others are closed now, and all renewed.
 */
static bool were_closed(const char *counts) {
    bool matches = true;
    for (size_t at = 0; at < COUNT(fds); at++) {
        matches &= closes[at] == counts[at] - '0';
        if (closes[at] == 0) matches &= __real_close(fds[at]) == 0;
    }
    open_all();
    return matches;
}

static void close_all(void) {
    for (size_t at = 0; at < COUNT(fds); at++) {
        __real_close(fds[at]);
        fds[at] = -1;
    }
}

static void *root;

static fury_status receive(const fury_table *table, fury_buffer message, size_t count,
                           const setup *s) {
    static char room[1024];
    fury_buffer arena = {room, sizeof room, 0};
    fury_status verdict =
        fury_validate(table, message.data, message.size, count, &s->options, NULL);
    fury_status status = fury_decode(table, message.data, message.size, fds, count, &arena, &root,
                                     &s->options, &error);
    CHECK(status == verdict);
    return status;
}

static size_t count_handles(const fury_table *table, const void *value) {
    size_t count;
    CHECK(fury_count_handles(table, value, &count, &error) == FURY_OK);
    return count;
}

/* The value of `job` in peer/handles.rs, with the first three descriptors. */
static pipes_Job job(void) {
    static fury_handle log;
    static pipes_Pipe pipe, *pipes[] = {&pipe, &pipe};
    log = fds[1];
    pipe.fd = fds[2];
    return (pipes_Job){fds[0], &log, FURY_STRING("job"), {pipes, 2}};
}

static fury_status send(pipes_Job value, size_t room, const setup *s) {
    fury_buffer message = {allocate(256), 256, 0};
    fury_handles handles = {allocate(room * sizeof(fury_handle)), room, 9};
    fury_status status =
        fury_encode(&pipes_Job_table, &value, &message, &handles, &s->options, &error);
    if (status == FURY_OK) {
        CHECK(same_bytes(message, load("job", s)));
        CHECK(memcmp(handles.items, fds, 3 * sizeof *fds) == 0);
    }
    CHECK(handles.count == (status == FURY_OK || status == FURY_TOO_SMALL ? 3u : 0u));
    return status;
}

TEST(handles_are_moved) {
    open_all();
    FOR_SETUPS(s, ALL) {
        if (s->options.format == FURY_FORMAT_FORY) continue;
        CHECK(send(job(), 3, s) == FURY_OK && were_closed("0000"));

        CHECK(receive(&pipes_Job_table, load("job_reversed", s), 3, s) == FURY_OK);
        pipes_Job *read = root;
        CHECK(read->input == fds[2] && *read->log == fds[1] && read->pipes.items[1]->fd == fds[0]);
        CHECK(count_handles(&pipes_Job_table, read) == 3);
        read->input = -1;
        CHECK(count_handles(&pipes_Job_table, read) == 2);
        CHECK(fury_close_handles(&pipes_Job_table, read, &error) == FURY_OK && were_closed("1100"));
    }
    close_all();
}

TEST(too_little_room_closes_nothing) {
    open_all();
    FAILS(send(job(), 2, SETUPS), FURY_TOO_SMALL, "handles needs a capacity of 3, and has 2");

    pipes_Job value = job();
    fury_buffer none = {NULL, 0, 0}, message = load("job", SETUPS);
    fury_handles no_handles = {NULL, 0, 0};
    CHECK(fury_encode(&pipes_Job_table, &value, &none, &no_handles, NULL, &error) ==
          FURY_TOO_SMALL);
    CHECK(none.size == message.size && no_handles.count == 3);

    CHECK(fury_decode(&pipes_OldJob_table, message.data, message.size, fds, 3, &none, &root, NULL,
                      &error) == FURY_TOO_SMALL);
    CHECK(were_closed("0000"));
    close_all();
}

TEST(a_failure_to_write_closes_all) {
    open_all();
    pipes_Job bad = job();
    bad.name.data = NULL;
    CHECK(send(bad, 3, SETUPS) == FURY_MALFORMED && were_closed("1110"));

    bad = job();
    bad.input = fds[2];
    FAILS(send(bad, 3, SETUPS), FURY_MALFORMED, "stands twice (at Job.pipes[0].fd)");
    CHECK(were_closed("0110"));

    bad = job();
    bad.input = -1;
    FAILS(send(bad, 3, SETUPS), FURY_MALFORMED, "-1 is no file descriptor (at Job.input)");
    CHECK(were_closed("0110"));

    /* With nothing shared, the pipe would be written twice. */
    setup copies = *SETUPS;
    copies.options.refs = FURY_REFS_OFF;
    CHECK(send(job(), 4, &copies) == FURY_MALFORMED && were_closed("1110"));

    bad = job();
    FAILS(try_encode(&pipes_Job_table, &bad, SETUPS), FURY_INVALID_ARGUMENT, "handles is null");
    CHECK(were_closed("1110"));

    copies.options.mode = 7;
    CHECK(send(job(), 3, &copies) == FURY_INVALID_ARGUMENT && were_closed("1110"));
    close_all();
}

TEST(the_fory_format_has_no_handles) {
    open_all();
    FOR_SETUPS(s, ALL) {
        if (s->options.format != FURY_FORMAT_FORY) continue;
        FAILS(try_encode(&pipes_Pipe_table, &(pipes_Pipe){fds[0]}, s), FURY_UNSUPPORTED, "HANDLE");
        CHECK(were_closed("1000"));
    }
    close_all();
}

TEST(a_failure_to_read_closes_all) {
    open_all();
    FOR_SETUPS(s, KEY_VALUE + 1) {
        fury_buffer message = load("job", s), twice = load("job_twice", s);
        const fury_table *tables[] = {&pipes_Job_table, &pipes_OldJob_table};
        for (const fury_table **table = tables; table < tables + 2; table++) {
            FAILS(receive(*table, message, 2, s), FURY_MALFORMED, "handle 2, and has 2 beside it");
            CHECK(were_closed("1100"));
            FAILS(receive(*table, message, 4, s), FURY_MALFORMED, "refers to 3 of its 4 handles");
            CHECK(were_closed("1111"));
            FAILS(receive(*table, twice, 2, s), FURY_MALFORMED, "refers to handle 0 twice");
            CHECK(were_closed("1100"));
        }
        FAILS(receive(&pipes_FlatJob_table, message, 3, s), FURY_REFERENCE, "handle 2 is shared");
        CHECK(were_closed("1110"));
        FAILS(receive(NULL, message, 3, s), FURY_INVALID_ARGUMENT, "table is null");
        CHECK(were_closed("1110"));

        fury_handle repeated[] = {fds[0], -1, fds[0], fds[1]};
        fury_buffer none = {NULL, 0, 0};
        CHECK(fury_decode(*tables, message.data, message.size, repeated, 4, &none, &root, NULL,
                          &error) == FURY_MALFORMED);
        CHECK(were_closed("1100"));
    }
    close_all();
}

TEST(handles_in_skipped_fields_are_closed) {
    open_all();
    FOR_SETUPS(s, KEY_VALUE + 1) {
        CHECK(receive(&pipes_OldJob_table, load("job_reversed", s), 3, s) == FURY_OK);
        CHECK(((pipes_OldJob *)root)->input == fds[2] && were_closed("1100"));
    }
    close_all();
}

TEST(a_skipped_handle_that_a_kept_field_refers_to_stays_open) {
    open_all();
    pipes_Pipe pipe = {fds[0]};
    fury_buffer message = {allocate(256), 256, 0};
    fury_handles handles = {allocate(sizeof(fury_handle)), 1, 0};
    pipes_Both both = {&pipe, &pipe};
    CHECK(fury_encode(&pipes_Both_table, &both, &message, &handles, NULL, &error) == FURY_OK);
    CHECK(receive(&pipes_Second_table, message, 1, SETUPS) == FURY_OK);
    CHECK(((pipes_Second *)root)->second.fd == fds[0] && were_closed("0000"));
    close_all();
}

TEST(no_damage_leaks_a_handle_or_closes_one_twice) {
    open_all();
    FOR_SETUPS(s, KEY_VALUE + 1) {
        fury_buffer message = load("job", s);
        uint8_t *bytes = message.data;
        for (size_t bit = 0; bit < 8 * message.size; bit++) {
            bytes[bit / 8] ^= 1 << bit % 8;
            if (receive(&pipes_Job_table, message, 3, s) == FURY_OK) {
                CHECK(fury_close_handles(&pipes_Job_table, root, &error) == FURY_OK);
            }
            CHECK(were_closed("1110"));
            bytes[bit / 8] ^= 1 << bit % 8;
        }
        while (message.size-- > 0) {
            CHECK(receive(&pipes_Job_table, message, 3, s) != FURY_OK && were_closed("1110"));
        }
    }
    close_all();
}

TEST(handles_are_found_at_any_depth_and_in_any_cycle) {
    open_all();
    size_t length = is_brief ? 20000 : 500000;
    pipes_Chain *chain = allocate(length * sizeof *chain);
    for (size_t at = 0; at < length; at++) {
        pipes_Chain *next = &chain[(at + 1) % length];
        chain[at] = at % 2 ? (pipes_Chain){.next = next} : (pipes_Chain){.rest = {next, 1}};
    }
    chain[length - 1].fd = &fds[0];
    CHECK(count_handles(&pipes_Chain_table, chain) == 1);
    CHECK(strstr(print(&pipes_Chain_table, chain), "next: *1, rest: [] }] }") != NULL);
    FAILS(try_encode(&pipes_Chain_table, chain, SETUPS), FURY_LIMIT, "max_depth = 10000");
    CHECK(were_closed("1000"));

    pipes_Chain in_own_list = {&fds[1], NULL, {&in_own_list, 1}};
    CHECK(count_handles(&pipes_Chain_table, &in_own_list) == 1);
    close_all();
}
