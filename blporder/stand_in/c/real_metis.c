/* Find the METIS that a call would have reached without this library. */

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>

#include "stand_in.h"

#define METIS_NOPTIONS 40

static const char in_this_library;

static bool is_ours(const void *address)
{
    Dl_info its, ours;
    return dladdr(address, &its) && dladdr(&in_this_library, &ours) &&
           its.dli_fbase == ours.dli_fbase;
}

/* A library that has the symbol stays open, so that the address stays good. */
static void *symbol_in(const char *path, const char *name)
{
    void *library = path && *path ? dlopen(path, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    void *symbol = library ? dlsym(library, name) : NULL;
    if (symbol && !is_ours(symbol))
        return symbol;
    if (library)
        dlclose(library);
    return NULL;
}

/* Look in the library that holds an address, and in those that it depends on. */
static void *symbol_near(const void *address, const char *name)
{
    Dl_info info;
    return dladdr(address, &info) ? symbol_in(info.dli_fname, name) : NULL;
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

/* METIS_SetDefaultOptions sets 40 indices to -1, and how far it writes tells their width. */
static int width_of(const void *order, const char *prefix)
{
    char name[64];
    snprintf(name, sizeof name, "%sMETIS_SetDefaultOptions", prefix);
    int (*set_default_options)(void *) = symbol_near(order, name);
    if (!set_default_options)
        return 0;
    int64_t options[2 * METIS_NOPTIONS] = {0};
    set_default_options(options);
    return options[METIS_NOPTIONS - 1] ? 8 : 4;
}

struct real_metis find_real_metis(const void *caller, const char *prefix)
{
    /* The search would take longer than METIS does on a tiny graph. */
    static _Thread_local const void *last_caller, *last_prefix;
    static _Thread_local struct real_metis last;
    if (last.order && caller == last_caller && prefix == last_prefix)
        return last;

    char name[64];
    snprintf(name, sizeof name, "%sMETIS_NodeND", prefix);
    /* As the dynamic linker does: the program's libraries first, and then a module's own. */
    void *order = dlsym(RTLD_NEXT, name);
    if (!order)
        order = symbol_near(caller, name);
    if (!order) /* After a tail call, the return address is not the caller's. */
        order = only_symbol(name);
    dlerror(); /* The program must not take our failed searches for its own. */
    last_caller = caller, last_prefix = prefix;
    last = (struct real_metis){order, order ? width_of(order, prefix) : 0};
    return last;
}
