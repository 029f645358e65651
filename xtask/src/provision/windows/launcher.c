/* A Windows program that runs the Linux program of its own name, under Wine. It translates the
   paths among the arguments, and passes on the output and the exit code. DRIVES is the folder in
   which Wine links each drive's letter to what it stands for. */

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

typedef LONG (WINAPI *spawn_function)(char *const arguments[], int waits);

static char *linux_path(char *text) {
    if (!isalpha((unsigned char)text[0]) || text[1] != ':') return text;
    char *path = malloc(sizeof DRIVES + strlen(text) + 1);
    sprintf(path, "%s/%c%s", DRIVES, tolower(text[0]), text + 1);
    for (char *at = path; *at; at++) {
        if (*at == '\\') *at = '/';
    }
    return path;
}

int main(int count, char **given) {
    char self[MAX_PATH], folder[MAX_PATH], temporary[MAX_PATH], log[MAX_PATH];
    GetModuleFileNameA(NULL, self, MAX_PATH);
    GetCurrentDirectoryA(MAX_PATH, folder);
    GetTempPathA(MAX_PATH, temporary);
    if (!GetTempFileNameA(temporary, "log", 0, log)) return 127;
    *strrchr(self, '.') = 0;

    char *script = "cd \"$0\" && log=$1 && shift && exec \"$@\" >\"$log\" 2>&1";
    char *first[] = {"/bin/sh", "-c", script, linux_path(folder), linux_path(log), strrchr(self, '\\') + 1};
    int filled = sizeof first / sizeof *first;
    char **arguments = memcpy(calloc(filled + count, sizeof *first), first, sizeof first);
    for (int index = 1; index < count; index++) arguments[filled++] = linux_path(given[index]);

    spawn_function spawn = (spawn_function)GetProcAddress(GetModuleHandleA("ntdll"), "__wine_unix_spawnvp");
    int code = spawn ? spawn(arguments, 1) : 127;

    FILE *output = fopen(log, "r");
    for (int byte; output && (byte = getc(output)) != EOF;) putchar(byte);
    if (output) fclose(output);
    remove(log);
    return code;
}
