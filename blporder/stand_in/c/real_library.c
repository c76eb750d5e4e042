/* Find the function that a call would have reached without this library. */

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <string.h>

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

/* Of several, none is known to be the caller's. */
static void *only_local_symbol(const char *name)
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

void *only_symbol(const char *name)
{
    void *global = dlsym(RTLD_DEFAULT, name);
    return global ? global : only_local_symbol(name);
}

bool lies_in(const void *address, const char *part_of_a_functions_name)
{
    Dl_info info;
    return dladdr(address, &info) && info.dli_sname &&
           strcasestr(info.dli_sname, part_of_a_functions_name);
}

int files_before(const void *address)
{
    Dl_info info;
    struct link_map *file = NULL;
    if (address)
        dladdr1(address, &info, (void **)&file, RTLD_DL_LINKMAP);
    int count = 0;
    for (const struct link_map *each = _r_debug.r_map; each && each != file; each = each->l_next)
        count++;
    return count;
}

/* The dynamic linker looks among the global libraries first, and then among a module's own. But it
 * bound the module when that was loaded, so a library that became global later does not count. If
 * one was loaded earlier and made global later, only its index width can give it away. */
void find_real(struct real *real, const void *caller, int (*width_of)(struct real))
{
    if (real->function && real->caller == caller)
        return;
    const struct real global = {real->name, caller, .function = dlsym(RTLD_NEXT, real->name)};
    dlerror();
    const struct real own = {real->name, caller, .function = symbol_near(caller, real->name)};
    const int place = files_before(global.function);
    const bool came_too_late = global.function && own.function && place >= settings()->files &&
                               (place > files_before(caller) || width_of(global) != width_of(own));
    *real = global.function && !came_too_late ? global : own;
    if (!real->function) /* After a tail call, the return address is not the caller's. */
        real->function = only_local_symbol(real->name);
    real->width = real->function ? width_of(*real) : 0;
}
