/* What the parts of the stand-in library share. docs/stand-in.md describes its behaviour.
 *
 * amd.c, metis.c, pord.c and scotch.c each keep one library's contract: they find the graph among
 * a call's arguments, and copy the answer to its outputs. call.c decides whether to ask the helper
 * process or to pass the call on. The helper puts the answer in the form that the library has.
 */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EXPORTED __attribute__((visibility("default")))

enum library { METIS, SCOTCH, PORD, AMD, LIBRARIES };
extern const char *const LIBRARY_NAMES[LIBRARIES];

/* What became of a call. All but the first leave it to the caller's own library. */
enum outcome {
    ANSWERED,
    TOO_SMALL,
    EXCLUDED,
    UNKNOWN, /* A version, an index width or an option that we cannot be sure of. */
    WANTS_BLOCKS,
    RANKS_WITHOUT_US,
    NO_BETTER,
    FAILED,
    OUT_OF_MEMORY,
    INTERRUPTED,
    OUTCOMES,
    PENDING = OUTCOMES
};

/* An argument or a result. It fills a whole register or stack slot, whether it is a pointer or an
 * integer of either width. So it can be passed on before its type is known. */
typedef intptr_t word;

/* Why a step failed, as part of a sentence. */
struct reason {
    char text[400];
};

/* settings.c: what held as the program started, mostly from its environment. */

enum launch { NO_LAUNCHER, ALL_UNDER_RUN, SOME_UNDER_RUN };

struct settings {
    char *python, *helper, *options; /* The helper's command. NULL where it is missing. */
    char *variables[8];              /* Its whole environment. */
    int64_t min_rows;                /* Negative unless the user has given it. */
    bool is_quiet, stands_in_for[LIBRARIES];
    enum launch launch; /* What is known of the other processes of the job. */
    int files;          /* How many libraries the program started with. */
};

const struct settings *settings(void);

/* ranks.c */

enum launch find_launch(void);
bool is_one_of_several_ranks(void);
_Noreturn void end_process(void);

/* messages.c */

void keep_standard_error(void);
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
void write_line(const char *line, size_t length);
/* Fills in the reason, and returns the code. */
int fail(int code, struct reason *why, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* closing_notice.c */

/* A call is noted twice: as PENDING, and then with its outcome. */
void note_call(enum library library, enum outcome outcome, int64_t rows);
void note_flops(double theirs, double ours);

/* real_library.c: the function that a call would have reached without this library. */

struct real {
    const char *name;
    const void *caller;
    void *function; /* NULL if there is none. */
    int width;      /* The bytes of an index, or 0 for a library that we do not know. */
};

/* The search would take longer than a tiny ordering, so `real` keeps the last result. */
void find_real(struct real *real, const void *caller, int (*width_of)(struct real));
/* A symbol of the library that holds an address, or of one that it depends on. */
void *symbol_near(const void *address, const char *name);
/* A symbol of that very library. */
void *symbol_beside(const void *address, const char *name);
void *only_symbol(const char *name); /* Its one definition among all loaded libraries. */
bool lies_in(const void *address, const char *part_of_a_functions_name);
int files_before(const void *address); /* Those loaded before its file; all, for NULL. */

/* graph.c */

/* The caller's arrays. A list's end is in `ends`, or else its length is in `lengths`. */
struct lists {
    int width;
    int64_t n, base;
    const void *starts, *ends, *lengths, *neighbors, *weights;
};

/* Our copy, numbered from 0. An edge may be listed from one end only, or twice. */
struct graph {
    int64_t n, *offsets;
    int32_t *neighbors, *weights; /* The weights may be NULL. */
};

static inline int64_t get(const void *array, int width, int64_t k)
{
    return width == 4 ? ((const int32_t *)array)[k] : ((const int64_t *)array)[k];
}

static inline void set(void *array, int width, int64_t k, int64_t value)
{
    if (width == 4)
        ((int32_t *)array)[k] = (int32_t)value;
    else
        ((int64_t *)array)[k] = value;
}

static inline int64_t value_of(word given, int width)
{
    return width == 4 ? (int32_t)given : given;
}

/* A breadth-first search. Its order is reversed, comes from malloc, and is NULL if that failed. */
struct search {
    int32_t *order;
    int64_t levels, largest_component;
};

bool is_sound(const struct lists *lists, struct reason *why);
bool copy_graph(const struct lists *lists, struct graph *graph); /* False if memory is short. */
struct search search_levels(const struct graph *graph, const int32_t *skipped, int64_t count);
/* The exact flops of the Cholesky factor under the caller's order. Negative if memory is short. */
double count_flops(const struct graph *graph, const void *order, int width);

/* call.c */

/* An answer is the order and its inverse, and then the arrays of its form: see answers.py. */
enum { ORDER, INVERSE, TREE };
enum form { PERMUTATIONS, BINARY_TREE, AMD_TREE, MUMPS_TREE, PORD_TREE };

struct call {
    const struct contract *contract;
    struct real real;
    void *arguments; /* Each contract reads them as a struct of words and pointers. */
    enum outcome outcome;
    word result;
    struct lists lists;
    int64_t levels; /* Of a binary tree. */
    int32_t *late;  /* Vertices that must end the order, from malloc; or NULL. */
    int64_t late_count;
    double amds_flops; /* Negative if there was no memory to count them. */
    double seconds;    /* That the answer took. */
    bool is_copied;
    struct graph graph;
    int32_t *answer;
};

struct contract {
    enum library library;
    enum form form;
    int (*width_of)(struct real);
    bool (*handle)(struct call *); /* The call is passed on if this is NULL or returns false. */
    word failure;                  /* The code of an error, or 0 if the function has none. */
    bool is_weighted;              /* Whether MUMPS's array `nv` holds weights at first. */
    bool is_by_columns;            /* Whether its callers are taken to work column by column. */
};

/* Every function is taken to have 15 arguments, as the longest has. The spare ones are whatever
 * lies on the stack, and nothing uses them. */
#define ARGUMENTS(T) T a, T b, T c, T d, T e, T f, T g, T h, T i, T j, T k, T l, T m, T n, T o
#define STAND_IN_FOR(function, contract)                                                           \
    EXPORTED word function(ARGUMENTS(word))                                                        \
    {                                                                                              \
        static _Thread_local struct real real = {.name = #function};                               \
        find_real(&real, __builtin_return_address(0), contract.width_of);                          \
        return serve(&contract, real, (word[]){ARGUMENTS()});                                      \
    }

word serve(const struct contract *contract, struct real real, word *arguments);
word pass_on(const struct call *call);
/* These return false once the call is not to be answered, and its outcome says why. */
bool decline(struct call *call, enum outcome outcome);
bool take_graph(struct call *call);
bool ask(struct call *call); /* It calls take_graph first, if need be. */
bool answer_for_mumps(struct call *call, void *pe, void *nv); /* For Scotch and PORD alike. */
/* Copy `length` entries of array ORDER, INVERSE or TREE + k to the output, unless that is NULL. */
void write_array(const struct call *call, int place, void *output, int64_t length);

/* payback.c */

#define FEWEST_ROWS_THAT_PAY 2000 /* Even a dense factor of fewer rows is too cheap. */
enum outcome weigh(const struct call *call); /* PENDING if it pays. */

/* connection.c: the helper process. Only one thread at a time may call these. */

/* The socket, or -1. `is_new` tells whether this call has started the helper. */
int connect_to_helper(bool *is_new, struct reason *why);
void disconnect(void);
bool adopts_orphans(void);

/* request.c */

enum outcome request_answer(struct call *call, struct reason *why);
