/* Find the function that a call would have reached without this library. */

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>

#include "stand_in.h"

static const char in_this_library;

static bool share_a_file(const void *address, const void *other)
{
    Dl_info first, second;
    return dladdr(address, &first) && dladdr(other, &second) && first.dli_fbase == second.dli_fbase;
}

/* A library that has the symbol stays open, so that the address stays good. */
static void *symbol_in(const char *path, const char *name)
{
    void *library = path && *path ? dlopen(path, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    void *symbol = library ? dlsym(library, name) : NULL;
    dlerror(); /* The program must not take our failed searches for its own. */
    if (symbol && !share_a_file(symbol, &in_this_library))
        return symbol;
    if (library)
        dlclose(library);
    return NULL;
}

void *symbol_near(const void *address, const char *name)
{
    Dl_info info;
    return dladdr(address, &info) ? symbol_in(info.dli_fname, name) : NULL;
}

void *symbol_beside(const void *address, const char *name)
{
    void *symbol = symbol_near(address, name);
    return symbol && share_a_file(symbol, address) ? symbol : NULL;
}

struct nth_library {
    int to_skip;
    char path[4096];
};

static int copy_nth_path(struct dl_phdr_info *info, size_t size, void *data)
{
    (void)size;
    struct nth_library *nth = data;
    if (nth->to_skip--)
        return 0;
    snprintf(nth->path, sizeof nth->path, "%s", info->dlpi_name);
    return 1;
}

/* The one definition among all loaded libraries. Of several, none is known to be the caller's. */
static void *only_symbol(const char *name)
{
    void *found = NULL;
    struct nth_library nth;
    /* The libraries are listed one at a time, since dlopen must not be called during a listing. */
    for (int k = 0; nth.to_skip = k, dl_iterate_phdr(copy_nth_path, &nth); k++) {
        void *symbol = symbol_in(nth.path, name);
        if (symbol && found && symbol != found)
            return NULL;
        found = symbol ? symbol : found;
    }
    return found;
}

struct real find_real(struct real *last, const void *caller, const char *name,
                      int (*width_of)(const void *function))
{
    if (last->function && last->caller == caller)
        return *last;
    /* As the dynamic linker does: the program's libraries first, and then a module's own. */
    void *function = dlsym(RTLD_NEXT, name);
    dlerror();
    if (!function)
        function = symbol_near(caller, name);
    if (!function) /* After a tail call, the return address is not the caller's. */
        function = only_symbol(name);
    return *last = (struct real){caller, function, function ? width_of(function) : 0};
}

int report_missing(const char *name)
{
    say("the program called %s, but we cannot tell which of its libraries has that", name);
    return 1;
}
