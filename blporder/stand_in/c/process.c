/* Start and stop the helper. It ends by itself too, once this end of its socket is closed. */

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "stand_in.h"

/* The only variables that the helper inherits. They say where its kernels are cached. */
static const char *const INHERITED[] = {"HOME=", "XDG_CACHE_HOME=", "NUMBA_CACHE_DIR="};
#define INHERITED_COUNT (sizeof INHERITED / sizeof *INHERITED)

static pid_t helper;
static int our_end = -1;
static ino_t our_inode;
/* A fork waits for this, or its child could hold a socket open that nobody knows of. */
static pthread_mutex_t changing = PTHREAD_MUTEX_INITIALIZER;

/* The program may have closed the descriptor, and opened a file of its own under that number. */
static bool has_socket(void)
{
    struct stat status;
    return fstat(our_end, &status) == 0 && S_ISSOCK(status.st_mode) && status.st_ino == our_inode;
}

static void forget_helper(void)
{
    if (has_socket())
        close(our_end);
    helper = 0, our_end = -1;
}

int stop_helper(void)
{
    pthread_mutex_lock(&changing);
    pid_t child = helper;
    forget_helper();
    pthread_mutex_unlock(&changing);
    int status = 0;
    /* If the program has reaped the helper, its id may now be another's, and waitpid fails. */
    if (child && waitpid(child, &status, WNOHANG) == 0) {
        kill(child, SIGKILL); /* A process that is dying already keeps its first status. */
        while (waitpid(child, &status, 0) < 0 && errno == EINTR)
            continue;
    }
    return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

/* Returns 0, or an error number. The socket becomes the helper's standard input. */
static int spawn(int its_end)
{
    const struct settings *given = settings();
    char *arguments[] = {given->python, "-E", "-P", given->helper, given->options, NULL};
    char *variables[INHERITED_COUNT + 2] = {"OPENBLAS_NUM_THREADS=1"};
    size_t count = 1;
    for (char **each = environ; each && *each && count <= INHERITED_COUNT; each++)
        for (size_t k = 0; k < INHERITED_COUNT; k++)
            if (strncmp(*each, INHERITED[k], strlen(INHERITED[k])) == 0)
                variables[count++] = *each;

    posix_spawn_file_actions_t streams;
    posix_spawn_file_actions_init(&streams);
    posix_spawn_file_actions_adddup2(&streams, its_end, STDIN_FILENO);
    posix_spawn_file_actions_addopen(&streams, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&streams, STDOUT_FILENO, STDERR_FILENO);
    /* In a group of its own it gets no Ctrl-C, which is the program's to handle. */
    posix_spawnattr_t attributes;
    sigset_t none_blocked;
    sigemptyset(&none_blocked);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
    posix_spawnattr_setsigmask(&attributes, &none_blocked);

    int error = posix_spawn(&helper, given->python, &streams, &attributes, arguments, variables);
    posix_spawn_file_actions_destroy(&streams);
    posix_spawnattr_destroy(&attributes);
    return error;
}

/* If the program has closed a standard stream, what it prints there must not reach the socket. */
static int above_streams(int descriptor)
{
    int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(descriptor);
    return moved;
}

static int start_helper(void)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    struct stat status;
    int ours = above_streams(ends[0]), its = above_streams(ends[1]);
    int error = its < 0 || fstat(ours, &status) != 0 ? EMFILE : spawn(its);
    close(its);
    if (error)
        close(ours), helper = 0;
    else
        our_end = ours, our_inode = status.st_ino;
    return error;
}

int helper_socket(struct reason *why)
{
    /* Between calls a helper is silent, so anything to read means that it has ended. */
    if (has_socket() && poll(&(struct pollfd){our_end, POLLIN, 0}, 1, 0) == 0)
        return our_end;
    stop_helper();
    if (!settings()->python || !settings()->helper || !settings()->options)
        return fail(-1, why, "the variables of 'blporder run --print-env' are not all set");
    pthread_mutex_lock(&changing);
    int error = start_helper();
    pthread_mutex_unlock(&changing);
    if (error)
        return fail(-1, why, "cannot start %s: %s", settings()->python, strerror(error));
    return our_end;
}

static void before_fork(void)
{
    pthread_mutex_lock(&changing);
}

static void after_fork_in_parent(void)
{
    pthread_mutex_unlock(&changing);
}

static void after_fork_in_child(void)
{
    forget_helper();
    pthread_mutex_unlock(&changing);
}

__attribute__((constructor)) static void start(void)
{
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}
