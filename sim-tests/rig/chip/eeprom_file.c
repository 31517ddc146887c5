// Keeps a chip's EEPROM in a file, as raw bytes or as Intel HEX.
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "rig/chip/chip.h"
#include "rig/files.h"
#include "tools/intel_hex.h"

static bool is_named_as_hex(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && (strcasecmp(dot, ".hex") == 0 || strcasecmp(dot, ".eep") == 0);
}

// In any encoding. Real contents have a blank cell, a zero or another control code somewhere.
static bool is_text(const uint8_t *bytes, size_t count)
{
    bool utf16 = count > 2 && bytes[0] >= 0xFE && (bytes[0] ^ bytes[1]) == 1;
    for (size_t i = utf16 ? 2 : 0; i < count; i++) {
        bool is_space = bytes[i] >= '\t' && bytes[i] <= '\r';
        if (bytes[i] == 0xFF || (bytes[i] < ' ' && !is_space && !(utf16 && !bytes[i])))
            return false;
    }
    return true;
}

// A short raw file is taken, since avrdude leaves off the blank end when it reads a chip.
static bool read_contents(struct chip *chip, const char *path, FILE *file)
{
    struct rig *rig = chip->rig;
    size_t size;
    uint8_t *bytes = eeprom_bytes(chip, &size), *head = rig_alloc(rig, size + 2);
    const char *name = rig_format(rig, "an %s's %zu bytes of EEPROM", chip->model->name, size);
    size_t count = fread(head, 1, size + 1, file);
    if (ferror(file))
        return rig_fail(rig, "cannot read %s: %s", path, strerror(errno));
    if (!count)
        return true;
    bool text = is_text(head, count);
    chip->eeprom_file_is_hex = text && hex_begins((const char *)head);
    if (chip->eeprom_file_is_hex) {
        rewind(file);
        struct hex_memory memory = {name, bytes, .size = (uint32_t)size};
        return hex_read(path, file, &memory) || rig_fail(rig, "%s", memory.error);
    }
    if (text || count > size)
        return rig_fail(rig, "%s is %snot a raw image of %s, nor Intel HEX", path,
                        text ? "text: " : "", name);
    memcpy(bytes, head, count);
    return true;
}

bool eeprom_load(struct chip *chip, const char *path)
{
    struct rig *rig = chip->rig;
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return rig_fail(rig, "--eeprom needs an ordinary file, which %s is not", path);
    chip->eeprom_file_is_hex = is_named_as_hex(path);
    FILE *file = fopen(path, "rb");
    if (!file && errno != ENOENT)
        return rig_fail(rig, "cannot read %s: %s", path, strerror(errno));
    bool loaded = !file || read_contents(chip, path, file);
    if (file)
        fclose(file);
    if (!loaded || !files_may_write(rig, path, "--eeprom"))
        return false;
    files_keep(rig, path, "the EEPROM file");
    return true;
}

static bool write_contents(struct chip *chip, FILE *file)
{
    size_t size;
    const uint8_t *bytes = eeprom_bytes(chip, &size);
    if (chip->eeprom_file_is_hex)
        hex_write(file, bytes, size);
    else
        fwrite(bytes, size, 1, file);
    bool failed = ferror(file);
    return fclose(file) == 0 && !failed;
}

// Through a second file, so that a full disk cannot take the old contents with it.
bool eeprom_save(struct chip *chip, const char *path)
{
    char *behind_links = realpath(path, NULL);
    const char *target = behind_links ? behind_links : path;
    const char *draft = rig_format(chip->rig, "%s.%d.new", target, getpid());
    FILE *file = fopen(draft, "wb");
    bool saved = file && write_contents(chip, file) && rename(draft, target) == 0;
    if (!saved) {
        rig_fail(chip->rig, "cannot write %s: %s", path, strerror(errno));
        remove(draft);
    }
    free(behind_links);
    return saved;
}
