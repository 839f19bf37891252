/* Telling `wgl run` what has happened in a program's process. */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "library.h"

/* Opens a file in the folder through which `wgl run` hears from a program's processes. */
int open_report(const char *kind) {
    const char *folder = getenv("WGL_RUN_FOLDER");
    char path[PATH_MAX];
    if (!folder) return -1;
    snprintf(path, sizeof path, "%s/%s-%d", folder, kind, (int)getpid());
    return open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
}

void give_up(const char *reason, const char *detail) {
    fprintf(stderr, "wgl: %s%s\n", reason, detail);
    fflush(NULL);
    close(open_report("failure"));
    _exit(2);
}
