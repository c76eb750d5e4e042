/* The settings, copied at the start, since the program may change its environment later. */

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stand_in.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

const char *const LIBRARY_NAMES[] = {"METIS", "Scotch", "PORD", "AMD"};

/* Each variable of the helper, and where its value is. The program may have another Python's
 * paths, so those come from the time of `blporder run`. */
static const char *const INHERITED[][2] = {
    {"HOME", "HOME"},
    {"XDG_CACHE_HOME", "XDG_CACHE_HOME"},
    {"NUMBA_CACHE_DIR", "NUMBA_CACHE_DIR"},
    {"LD_LIBRARY_PATH", "BLPORDER_LD_LIBRARY_PATH"},
    {"PYTHONHOME", "BLPORDER_PYTHONHOME"},
};

static struct settings copied;

static char *copy_of(const char *name)
{
    const char *value = secure_getenv(name);
    return value ? strdup(value) : NULL;
}

static void copy_variables(void)
{
    _Static_assert(COUNT(INHERITED) + 2 <= COUNT(copied.variables), "room for all, and a NULL");
    char **next = copied.variables;
    *next++ = "OPENBLAS_NUM_THREADS=1";
    for (size_t k = 0; k < COUNT(INHERITED); k++) {
        const char *value = secure_getenv(INHERITED[k][1]);
        if (value && *value && asprintf(next, "%s=%s", INHERITED[k][0], value) >= 0)
            next++;
    }
    *next = NULL;
}

static void copy_settings(void)
{
    const char *min_rows = getenv("BLPORDER_MIN_ROWS"), *quiet = getenv("BLPORDER_QUIET");
    const char *libraries = getenv("BLPORDER_IN_PLACE_OF");
    copied.python = copy_of("BLPORDER_PYTHON");
    copied.helper = copy_of("BLPORDER_HELPER");
    copied.options = copy_of("BLPORDER_OPTIONS");
    copy_variables();
    copied.min_rows = min_rows && *min_rows ? strtoll(min_rows, NULL, 10) : -1;
    copied.is_quiet = quiet && *quiet == '1';
    for (int k = 0; k < LIBRARIES; k++)
        copied.stands_in_for[k] = !libraries || strcasestr(libraries, LIBRARY_NAMES[k]);
    copied.launch = find_launch();
    copied.files = files_before(NULL);
}

/* Another library's constructor may call an ordering before ours has run. */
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
