/* Lines on standard error. Each is one write, so that those of several ranks do not mix. */

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "stand_in.h"

#define HIGH_DESCRIPTOR 100 /* Above those that shell scripts name. */

static struct stat original; /* Standard error as the process began, or zeros if it was closed. */
static int copy = -1;

/* The program may close a descriptor, and then open a file of its own under that number. */
static bool is_original(int descriptor)
{
    struct stat now;
    return !fstat(descriptor, &now) && now.st_dev == original.st_dev &&
           now.st_ino == original.st_ino;
}

/* A daemon that held the copy would keep a pipe open. */
static void after_fork_in_child(void)
{
    if (is_original(copy))
        close(copy);
    copy = -1;
}

/* It runs before this library's other constructors. */
__attribute__((constructor(101))) static void start(void)
{
    fstat(STDERR_FILENO, &original);
    pthread_atfork(NULL, NULL, after_fork_in_child);
}

void keep_standard_error(void)
{
    copy = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, HIGH_DESCRIPTOR);
}

/* If nobody reads the line, SIGPIPE must not end the program. */
void write_line(const char *line, size_t length)
{
    const int descriptor = is_original(STDERR_FILENO) ? STDERR_FILENO : copy;
    if (!is_original(descriptor))
        return;
    sigset_t pipe_signal, before;
    sigemptyset(&pipe_signal);
    sigaddset(&pipe_signal, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &pipe_signal, &before);
    if (write(descriptor, line, length) < 0 && errno == EPIPE)
        sigtimedwait(&pipe_signal, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void say(const char *format, ...)
{
    char line[600] = "blporder: ";
    size_t length = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + length, sizeof line - length, format, arguments);
    va_end(arguments);
    for (; line[length]; length++)
        if ((unsigned char)line[length] < ' ')
            line[length] = '?';
    line[length] = '\n';
    write_line(line, length + 1);
}

int fail(int code, struct reason *why, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why->text, sizeof why->text, format, arguments);
    va_end(arguments);
    return code;
}
