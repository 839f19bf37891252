/* Telling the launcher what has happened in a program's process, through the folder that it names. */
#include <stdio.h>
#include <string.h>

#include "opengl32.h"

/* A report is a line of heading, if it has one, and then its data. It appears whole or not at all. */
void report(const char *name, const char *heading, const void *data, size_t length) {
    wchar_t folder[LONGEST_PATH], unfinished[LONGEST_PATH], path[LONGEST_PATH];
    if (!GetEnvironmentVariableW(L"WGL_RUN_FOLDER", folder, COUNT(folder))) return;
    swprintf(unfinished, COUNT(unfinished), L"%ls\\unfinished-%lu", folder, GetCurrentThreadId());
    swprintf(path, COUNT(path), L"%ls\\%hs", folder, name);
    FILE *file = _wfopen(unfinished, L"wbN");
    if (!file) return;
    bool is_whole = (!heading || fprintf(file, "%s\n", heading) > 0) && fwrite(data, 1, length, file) == length;
    if (!fclose(file) && is_whole) MoveFileExW(unfinished, path, MOVEFILE_REPLACE_EXISTING);
}

void report_path(const char *kind, DWORD process, const wchar_t *path) {
    char name[64], text[LONGEST_PATH] = "";
    snprintf(name, sizeof name, "%s-%lu", kind, process);
    WideCharToMultiByte(CP_UTF8, 0, path, -1, text, sizeof text - 1, NULL, NULL);
    report(name, NULL, text, strlen(text));
}
