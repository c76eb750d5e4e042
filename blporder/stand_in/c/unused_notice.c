/* Say so if the program ends, and neither it nor any process that it started has called METIS.
 *
 * `blporder run` leaves the program an empty file that has no name. A process that gets a call
 * makes the file one byte long. BLPORDER_CALLS holds the program's process id, the descriptor, and
 * the file's device and inode.
 */

#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stand_in.h"

#define HIGH_DESCRIPTOR 100 /* Above those that shell scripts name. */

static const char NOTICE[] =
    "blporder: the program made no call to METIS_NodeND, so nothing was ordered. Its solver may "
    "need a setting to choose METIS, may have been built without METIS, or may have it linked in "
    "statically\n";

static int program, descriptor = -1, saved_stderr = -1;
static unsigned long long device, inode;
static struct stat stderr_status;
static atomic_bool is_settled; /* This process has had a call, or has given the notice. */

static bool is_the_file(const struct stat *status)
{
    return status->st_dev == device && status->st_ino == inode;
}

void note_call(void)
{
    if (atomic_exchange(&is_settled, true) || descriptor < 0)
        return;
    struct stat status;
    if (fstat(descriptor, &status) == 0 && is_the_file(&status) && ftruncate(descriptor, 1) == 0)
        return;
    char path[64]; /* Python and mpirun close descriptors in their children. */
    snprintf(path, sizeof path, "/proc/%d/fd/%d", program, descriptor);
    if (stat(path, &status) != 0 || !is_the_file(&status) || truncate(path, 1) != 0)
        return; /* The program has ended, or has closed the file, and gives no notice. */
}

__attribute__((constructor)) static void start(void)
{
    const char *text = secure_getenv("BLPORDER_CALLS");
    if (!text || sscanf(text, "%d %d %llu %llu", &program, &descriptor, &device, &inode) != 4)
        descriptor = -1;
    /* Many programs close standard error as they exit. */
    else if (getpid() == program && fstat(STDERR_FILENO, &stderr_status) == 0)
        saved_stderr = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, HIGH_DESCRIPTOR);
}

__attribute__((destructor)) static void give_notice(void)
{
    struct stat file, stream;
    if (getpid() != program || atomic_exchange(&is_settled, true))
        return;
    bool is_unused = fstat(descriptor, &file) == 0 && is_the_file(&file) && file.st_size == 0;
    bool can_write = fstat(saved_stderr, &stream) == 0 && stream.st_dev == stderr_status.st_dev &&
                     stream.st_ino == stderr_status.st_ino;
    if (is_unused && can_write)
        write_line(saved_stderr, NOTICE, sizeof NOTICE - 1);
}

/* Debian's sh ends through _exit, which runs no destructors. */
EXPORTED void _exit(int status)
{
    give_notice();
    _Exit(status);
}
