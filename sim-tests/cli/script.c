#include "cli/script.h"

static const uint8_t error_mark[] = "error: ";

static bool is_line_end(uint8_t byte)
{
    return byte == '\r' || byte == '\n';
}

bool script_would_run(const struct script *script, uint8_t byte)
{
    return script->has_words && is_line_end(byte);
}

void script_sent(struct script *script, uint8_t byte)
{
    script->lines_sent += byte == '\r' || (byte == '\n' && script->last_sent != '\r');
    if (script_would_run(script, byte))
        script->line_running = script->lines_sent;
    script->has_words = !is_line_end(byte) && (script->has_words || byte > ' ');
    script->last_sent = byte;
}

bool script_heard(struct script *script, uint8_t byte)
{
    bool is_error = !error_mark[script->error_matched];
    if (byte == '\n') {
        script->error_matched = 0;
        script->no_error = false;
        return is_error;
    }
    if (!is_error && !script->no_error && byte == error_mark[script->error_matched])
        script->error_matched++;
    else
        script->no_error = true;
    return false;
}
