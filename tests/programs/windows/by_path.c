/* Loads the system's opengl32.dll by its path. */
#include <stdio.h>
#include <string.h>
#include <windows.h>

int main(void) {
    char path[MAX_PATH + 16];
    GetSystemDirectoryA(path, MAX_PATH);
    if (LoadLibraryA(strcat(path, "\\opengl32.dll"))) puts("on the system's driver");
    return 0;
}
