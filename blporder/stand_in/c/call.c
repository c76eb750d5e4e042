/* The course of one call: whether it is ours, the request, and what is said of it. */

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "stand_in.h"

#define NOTABLE_ROWS 100000

/* While a call is passed on, any ordering that it calls in its turn is passed on too. */
static _Thread_local int passing_on;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* MUMPS orders on its host alone, and CHOLMOD keeps its factor within one process. */
static bool is_on_one_rank(const struct call *call)
{
    return call->contract->form == MUMPS_TREE || call->contract->form == PORD_TREE ||
           lies_in(call->real.caller, "mumps") || lies_in(call->real.caller, "cholmod");
}

static bool needs_other_ranks(const struct call *call)
{
    return !is_on_one_rank(call) && is_one_of_several_ranks();
}

bool decline(struct call *call, enum outcome outcome)
{
    call->outcome = outcome;
    return false;
}

static bool give_up(struct call *call, enum outcome outcome, const char *why)
{
    if (needs_other_ranks(call)) {
        say("could not order %" PRId64 " rows: %s; ending the job, since this MPI rank would not "
            "have the same ordering as the others",
            call->lists.n, why);
        end_process();
    }
    say("could not order %" PRId64 " rows: %s; %s%s %s it instead", call->lists.n, why,
        call->real.function ? "" : "there is no ", LIBRARY_NAMES[call->contract->library],
        call->real.function ? "does" : "to do");
    return decline(call, outcome);
}

bool take_graph(struct call *call)
{
    const int64_t fewest = settings()->min_rows < 0 ? FEWEST_ROWS_THAT_PAY : settings()->min_rows;
    struct reason why;
    if (call->lists.n < 1 || (call->real.function && call->lists.n < fewest))
        return decline(call, TOO_SMALL);
    if (call->lists.n >= INT32_MAX || !is_sound(&call->lists, &why))
        return decline(call, UNKNOWN);
    call->is_copied = copy_graph(&call->lists, &call->graph);
    return call->is_copied || give_up(call, OUT_OF_MEMORY, "out of memory");
}

/* Where a rank may lack this library, the others must leave the call to their own too. */
static enum outcome ask_if_all_ranks_do(struct call *call, struct reason *why)
{
    static bool has_said;
    if (!call->real.function || settings()->launch == ALL_UNDER_RUN || !needs_other_ranks(call))
        return request_answer(call, why);
    if (!has_said)
        say("left %" PRId64 " rows to %s, since other ranks may not be under 'blporder run'; start "
            "the job as 'mpirun ... blporder run -- PROGRAM', with one command for all ranks",
            call->lists.n, LIBRARY_NAMES[call->contract->library]);
    has_said = true;
    return RANKS_WITHOUT_US;
}

bool ask(struct call *call)
{
    if (!call->is_copied && !take_graph(call))
        return false;
    const double start = now();
    struct reason why = {"out of memory"};
    enum outcome outcome = call->amds_flops >= 0 ? PENDING : OUT_OF_MEMORY;
    if (outcome == PENDING && settings()->min_rows < 0 && call->real.function)
        outcome = weigh(call);
    if (outcome == PENDING)
        outcome = ask_if_all_ranks_do(call, &why);
    if (outcome == FAILED || outcome == OUT_OF_MEMORY)
        return give_up(call, outcome, why.text);
    call->seconds = now() - start;
    call->outcome = outcome;
    return outcome == ANSWERED;
}

void write_array(const struct call *call, int place, void *output, int64_t length)
{
    const int32_t *array = call->answer + place * call->lists.n;
    const int64_t base = place < TREE ? call->lists.base : 0; /* A tree has its base already. */
    for (int64_t k = 0; output && k < length; k++)
        set(output, call->lists.width, k, array[k] + base);
}

bool answer_for_mumps(struct call *call, void *pe, void *nv)
{
    call->lists.weights = call->contract->is_weighted ? nv : NULL;
    if (!ask(call))
        return false;
    write_array(call, TREE, pe, call->lists.n);
    write_array(call, TREE + 1, nv, call->lists.n);
    return true;
}

static void end_call(struct call *call)
{
    const int64_t n = call->lists.n, min_rows = settings()->min_rows;
    /* A program without the library may make thousands of small calls, which need no report. */
    const bool is_notable = call->real.function || n >= (min_rows < 0 ? NOTABLE_ROWS : min_rows);
    if (call->outcome == ANSWERED && is_notable && !settings()->is_quiet)
        say("ordered %" PRId64 " rows in %.2f s, in place of %s", n, call->seconds,
            LIBRARY_NAMES[call->contract->library]);
    /* --min-rows is no help where the call would then be left to the ranks' own library. */
    const bool could_answer = settings()->launch != SOME_UNDER_RUN || is_on_one_rank(call);
    note_call(call->contract->library, call->outcome, could_answer ? n : 0);
    free(call->graph.offsets), free(call->graph.neighbors), free(call->graph.weights);
    free(call->answer), free(call->late);
}

word pass_on(const struct call *call)
{
    if (!call->real.function) {
        say("the program called %s, but we cannot tell which of its libraries has that",
            call->real.name);
        if (!call->contract->failure) /* It would go on with an ordering that was never made. */
            end_process();
        return call->contract->failure;
    }
    word (*function)(ARGUMENTS(word)) = call->real.function;
    const word *w = call->arguments;
    passing_on++;
    const word result = function(w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9], w[10],
                                 w[11], w[12], w[13], w[14]);
    passing_on--;
    return result;
}

word serve(const struct contract *contract, struct real real, word *arguments)
{
    struct call call = {contract, real, arguments, PENDING, .lists.width = real.width};
    if (passing_on && real.function)
        return pass_on(&call);
    note_call(contract->library, PENDING, 0);
    /* A program may link to us in place of METIS, and then even a small graph is ours. */
    const bool replaces_metis = !real.function && contract->library == METIS;
    if (real.function && !settings()->stands_in_for[contract->library])
        call.outcome = EXCLUDED;
    else if (!contract->handle || (!real.width && !replaces_metis))
        call.outcome = UNKNOWN;
    const bool is_handled = call.outcome == PENDING && contract->handle(&call);
    end_call(&call);
    return is_handled ? call.result : pass_on(&call);
}
