/* Say, as the program ends, which orderings it and all its processes called, and what we did.
 *
 * `blporder run` leaves the program a file of zeros that has no name, in which each process counts
 * its calls. BLPORDER_CALLS holds the program's process id, the descriptor, and the file's device
 * and inode.
 */

#include <fcntl.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stand_in.h"

static const char NO_CALL[] =
    "blporder: the program made no call to METIS_NodeND, AMD, Scotch or PORD that we could see. "
    "It may have them linked in statically, or its solver may need a setting:\n"
    "  MUMPS         ICNTL(7) = 3 (Scotch), 4 (PORD) or 5 (METIS)\n"
    "  Ipopt         mumps_pivot_order 4\n"
    "  PETSc         -pc_factor_mat_ordering_type amd, or with MUMPS -mat_mumps_icntl_7 4\n"
    "  SuperLU_DIST  ColPerm = METIS_AT_PLUS_A\n"
    "  UMFPACK       the symmetric strategy, since the other one orders by COLAMD\n";

static const char *const REASONS[OUTCOMES] = {
    [TOO_SMALL] = "too small to gain",
    [EXCLUDED] = "left out by --in-place-of",
    [UNKNOWN] = "of a version or with options that we do not know",
    [WANTS_BLOCKS] = "for Scotch's own blocks",
    [RANKS_WITHOUT_US] = "in a job whose ranks may not all be under 'blporder run'",
    [NO_BETTER] = "as well ordered by AMD",
    [FAILED] = "failed in the helper",
    [OUT_OF_MEMORY] = "short of memory",
    [INTERRUPTED] = "interrupted",
};

struct tally {
    atomic_ullong calls[LIBRARIES][OUTCOMES + 1];
    atomic_llong largest_too_small[LIBRARIES];
    atomic_ullong their_flops, our_flops; /* Of the calls that we answered for AMD. */
};

struct text {
    char bytes[2000];
    size_t length;
};

static int program, descriptor = -1;
static unsigned long long device, inode;
static struct tally *tally;

static bool is_the_file(const struct stat *status)
{
    return status->st_dev == device && status->st_ino == inode &&
           (size_t)status->st_size >= sizeof *tally;
}

static void map_tally(void)
{
    struct stat status;
    char path[64]; /* Python and mpirun close descriptors in their children. */
    snprintf(path, sizeof path, "/proc/%d/fd/%d", program, descriptor);
    int file = fstat(descriptor, &status) == 0 && is_the_file(&status) ? descriptor : -1;
    if (file < 0 && descriptor >= 0 && stat(path, &status) == 0 && is_the_file(&status))
        file = open(path, O_RDWR | O_CLOEXEC);
    void *mapped = file < 0
                       ? MAP_FAILED
                       : mmap(NULL, sizeof *tally, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    tally = mapped == MAP_FAILED ? NULL : mapped;
    if (file >= 0 && file != descriptor)
        close(file);
}

static bool has_tally(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, map_tally);
    return tally;
}

void note_call(enum library library, enum outcome outcome, int64_t rows)
{
    if (!has_tally())
        return;
    tally->calls[library][outcome]++;
    if (outcome == TOO_SMALL && rows > tally->largest_too_small[library])
        tally->largest_too_small[library] = rows;
}

void note_flops(double theirs, double ours)
{
    if (!has_tally())
        return;
    tally->their_flops += (uint64_t)theirs;
    tally->our_flops += (uint64_t)ours;
}

__attribute__((format(printf, 2, 3))) static void append(struct text *text, const char *format, ...)
{
    const size_t room = sizeof text->bytes - text->length;
    va_list arguments;
    va_start(arguments, format);
    const size_t length = (size_t)vsnprintf(text->bytes + text->length, room, format, arguments);
    va_end(arguments);
    text->length += length < room ? length : room - 1;
}

static void describe(struct text *text, enum library library)
{
    const atomic_ullong *calls = tally->calls[library];
    unsigned long long all = calls[PENDING], unfinished = all - calls[ANSWERED];
    if (!all)
        return;
    append(text, "blporder: answered %llu of %llu call%s to %s", calls[ANSWERED], all,
           all > 1 ? "s" : "", LIBRARY_NAMES[library]);
    const double theirs = (double)tally->their_flops, ours = (double)tally->our_flops;
    if (library == AMD && theirs != ours)
        append(text, ", with %.3g flops in place of %.3g (%.0f%% saved)", ours, theirs,
               100 * (1 - ours / theirs));
    for (int outcome = ANSWERED + 1; outcome < OUTCOMES; outcome++) {
        const long long rows = outcome == TOO_SMALL ? tally->largest_too_small[library] : 0;
        if (calls[outcome])
            append(text, "; %llu %s", calls[outcome], REASONS[outcome]);
        if (rows)
            append(text, " (--min-rows %lld would answer %s %lld rows)", rows,
                   calls[outcome] > 1 ? "the largest, of" : "its", rows);
        unfinished -= calls[outcome];
    }
    if (unfinished)
        append(text, "; %llu unfinished when the program ended", unfinished);
    append(text, "\n");
}

__attribute__((constructor)) static void start(void)
{
    const char *text = secure_getenv("BLPORDER_CALLS");
    if (!text || sscanf(text, "%d %d %llu %llu", &program, &descriptor, &device, &inode) != 4)
        descriptor = -1;
    else if (getpid() == program && has_tally())
        keep_standard_error(); /* Many programs close it as they exit. */
}

__attribute__((destructor)) static void give_notice(void)
{
    static atomic_bool is_given;
    if (getpid() != program || !tally || atomic_exchange(&is_given, true))
        return;
    struct text text = {.length = 0};
    for (enum library library = 0; library < LIBRARIES; library++)
        describe(&text, library);
    if (!text.length)
        append(&text, "%s", NO_CALL);
    write_line(text.bytes, text.length);
}

/* Debian's sh ends through _exit, which runs no destructors. */
EXPORTED void _exit(int status)
{
    give_notice();
    _Exit(status);
}
