#include "firmware/bridge/text.h"

void text_open(struct text_reader *reader, text string)
{
    reader->at = string;
    reader->depth = 0;
}

char text_next(struct text_reader *reader)
{
    uint8_t code = reader->depth ? reader->pending[--reader->depth] : (uint8_t)*reader->at++;
    while (code > '~' || (code > '\n' && code < ' ')) {
        uint8_t index = code > '~' ? code - ('~' + 1 - TEXT_LOW_PAIRS) : code - ('\n' + 1);
        const FLASH uint8_t *pair = text_pairs[index];
        reader->pending[reader->depth++] = pair[1];
        code = pair[0];
    }
    return (char)code;
}

text nth_text(text list, uint8_t index)
{
    while (index)
        index -= !*list++;
    return list;
}
