/* One exchange with the helper: a graph goes there, and an order comes back.
 *
 * helper.py describes the messages.
 */

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/socket.h>

#include "stand_in.h"

enum reply { ORDER, NOTICE, FAILURE, OUT_OF_MEMORY };
enum { NO_REPLY = -101 };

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

static bool send_graph(int socket, const struct graph *graph)
{
    const int64_t weights = graph->vwgt ? graph->n : 0;
    const int64_t header[] = {graph->width, graph->n, graph->entries, weights};
    return send_all(socket, header, sizeof header) &&
           send_all(socket, graph->xadj, graph->width * (graph->n + 1)) &&
           send_all(socket, graph->adjncy, graph->width * graph->entries) &&
           send_all(socket, graph->vwgt, graph->width * weights);
}

static int receive_order(int socket, int64_t n, int32_t *order, struct reason *why)
{
    for (int64_t header[2]; receive_all(socket, header, sizeof header);) {
        const int64_t kind = header[0], length = header[1];
        if (kind == ORDER && length == n * (int64_t)sizeof *order)
            return receive_all(socket, order, length) ? METIS_OK : NO_REPLY;
        if (kind < NOTICE || kind > OUT_OF_MEMORY || (uint64_t)length >= sizeof why->text)
            return fail(METIS_ERROR, why, "the helper's reply is damaged");
        if (!receive_all(socket, why->text, length))
            break;
        why->text[length] = '\0';
        if (kind != NOTICE)
            return kind == OUT_OF_MEMORY ? METIS_ERROR_MEMORY : METIS_ERROR;
        if (!settings()->is_quiet)
            say("%s", why->text);
    }
    return NO_REPLY;
}

static int exchange(const struct graph *graph, int32_t *order, int earlier_interrupts,
                    struct reason *why)
{
    int socket = socket_in_use = helper_socket(why);
    if (socket < 0)
        return METIS_ERROR;
    int code = NO_REPLY;
    if (interrupts == earlier_interrupts) {
        if (!send_graph(socket, graph))
            shutdown(socket, SHUT_WR); /* The helper may have said why before it stopped reading. */
        code = receive_order(socket, graph->n, order, why);
    }
    socket_in_use = -1;
    int signal = code == METIS_OK ? 0 : stop_helper();
    if (code != NO_REPLY)
        return code;
    if (signal)
        return fail(METIS_ERROR, why, "the helper was ended by signal %d (%s)%s", signal,
                    strsignal(signal), signal == SIGKILL ? ", perhaps for lack of memory" : "");
    return fail(METIS_ERROR, why, "the helper ended without a reply");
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

int request_order(const struct graph *graph, int32_t *order, struct reason *why)
{
    const int earlier = interrupts;
    int cancel_state, code = INTERRUPTED;
    bool must_raise = false;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_mutex_lock(&turn);
    if (interrupts == earlier) { /* Ctrl-C also ends the calls that were waiting for their turn. */
        catch_interrupts();
        code = exchange(graph, order, earlier, why);
        release_interrupts();
        must_raise = interrupts != earlier;
    }
    pthread_mutex_unlock(&turn);
    pthread_setcancelstate(cancel_state, NULL);
    if (must_raise)
        raise(SIGINT);
    return must_raise ? INTERRUPTED : code;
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
        stop_helper();
        pthread_mutex_unlock(&turn);
    }
}
