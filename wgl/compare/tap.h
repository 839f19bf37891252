/* What tap.c shares with the file that intercepts a platform's calls. */
#include <stddef.h>

#define COUNT(array) (sizeof array / sizeof *array)
#define SYSTEM(result, name, ...) ((result(*)(__VA_ARGS__))system_function(#name))

/* tap.c */
void before_swap(void *drawable);
void after_read(int x, int y, int width, int height, unsigned format, unsigned type);
void after_flush(void);

/* The platform's */
void *system_function(const char *name);
void report(const char *name, const char *heading, const void *data, size_t length);
/* Gives the size of the current drawable. Leaves the two alone if there is none. */
void measure(int *width, int *height);
