#include "firmware/bridge/text.h"

void text_open(struct text_reader *reader, text string)
{
    reader->at = string;
    reader->depth = 0;
}

char text_next(struct text_reader *reader)
{
    uint8_t code = reader->depth ? reader->pending[--reader->depth] : (uint8_t)*reader->at++;
    for (;;) {
        uint8_t index = code - TEXT_FIRST_PAIR;
        if (index >= TEXT_PAIRS || !text_pairs[index][1])
            return (char)code;
        reader->pending[reader->depth++] = text_pairs[index][1];
        code = text_pairs[index][0];
    }
}

text nth_text(text list, uint8_t index)
{
    while (index)
        index -= !*list++;
    return list;
}
