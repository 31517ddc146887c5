#include "tools/intel_hex.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789ABCDEFabcdef"

enum { HEX_DATA, HEX_END, HEX_SEGMENT, HEX_LINEAR = 4 };
enum { FRAME_BYTES = 5, LONGEST = FRAME_BYTES + 255, WRITTEN_BYTES = 32 };

// An editor may have added a byte-order mark or blank lines.
static const char *past_blanks(const char *text)
{
    text += strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    return text + strspn(text, " \t\r\n");
}

bool hex_begins(const char *text)
{
    text = past_blanks(text);
    return *text == ':' && strspn(text + 1, DIGITS) >= 2 * (size_t)FRAME_BYTES;
}

// A record is a count, an address of two bytes, a type, the data and a checksum.
static bool parse_record(const char *line, uint8_t *record)
{
    if (*line++ != ':')
        return false;
    size_t count = strspn(line, DIGITS) / 2;
    uint8_t sum = 0;
    for (size_t i = 0; i < count && i < LONGEST; i++) {
        record[i] = (uint8_t)strtoul((char[]){line[2 * i], line[2 * i + 1], 0}, NULL, 16);
        sum += record[i];
    }
    return count == (size_t)record[0] + FRAME_BYTES && sum == 0;
}

__attribute__((format(printf, 2, 3))) static bool refuse(struct hex_memory *memory,
                                                         const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(memory->error, sizeof memory->error, format, args);
    va_end(args);
    return false;
}

bool hex_read(const char *path, FILE *file, struct hex_memory *memory)
{
    char line[2 * LONGEST + 8];
    uint64_t base = 0;
    memory->start = memory->size;
    memory->end = 0;
    memory->has_seams = false;
    for (uint32_t number = 1; fgets(line, sizeof line, file); number++) {
        uint8_t record[LONGEST] = {0};
        if (!*past_blanks(line))
            continue;
        if (!parse_record(past_blanks(line), record))
            return refuse(memory, "%s:%u: not an Intel HEX record, or a damaged one", path, number);
        uint8_t type = record[3];
        uint64_t start = base + (record[1] << 8 | record[2]), end = start + record[0];
        if (type == HEX_END)
            return true;
        if (type == HEX_SEGMENT || type == HEX_LINEAR)
            base = (uint64_t)(record[4] << 8 | record[5]) << (type == HEX_SEGMENT ? 4 : 16);
        if (type != HEX_DATA)
            continue;
        if (end > memory->size)
            return refuse(memory, "%s:%u: an address beyond %s", path, number, memory->name);
        memcpy(memory->bytes + start, record + 4, record[0]);
        memory->has_seams |= start != memory->end;
        memory->start = start < memory->start ? (uint32_t)start : memory->start;
        memory->end = end > memory->end ? (uint32_t)end : memory->end;
    }
    return refuse(memory, "%s is cut off: it has no end record", path);
}

void hex_write(FILE *file, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += WRITTEN_BYTES) {
        size_t sum = WRITTEN_BYTES + (at >> 8) + at;
        fprintf(file, ":%02X%04zX00", WRITTEN_BYTES, at);
        for (size_t i = 0; i < WRITTEN_BYTES; i++) {
            fprintf(file, "%02X", bytes[at + i]);
            sum += bytes[at + i];
        }
        fprintf(file, "%02X\n", (uint8_t)-sum);
    }
    fputs(":00000001FF\n", file);
}
