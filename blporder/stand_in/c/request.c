/* One exchange with the helper: a graph goes there, and an answer comes back.
 *
 * helper.py describes the messages.
 */

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/socket.h>
#include <unistd.h>

#include "stand_in.h"

enum reply { ANSWER, NOTICE, FAILURE, LACK_OF_MEMORY };
#define NO_REPLY PENDING

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER; /* Threads share one helper. */
static atomic_int socket_in_use = -1, interrupts;
static struct sigaction programs_action;

static bool send_all(int socket, const void *data, int64_t length)
{
    for (const char *next = data; length > 0;) {
        ssize_t sent = send(socket, next, (size_t)length, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        if (sent > 0)
            next += sent, length -= sent;
    }
    return true;
}

static bool receive_all(int socket, void *data, int64_t length)
{
    for (char *next = data; length > 0;) {
        ssize_t received = recv(socket, next, (size_t)length, 0);
        if (received == 0 || (received < 0 && errno != EINTR))
            return false;
        if (received > 0)
            next += received, length -= received;
    }
    return true;
}

static bool send_request(int socket, const struct call *call)
{
    const struct graph *graph = &call->graph;
    const int64_t n = graph->n, entries = graph->offsets[n], weights = graph->weights ? n : 0;
    const int64_t header[] = {call->shape, call->levels, n, entries, weights, call->late_count};
    return send_all(socket, header, sizeof header) &&
           send_all(socket, graph->offsets, 8 * (n + 1)) &&
           send_all(socket, graph->neighbors, 4 * entries) &&
           send_all(socket, graph->weights, 4 * weights) &&
           send_all(socket, call->late, 4 * call->late_count);
}

static enum outcome receive_answer(int socket, int64_t bytes, struct call *call, struct reason *why)
{
    const int64_t n = call->graph.n, blocks = bytes < 4 * n ? -1 : (bytes - 4 * n) / 12;
    const bool fits = call->shape == BINARY_TREE ? blocks == ((int64_t)1 << call->levels) - 1
                                                 : blocks >= 0 && blocks <= n;
    if (!fits || bytes != 4 * n + 12 * blocks)
        return fail(FAILED, why, "the helper's reply is damaged");
    if (!allocate_answer(&call->answer, n, blocks))
        return fail(OUT_OF_MEMORY, why, "out of memory");
    if (!receive_all(socket, call->answer.order, bytes))
        return NO_REPLY;
    return is_valid_answer(&call->answer, n, call->shape)
               ? ANSWERED
               : fail(FAILED, why, "the helper's reply is no permutation, or no tree");
}

static enum outcome receive_reply(int socket, struct call *call, struct reason *why)
{
    for (int64_t header[2]; receive_all(socket, header, sizeof header);) {
        const int64_t kind = header[0], length = header[1];
        if (kind == ANSWER)
            return receive_answer(socket, length, call, why);
        if (kind < NOTICE || kind > LACK_OF_MEMORY || (uint64_t)length >= sizeof why->text)
            return fail(FAILED, why, "the helper's reply is damaged");
        if (!receive_all(socket, why->text, length))
            break;
        why->text[length] = '\0';
        if (kind != NOTICE)
            return kind == LACK_OF_MEMORY ? OUT_OF_MEMORY : FAILED;
        if (!settings()->is_quiet)
            say("%s", why->text);
    }
    return NO_REPLY;
}

static enum outcome exchange(int socket, struct call *call, struct reason *why)
{
    if (!await_greeting(why))
        return NO_REPLY;
    if (!send_request(socket, call))
        shutdown(socket, SHUT_WR); /* The helper may have said why before it stopped reading. */
    const enum outcome outcome = receive_reply(socket, call, why);
    if (outcome == NO_REPLY)
        fail(0, why, "the helper ended without a reply, perhaps for lack of memory");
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
