/* One exchange with the helper: a graph goes there, and an answer comes back.
 *
 * helper.py describes the messages.
 */

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "stand_in.h"

enum direction { SEND, RECEIVE };
#define NO_REPLY PENDING
#define NOTICE "blporder: "

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER; /* Threads share one helper. */
static atomic_int socket_in_use = -1, interrupts;
static struct sigaction programs_action;

static bool transfer(int socket, enum direction direction, void *data, int64_t length)
{
    for (char *next = data; length > 0;) {
        const ssize_t count = direction == SEND ? send(socket, next, (size_t)length, MSG_NOSIGNAL)
                                                : recv(socket, next, (size_t)length, 0);
        if (count == 0 || (count < 0 && errno != EINTR))
            return false;
        if (count > 0)
            next += count, length -= count;
    }
    return true;
}

static bool send_request(int socket, const struct call *call)
{
    const struct graph *graph = &call->graph;
    const int64_t n = graph->n, entries = graph->offsets[n], weights = graph->weights ? n : 0;
    int64_t header[] = {call->contract->form, call->levels, n, entries, weights, call->late_count};
    return transfer(socket, SEND, header, sizeof header) &&
           transfer(socket, SEND, graph->offsets, 8 * (n + 1)) &&
           transfer(socket, SEND, graph->neighbors, 4 * entries) &&
           transfer(socket, SEND, graph->weights, 4 * weights) &&
           transfer(socket, SEND, call->late, 4 * call->late_count);
}

static int64_t bytes_of_answer(const struct call *call)
{
    const int64_t array = 4 * call->graph.n;
    const int64_t after_permutations[] = {[BINARY_TREE] = 4 * (((int64_t)1 << call->levels) - 1),
                                          [AMD_TREE] = 3 * array + 5 * (int64_t)sizeof(double),
                                          [MUMPS_TREE] = 2 * array,
                                          [PORD_TREE] = 4 * array};
    return 2 * array + after_permutations[call->contract->form];
}

static enum outcome receive_answer(int socket, struct call *call, struct reason *why)
{
    const int64_t n = call->graph.n, bytes = bytes_of_answer(call);
    int32_t *order = call->answer ? call->answer : (call->answer = malloc((size_t)bytes));
    if (!order)
        return fail(OUT_OF_MEMORY, why, "out of memory");
    if (!transfer(socket, RECEIVE, order, bytes))
        return NO_REPLY;
    for (int64_t k = 0; k < n; k++)
        if (order[k] < 0 || order[k] >= n || order[n + order[k]] != k)
            return fail(FAILED, why, "the helper's reply is no permutation");
    return ANSWERED;
}

static enum outcome exchange(int socket, struct call *call, struct reason *why)
{
    if (!send_request(socket, call))
        shutdown(socket, SHUT_WR); /* The helper may have said why before it stopped reading. */
    fail(0, why, "the helper ended without a reply, perhaps for lack of memory");
    enum outcome outcome = NO_REPLY;
    char line[sizeof why->text], byte;
    for (size_t length = 0; transfer(socket, RECEIVE, &byte, 1);) {
        if (byte == '\0')
            return receive_answer(socket, call, why);
        if (byte != '\n' && length + 1 < sizeof line)
            line[length++] = byte;
        if (byte != '\n' || !length)
            continue;
        line[length] = '\0', length = 0;
        if (strncmp(line, NOTICE, strlen(NOTICE)))
            outcome = fail(strstr(line, "out of memory") ? OUT_OF_MEMORY : FAILED, why,
                           "the helper failed: %s", line);
        else
            say("%s", line + strlen(NOTICE));
    }
    return outcome;
}

/* A helper that was there already may end just as the call arrives. Then a new one is started. */
static enum outcome exchange_with_a_live_helper(struct call *call, int earlier_interrupts,
                                                struct reason *why)
{
    enum outcome outcome = NO_REPLY;
    bool is_new = false;
    while (outcome == NO_REPLY && !is_new) {
        const int socket = socket_in_use = connect_to_helper(&is_new, why);
        if (socket < 0)
            return FAILED;
        outcome = interrupts == earlier_interrupts ? exchange(socket, call, why) : INTERRUPTED;
        socket_in_use = -1;
        if (outcome != ANSWERED || adopts_orphans())
            disconnect();
        if (interrupts != earlier_interrupts)
            return INTERRUPTED;
    }
    return outcome == NO_REPLY ? FAILED : outcome;
}

static void on_interrupt(int signal)
{
    (void)signal;
    int saved = errno;
    interrupts++;
    shutdown(socket_in_use, SHUT_RDWR);
    errno = saved;
}

/* A program that handles Ctrl-C, as Python does, acts on it only after this call has returned. So
 * the signal is caught here, ends the exchange, and is then raised again. */
static void catch_interrupts(void)
{
    sigaction(SIGINT, NULL, &programs_action);
    if (programs_action.sa_handler != SIG_DFL && programs_action.sa_handler != SIG_IGN)
        sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt, .sa_flags = SA_RESTART},
                  NULL);
}

static void release_interrupts(void)
{
    struct sigaction current;
    if (sigaction(SIGINT, NULL, &current) == 0 && current.sa_handler == on_interrupt)
        sigaction(SIGINT, &programs_action, NULL);
}

/* `raise` reaches the handler before it returns, but is lost if this thread blocks the signal. */
static void interrupt_again(void)
{
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    if (sigismember(&blocked, SIGINT))
        kill(getpid(), SIGINT);
    else
        raise(SIGINT);
}

enum outcome request_answer(struct call *call, struct reason *why)
{
    const int earlier = interrupts;
    int cancel_state;
    enum outcome outcome = INTERRUPTED;
    bool must_raise = false;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_mutex_lock(&turn);
    if (interrupts == earlier) { /* Ctrl-C also ends the calls that were waiting for their turn. */
        catch_interrupts();
        outcome = exchange_with_a_live_helper(call, earlier, why);
        release_interrupts();
        must_raise = interrupts != earlier;
    }
    pthread_mutex_unlock(&turn);
    pthread_setcancelstate(cancel_state, NULL);
    if (must_raise)
        interrupt_again();
    return must_raise && outcome != ANSWERED ? INTERRUPTED : outcome;
}

/* The thread whose turn it was does not exist in the child. */
static void after_fork_in_child(void)
{
    pthread_mutex_init(&turn, NULL);
    socket_in_use = -1;
    release_interrupts();
}

__attribute__((constructor)) static void start(void)
{
    pthread_atfork(NULL, NULL, after_fork_in_child);
}

/* If a call is under way, the helper ends as the socket closes. */
__attribute__((destructor)) static void finish(void)
{
    if (pthread_mutex_trylock(&turn) == 0) {
        disconnect();
        pthread_mutex_unlock(&turn);
    }
}
