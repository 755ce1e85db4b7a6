/* Reads the cyclic graph that write.py wrote, adds a package to it, and writes it for read.rs. */

#include <stdio.h>
#include <stdlib.h>

#include "graph.h"

static fury_error error;

static void require(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "%s failed. %s\n", what, error.message);
        exit(1);
    }
}

int main(int argc, char **argv) {
    require(argc == 3, "Naming an input and an output");

    static char input[4096];
    FILE *file = fopen(argv[1], "rb");
    require(file != NULL, "Opening the input");
    size_t size = fread(input, 1, sizeof input, file);
    fclose(file);

    /* The first call finds the size of the arena, and the second fills it. */
    fury_buffer arena = {NULL, 0, 0};
    void *root;
    fury_status status =
        fury_decode(&graph_Package_table, input, size, NULL, 0, &arena, &root, NULL, &error);
    require(status == FURY_TOO_SMALL, "Measuring");
    arena = (fury_buffer){malloc(arena.size), arena.size, 0};
    status = fury_decode(&graph_Package_table, input, size, NULL, 0, &arena, &root, NULL, &error);
    require(status == FURY_OK, "Decoding");

    graph_Package *libc = root;
    graph_Package *libgcc = libc->depends->items[0];
    require(libgcc->depends->items[0] == libc, "Following the cycle");

    char line[512];
    fury_buffer text = {line, sizeof line, 0};
    require(fury_print(&graph_Package_table, libc, &text, &error) == FURY_OK, "Printing");
    printf("C read %s\n", line);

    /* Values of the program's own can point into the arena. */
    graph_Package *needed[] = {libc, libgcc};
    graph_PackageRefList depends = {needed, 2};
    graph_Package hello = {.name = FURY_STRING("hello"), .size = 280, .depends = &depends};

    char output[512];
    fury_buffer message = {output, sizeof output, 0};
    status = fury_encode(&graph_Package_table, &hello, &message, NULL, NULL, &error);
    require(status == FURY_OK, "Encoding");
    file = fopen(argv[2], "wb");
    require(file != NULL, "Opening the output");
    require(fwrite(output, 1, message.size, file) == message.size && fclose(file) == 0, "Writing");

    free(arena.data);
    return 0;
}
