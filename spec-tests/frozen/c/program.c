/* A program of release 0.1.0. It runs in this folder, and calls each function of the library. */

#define _POSIX_C_SOURCE 200809L

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "generated.h"

static fury_error error;

#define CHECK(condition) \
    ((condition) ? (void)0 \
                 : (fprintf(stderr, "%s:%d: %s. %s\n", __FILE__, __LINE__, #condition, \
                            error.message), \
                    exit(1)))

static bool is_text(fury_string string, const char *text) {
    return string.size == strlen(text) && memcmp(string.data, text, string.size) == 0;
}

static void check_values(const frozen_Job *job) {
    CHECK(job->id == 7 && is_text(job->name, "build") && is_text(*job->note, "n"));
    CHECK(job->numbers.a_int8 == -1 && job->numbers.a_sli_uint64 == 14);
    CHECK(job->numbers.a_float32 == 1.5f && job->samples.items[0] == 0.5);
    CHECK(job->digest.size == 2 && job->digest.data[1] == 2);
    CHECK(job->grid.count == 2 && job->grid.items[0].items[1] == 2);
    CHECK(is_text(job->tags.items[0], "a") && job->pair.item_1 == frozen_Level_High);
    const frozen_Step *step = &job->steps.items[1].value;
    CHECK(step->which == frozen_Step_Repeat && is_text(step->as.repeat->as.run, "make"));
    CHECK(job->parent == NULL && job->children.count == 1 && job->children.items[0] == job);
    CHECK(is_text(job->queue, "main") && job->retries == 3);
}

static size_t load(const char *name, char *to, size_t capacity) {
    FILE *file = fopen(name, "rb");
    CHECK(file != NULL);
    size_t size = fread(to, 1, capacity, file);
    fclose(file);
    return size;
}

/* Reads the message of `input`, and expects to write that of `output`. */
static void relay(const char *input, const char *output, uint32_t mode) {
    const fury_table *table = &frozen_root_table;
    fury_options options = FURY_OPTIONS_INIT;
    options.mode = mode;
    char message[1024], expected[1024], room[1024];
    size_t size = load(input, message, sizeof message), count;
    CHECK(fury_validate(table, message, size, 1, &options, &error) == FURY_OK);
    CHECK(fury_validate(table, message, 0, 1, &options, &error) == FURY_TRUNCATED);

    fury_handle fd = dup(STDERR_FILENO), moved = -1;
    fury_buffer arena = {NULL, 0, 0};
    void *job;
    CHECK(fury_decode(table, message, size, &fd, 1, &arena, &job, &options, &error) ==
          FURY_TOO_SMALL);
    arena = (fury_buffer){malloc(arena.size), arena.size, 0};
    CHECK(fury_decode(table, message, size, &fd, 1, &arena, &job, &options, &error) == FURY_OK);
    check_values(job);

    fury_buffer out = {room, sizeof room, 0};
    CHECK(fury_print(table, job, &out, &error) == FURY_OK && strstr(room, "build") != NULL);
    fury_handles handles = {&moved, 1, 0};
    CHECK(fury_encode(table, job, &out, &handles, &options, &error) == FURY_OK && moved == fd);
    CHECK(out.size == load(output, expected, sizeof expected));
    CHECK(memcmp(room, expected, out.size) == 0);

    options.max_depth = 1;
    CHECK(fury_validate(table, message, size, 1, &options, &error) == FURY_LIMIT);
    CHECK(fury_count_handles(table, job, &count, &error) == FURY_OK && count == 1);
    CHECK(fury_close_handles(table, job, &error) == FURY_OK && fcntl(fd, F_GETFD) == -1);
    free(arena.data);
}

int main(void) {
    relay("meta_share.fury", "meta_share.fury", FURY_MODE_META_SHARE);
    relay("consistent.fury", "consistent.fury", FURY_MODE_CONSISTENT);
    relay("without_defaults.fury", "meta_share.fury", FURY_MODE_META_SHARE);
    return 0;
}
