/* The socket to the helper, which is started if need be. It ends once that socket is closed.
 *
 * The helper forks and its parent exits, so that no `wait` of the program's sees it. A program
 * that adopts orphans would get it back. So there it stays our child, for one call.
 */

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "stand_in.h"

#define FAREWELL_MILLISECONDS 1000

static int our_end = -1;
static ino_t our_inode;
static pid_t starter; /* Our child, which forks the helper and exits. */
/* A fork waits for this, or its child could hold a socket open that nobody knows of. */
static pthread_mutex_t changing = PTHREAD_MUTEX_INITIALIZER;

/* The program may have closed the descriptor, and opened a file of its own under that number. */
static bool has_socket(void)
{
    struct stat status;
    return fstat(our_end, &status) == 0 && S_ISSOCK(status.st_mode) && status.st_ino == our_inode;
}

static void forget_socket(void)
{
    if (has_socket())
        close(our_end);
    our_end = -1;
}

bool adopts_orphans(void)
{
    int is_subreaper = 0;
    prctl(PR_GET_CHILD_SUBREAPER, &is_subreaper);
    return is_subreaper || getpid() == 1;
}

static void reap_starter(void)
{
    while (starter && waitpid(starter, NULL, 0) < 0 && errno == EINTR)
        continue;
    starter = 0;
}

void disconnect(void)
{
    /* The helper's end closes as it exits, so after this wait nothing is left running. */
    if (has_socket() && shutdown(our_end, SHUT_WR) == 0)
        poll(&(struct pollfd){our_end, POLLRDHUP, 0}, 1, FAREWELL_MILLISECONDS);
    pthread_mutex_lock(&changing);
    forget_socket();
    pthread_mutex_unlock(&changing);
    reap_starter();
}

/* If the program has closed a standard stream, what it prints there must not reach a socket. */
static int moved_up(int descriptor)
{
    const int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(descriptor);
    return moved;
}

/* Returns 0, or an error number. Even the errors of Python's start come through the socket. */
static int spawn(int its_end)
{
    const struct settings *given = settings();
    char *leave = adopts_orphans() ? NULL : "leave";
    char *arguments[] = {given->python, "-sP", given->helper, given->options, leave, NULL};
    posix_spawn_file_actions_t streams;
    posix_spawn_file_actions_init(&streams);
    posix_spawn_file_actions_adddup2(&streams, its_end, STDIN_FILENO);
    posix_spawn_file_actions_addopen(&streams, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&streams, its_end, STDERR_FILENO);
    /* In a group of its own it gets no Ctrl-C, which is the program's to handle. */
    posix_spawnattr_t attributes;
    sigset_t none_blocked;
    sigemptyset(&none_blocked);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
    posix_spawnattr_setsigmask(&attributes, &none_blocked);

    const int error =
        posix_spawn(&starter, given->python, &streams, &attributes, arguments, given->variables);
    posix_spawn_file_actions_destroy(&streams);
    posix_spawnattr_destroy(&attributes);
    return error;
}

static int start_helper(void)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    const int ours = moved_up(ends[0]), its = moved_up(ends[1]);
    const int error = ours < 0 || its < 0 ? EMFILE : spawn(its);
    close(its);
    if (error)
        close(ours), starter = 0;
    else
        our_end = ours;
    return error;
}

int connect_to_helper(bool *is_new, struct reason *why)
{
    const struct settings *given = settings();
    *is_new = false;
    /* Between calls a helper is silent, so anything to read means that it has ended. */
    if (has_socket() && poll(&(struct pollfd){our_end, POLLIN, 0}, 1, 0) == 0)
        return our_end;
    disconnect();
    if (!given->python || !given->helper || !given->options)
        return fail(-1, why, "the variables of 'blporder run --print-env' are not all set");
    pthread_mutex_lock(&changing);
    const int error = start_helper();
    *is_new = true;
    struct stat status;
    our_inode = fstat(our_end, &status) == 0 ? status.st_ino : 0;
    pthread_mutex_unlock(&changing);
    if (!adopts_orphans())
        reap_starter();
    return error ? fail(-1, why, "cannot start %s: %s", given->python, strerror(error)) : our_end;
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
    forget_socket();
    starter = 0;
    pthread_mutex_unlock(&changing);
}

__attribute__((constructor)) static void start(void)
{
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}
