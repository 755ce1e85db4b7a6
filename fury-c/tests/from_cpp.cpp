// The headers are C++ too, whatever names a schema has, and the shared library serves it.

#include <cassert>
#include <cerrno>
#include <string>

#include "names.h"
#include "pipes.h"
#include "python.h"
#include "rust.h"

static std::string text(fury_string string) { return {string.data, string.size}; }

int main() {
    using namespace std::string_literals;
    const fury_type &hostile = names_types[0];
    assert(text(hostile.name) == "*/ \"; int main() {} /*");
    assert(text(hostile.wire_name) == "a\"b\\c?\?/\n\0é1"s);
    assert(text(hostile.members[5].default_text) == "\"?\?/\\\0007é*/"s);

    const names_IntMain value = {
        true, 1, 2, 3, 4, FURY_STRING("x"), names_FuryEncode_Table, {names_SizeT_Which, {5}}};
    const fury_options options = FURY_OPTIONS_INIT;
    char bytes[512], room[512], line[512];
    fury_buffer message = {bytes, sizeof bytes, 0}, arena = {room, sizeof room, 0};
    fury_buffer printed = {line, sizeof line, 0};
    const fury_table *table = &names_IntMain_table;
    void *root = nullptr;
    assert(fury_encode(table, &value, &message, nullptr, &options, nullptr) == FURY_OK);
    assert(fury_decode(table, bytes, message.size, nullptr, 0, &arena, &root, &options, nullptr) ==
           FURY_OK);
    assert(static_cast<names_IntMain *>(root)->class_);
    assert(fury_print(table, root, &printed, nullptr) == FURY_OK);
    assert(line ==
           R"(*/ \"; int main() {} /* { class: true, errno: 1, int8_t: 2, NULL: 3, null: 4, )"
           R"(1\n#error: "x", größe: Table, %s%n: which(5) })"s);
}
