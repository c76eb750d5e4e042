/* The settings, copied at the start, since the program may change its environment later. */

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "stand_in.h"

static struct settings copied;

static char *copy_of(const char *name)
{
    const char *value = secure_getenv(name);
    return value ? strdup(value) : NULL;
}

static void copy_settings(void)
{
    const char *min_rows = getenv("BLPORDER_MIN_ROWS"), *quiet = getenv("BLPORDER_QUIET");
    copied.python = copy_of("BLPORDER_PYTHON");
    copied.helper = copy_of("BLPORDER_HELPER");
    copied.options = copy_of("BLPORDER_OPTIONS");
    copied.min_rows = min_rows ? strtoll(min_rows, NULL, 10) : 0;
    copied.is_quiet = quiet && *quiet == '1';
}

/* Another library's constructor may call METIS before ours has run. */
const struct settings *settings(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, copy_settings);
    return &copied;
}

__attribute__((constructor)) static void start(void)
{
    settings();
}
