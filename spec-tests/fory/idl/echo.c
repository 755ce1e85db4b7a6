/* Reads an Order into C structs and writes it back: `echo PEER MODE < message > message`. */

#include <stdio.h>
#include <string.h>

#include "shop.h"

static _Alignas(16) unsigned char input[4096], memory[16384], output[4096];

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    fury_options options = FURY_OPTIONS_INIT;
    options.format = FURY_FORMAT_FORY;
    options.refs = FURY_REFS_ON;
    options.peer = !strcmp(argv[1], "pyfory") ? FURY_PEER_PYFORY
                   : !strcmp(argv[1], "java") ? FURY_PEER_JAVA
                                              : FURY_PEER_RUST;
    options.mode = !strcmp(argv[2], "compatible") ? FURY_MODE_META_SHARE : FURY_MODE_CONSISTENT;

    size_t size = fread(input, 1, sizeof input, stdin);
    fury_buffer arena = {memory, sizeof memory, 0}, message = {output, sizeof output, 0};
    fury_error error;
    void *order;
    if (fury_decode(&shop_Order_table, input, size, NULL, 0, &arena, &order, &options, &error) ||
        fury_encode(&shop_Order_table, order, &message, NULL, &options, &error)) {
        fputs(error.message, stderr);
        return 1;
    }
    fwrite(output, 1, message.size, stdout);
    return 0;
}
