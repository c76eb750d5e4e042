/* A program that calls METIS_NodeND on the graph in a file: caller FILE STEP...
 *
 * The file lists n, the lengths of xadj, adjncy and vwgt, and then those arrays. Each call prints a
 * line with its return code, perm and iperm.
 */

#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

typedef INDEX idx;
typedef int NodeND(idx *, idx *, idx *, idx *, idx *, idx *, idx *);
#ifndef LINKAGE /* Weak, for a program that has no METIS. */
#define LINKAGE
#endif
LINKAGE NodeND METIS_NodeND, metis_nodend_;
LINKAGE int METIS_SetDefaultOptions(idx *);

static idx n, *arrays[3], *copies[3], *options;
static long lengths[3];
static NodeND *node_nd;

static long next_number(FILE *file)
{
    long number;
    if (fscanf(file, "%ld", &number) != 1)
        abort();
    return number;
}

static void read_graph(const char *path)
{
    FILE *file = fopen(path, "r");
    n = (idx)next_number(file);
    for (int a = 0; a < 3; a++)
        lengths[a] = next_number(file);
    for (int a = 0; a < 3 && lengths[a]; a++) {
        arrays[a] = calloc(lengths[a], sizeof(idx)), copies[a] = calloc(lengths[a], sizeof(idx));
        for (long k = 0; k < lengths[a]; k++)
            arrays[a][k] = copies[a][k] = (idx)next_number(file);
    }
    fclose(file);
}

static void *call(void *unused)
{
    size_t count = n > 0 ? n : 0;
    idx *perm = calloc(count + 1, sizeof(idx)), *iperm = calloc(count + 1, sizeof(idx));
    int code = node_nd(&n, arrays[0], arrays[1], arrays[2], options, perm, iperm);
    for (int a = 0; a < 3; a++)
        if (lengths[a] && memcmp(arrays[a], copies[a], lengths[a] * sizeof(idx)))
            abort();
    flockfile(stdout);
    printf("%d", code);
    for (size_t k = 0; k < 2 * count; k++)
        printf(" %ld", (long)(k < count ? perm[k] : iperm[k - count]));
    printf("\n");
    fflush(stdout);
    funlockfile(stdout);
    free(perm), free(iperm);
    return unused;
}

static void call_from_threads(void)
{
    pthread_t threads[4];
    for (int k = 0; k < 4; k++)
        pthread_create(&threads[k], NULL, call, NULL);
    for (int k = 0; k < 4; k++)
        pthread_join(threads[k], NULL);
}

static void *call_with_signals_blocked(void *unused)
{
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    return call(unused);
}

static void on_a_thread(void *(*function)(void *))
{
    pthread_t thread;
    pthread_create(&thread, NULL, function, NULL);
    pthread_join(thread, NULL);
}

static void call_from_a_child(void)
{
    pid_t child = fork();
    if (!child) {
        call(NULL);
        exit(0);
    }
    waitpid(child, NULL, 0);
}

static void count_from_one(void)
{
    static idx given[40];
    METIS_SetDefaultOptions(options = given);
    options[17] = 1; /* METIS_OPTION_NUMBERING, in version 5.1.0. */
    node_nd = metis_nodend_;
}

static void note_interrupt(int signal)
{
    (void)signal;
    if (write(STDERR_FILENO, "handled\n", 8) < 0)
        abort();
}

int main(int argc, char **argv)
{
    read_graph(argv[1]);
    node_nd = METIS_NodeND;
    for (int k = 2; k < argc; k++) {
        const char *step = argv[k];
        if (!strcmp(step, "call"))
            call(NULL);
        else if (!strcmp(step, "threads"))
            call_from_threads();
        else if (!strcmp(step, "call-with-signals-blocked"))
            on_a_thread(call_with_signals_blocked);
        else if (!strcmp(step, "expect-no-child") && waitpid(-1, NULL, WNOHANG) < 0)
            continue;
        else if (!strcmp(step, "fork"))
            call_from_a_child();
        else if (!strcmp(step, "fortran"))
            count_from_one();
        else if (!strcmp(step, "handle-sigint"))
            signal(SIGINT, note_interrupt);
        else if (!strcmp(step, "ignore-sigchld"))
            signal(SIGCHLD, SIG_IGN);
        else if (!strcmp(step, "close-descriptors"))
            for (int descriptor = 3; descriptor < 256; descriptor++)
                close(descriptor);
        else if (!strcmp(step, "adopt-orphans"))
            prctl(PR_SET_CHILD_SUBREAPER, 1);
        else if (!strcmp(step, "open-data"))
            close(STDERR_FILENO), fopen("data", "w");
        else if (!strcmp(step, "print"))
            printf("buffered");
        else if (!strcmp(step, "wait"))
            getchar();
        else
            abort();
    }
    return 0;
}
