/* The course of one call: whether it is ours, the request, and what is said of it. */

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "stand_in.h"

_Thread_local int passing_on;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* A solver may order on every rank and compare nothing. If one rank then took another ordering,
 * the job would hang. */
static enum outcome give_up(const struct call *call, enum outcome outcome, const char *why)
{
    const char *name = LIBRARY_NAMES[call->library];
    if (settings()->is_rank && !call->is_on_one_rank) {
        say("could not order %" PRId64 " rows: %s; ending the job, since this MPI rank would not "
            "have the same ordering as the others",
            call->lists.n, why);
        _Exit(EXIT_FAILURE);
    }
    if (call->has_no_library)
        say("could not order %" PRId64 " rows: %s; there is no %s to do it instead", call->lists.n,
            why, name);
    else
        say("could not order %" PRId64 " rows: %s; %s does it instead", call->lists.n, why, name);
    return outcome;
}

enum outcome prepare(struct call *call)
{
    const struct lists *lists = &call->lists;
    const int64_t min_rows = settings()->min_rows;
    struct reason why;
    if (!call->has_no_library) {
        if (passing_on || !settings()->stands_in_for[call->library])
            return EXCLUDED;
        if (!lists->width)
            return UNKNOWN;
        if (lists->n < 1 || lists->n < min_rows)
            return TOO_SMALL;
        if (min_rows < 0 && !might_pay(call->library, lists->n, count_entries(lists)))
            return TOO_SMALL;
    }
    if (lists->n >= INT32_MAX || !is_sound(lists, &why))
        return UNKNOWN;
    call->is_copied = copy_graph(lists, &call->graph);
    return call->is_copied ? PENDING : give_up(call, OUT_OF_MEMORY, "out of memory");
}

enum outcome ask(struct call *call)
{
    const double start = now();
    struct reason why = {"out of memory"};
    enum outcome outcome =
        settings()->min_rows < 0 && !call->has_no_library ? weigh(call) : PENDING;
    if (outcome == PENDING)
        outcome = request_answer(call, &why);
    if (outcome == FAILED || outcome == OUT_OF_MEMORY)
        return give_up(call, outcome, why.text);
    call->seconds = now() - start;
    return outcome;
}

enum outcome prepare_and_ask(struct call *call)
{
    const enum outcome outcome = prepare(call);
    return outcome == PENDING ? ask(call) : outcome;
}

void end_call(struct call *call, enum outcome outcome)
{
    const int64_t n = call->lists.n, min_rows = settings()->min_rows;
    /* A program without the library may make thousands of small calls, which need no report. */
    const bool is_notable =
        min_rows >= 0 ? n >= min_rows : !call->has_no_library || might_pay(call->library, n, 0);
    if (outcome == ANSWERED && is_notable && !settings()->is_quiet)
        say("ordered %" PRId64 " rows in %.2f s, in place of %s", n, call->seconds,
            LIBRARY_NAMES[call->library]);
    if (!passing_on)
        note_call(call->library, outcome);
    free_graph(&call->graph), free(call->answer.order), free(call->late);
}

/* MUMPS orders on its host alone, and takes the same tree from Scotch and from PORD. */
bool answer_for_mumps(enum library library, const struct lists *lists, void *pe, void *nv)
{
    struct call call = {library, *lists, SUPERNODES, .is_on_one_rank = true};
    const enum outcome outcome = prepare_and_ask(&call);
    if (outcome == ANSWERED)
        write_mumps_tree(lists, &call.answer, pe, nv);
    end_call(&call, outcome);
    return outcome == ANSWERED;
}
