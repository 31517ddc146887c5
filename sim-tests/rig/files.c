#include "rig/files.h"

#include <sys/stat.h>

struct kept_file {
    const char *path, *role;
    struct kept_file *next;
};

void files_keep(struct rig *rig, const char *path, const char *role)
{
    struct kept_file *file = rig_alloc(rig, sizeof *file);
    *file = (struct kept_file){rig_format(rig, "%s", path), role, rig->kept_files};
    rig->kept_files = file;
}

bool files_may_write(struct rig *rig, const char *path, const char *option)
{
    struct stat wanted, kept;
    // A terminal or /dev/null may well serve both ways.
    if (stat(path, &wanted) != 0 || !S_ISREG(wanted.st_mode))
        return true;
    for (const struct kept_file *file = rig->kept_files; file; file = file->next)
        if (stat(file->path, &kept) == 0 && kept.st_dev == wanted.st_dev &&
            kept.st_ino == wanted.st_ino)
            return rig_fail(rig, "%s %s would overwrite %s, %s", option, path, file->role,
                            file->path);
    return true;
}
