/* The course of one call: whether it is ours, the request, and what is said of it. */

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "stand_in.h"

#define NOTABLE_ROWS 100000

_Thread_local int passing_on;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* MUMPS orders on its host alone, and CHOLMOD keeps its factor within one process. */
static bool is_on_one_rank(const struct call *call)
{
    const bool takes_mumps_tree = call->shape == SUPERNODES && call->library != AMD;
    return takes_mumps_tree || lies_in(call->caller, "mumps") || lies_in(call->caller, "cholmod");
}

static bool needs_other_ranks(const struct call *call)
{
    return !is_on_one_rank(call) && is_one_of_several_ranks();
}

static enum outcome give_up(const struct call *call, enum outcome outcome, const char *why)
{
    const char *name = LIBRARY_NAMES[call->library];
    if (needs_other_ranks(call)) {
        say("could not order %" PRId64 " rows: %s; ending the job, since this MPI rank would not "
            "have the same ordering as the others",
            call->lists.n, why);
        end_rank();
    }
    say("could not order %" PRId64 " rows: %s; %s%s %s it instead", call->lists.n, why,
        call->has_no_library ? "there is no " : "", name, call->has_no_library ? "to do" : "does");
    return outcome;
}

enum outcome prepare(struct call *call)
{
    const struct lists *lists = &call->lists;
    const int64_t fewest = settings()->min_rows < 0 ? FEWEST_ROWS_THAT_PAY : settings()->min_rows;
    struct reason why;
    if (!passing_on)
        note_call(call->library, PENDING, 0);
    if (!call->has_no_library && (passing_on || !settings()->stands_in_for[call->library]))
        return EXCLUDED;
    if (!lists->width || call->refusal)
        return lists->width ? call->refusal : UNKNOWN;
    if (lists->n < 1 || (!call->has_no_library && lists->n < fewest))
        return TOO_SMALL;
    if (lists->n >= INT32_MAX || !is_sound(lists, &why))
        return UNKNOWN;
    call->is_copied = copy_graph(lists, &call->graph);
    return call->is_copied ? PENDING : give_up(call, OUT_OF_MEMORY, "out of memory");
}

/* Where a rank may lack this library, the others must leave the call to their own too. */
static enum outcome ask_if_all_ranks_do(struct call *call, struct reason *why)
{
    static bool has_said;
    if (call->has_no_library || settings()->launch == ALL_UNDER_RUN || !needs_other_ranks(call))
        return request_answer(call, why);
    if (!has_said)
        say("left %" PRId64 " rows to %s, since other ranks may not be under 'blporder run'; start "
            "the job as 'mpirun ... blporder run -- PROGRAM', with one command for all ranks",
            call->lists.n, LIBRARY_NAMES[call->library]);
    has_said = true;
    return RANKS_WITHOUT_US;
}

enum outcome ask(struct call *call)
{
    const double start = now();
    struct reason why = {"out of memory"};
    enum outcome outcome = call->amds_flops >= 0 ? PENDING : OUT_OF_MEMORY;
    if (outcome == PENDING && settings()->min_rows < 0 && !call->has_no_library)
        outcome = weigh(call);
    if (outcome == PENDING)
        outcome = ask_if_all_ranks_do(call, &why);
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
    const bool is_notable = !call->has_no_library || n >= (min_rows < 0 ? NOTABLE_ROWS : min_rows);
    if (outcome == ANSWERED && is_notable && !settings()->is_quiet)
        say("ordered %" PRId64 " rows in %.2f s, in place of %s", n, call->seconds,
            LIBRARY_NAMES[call->library]);
    /* --min-rows is no help where the call would then be left to the ranks' own library. */
    const bool could_answer = settings()->launch != SOME_UNDER_RUN || is_on_one_rank(call);
    if (!passing_on)
        note_call(call->library, outcome, could_answer ? n : 0);
    free_graph(&call->graph), free(call->answer.order), free(call->late);
}

/* MUMPS takes the same tree from Scotch and from PORD. */
bool answer_for_mumps(struct call call, void *pe, void *nv)
{
    const enum outcome outcome = prepare_and_ask(&call);
    if (outcome == ANSWERED)
        write_mumps_tree(&call.lists, &call.answer, pe, nv);
    end_call(&call, outcome);
    return outcome == ANSWERED;
}
