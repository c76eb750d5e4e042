/* What the parts of the stand-in library share. docs/stand-in.md describes its behaviour.
 *
 * amd.c, metis.c, pord.c and scotch.c each keep one library's contract. They describe a call, and
 * call.c either gets its answer from the helper process, or says to pass the call on.
 */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EXPORTED __attribute__((visibility("default")))
#define CALLER __builtin_return_address(0)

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

/* An integer that is passed by value. It fills a whole register or stack slot at either width, so
 * it can be passed on before its width is known. */
typedef intptr_t word;

/* Why a step failed, as part of a sentence. */
struct reason {
    char text[400];
};

/* settings.c: what `blporder run` and the MPI launcher have put in the environment. */

enum launch { NO_LAUNCHER, ALL_UNDER_RUN, SOME_UNDER_RUN };

struct settings {
    char *python, *helper, *options; /* The helper's command. NULL where it is missing. */
    char *variables[8];              /* Its whole environment. */
    int64_t min_rows;                /* Negative unless the user has given it. */
    bool is_quiet, stands_in_for[LIBRARIES];
    enum launch launch; /* What is known of the other processes of the job. */
};

const struct settings *settings(void);

/* ranks.c */

enum launch find_launch(void);
bool is_one_of_several_ranks(void);
_Noreturn void end_rank(void);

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
    const void *caller;
    void *function; /* NULL if there is none. */
    int width;      /* The bytes of an index, or 0 for a library that we do not know. */
};

/* The search would take longer than a tiny ordering, so `last` keeps its result. */
struct real find_real(struct real *last, const void *caller, const char *name,
                      int (*width_of)(const void *function));
#define FIND_REAL(name, width_of)                                                                  \
    ({                                                                                             \
        static _Thread_local struct real found;                                                    \
        find_real(&found, CALLER, name, width_of);                                                 \
    })
/* A symbol of the library that holds an address, or of one that it depends on. */
void *symbol_near(const void *address, const char *name);
/* A symbol of that very library. */
void *symbol_beside(const void *address, const char *name);
void *only_symbol(const char *name); /* Its one definition among all loaded libraries. */
bool lies_in(const void *address, const char *part_of_a_functions_name);
int report_missing(const char *name); /* Returns 1, the code of a failure. */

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

bool is_sound(const struct lists *lists, struct reason *why);
bool copy_graph(const struct lists *lists, struct graph *graph); /* False if memory is short. */
/* The exact flops of the Cholesky factor under the caller's order. Negative if memory is short. */
double count_flops(const struct graph *graph, const void *order, int width);
void free_graph(struct graph *graph);

/* answer.c */

struct answer {
    int32_t *order; /* It owns the memory of all four arrays. */
    /* The blocks tile the order. A parent comes after its children, or is -1. A block's front has
     * its own rows and those below them in the factor. */
    int32_t blocks, *widths, *parents, *fronts;
};

enum shape { PERMUTATION, SUPERNODES, BINARY_TREE };

bool allocate_answer(struct answer *answer, int64_t n, int64_t blocks);
bool is_valid_answer(const struct answer *answer, int64_t n, enum shape shape);
/* Reverse breadth-first order as one dense block, for when no better answer can be had. Returns the
 * number of levels, or 0 if memory is short. */
int64_t order_by_levels(const struct graph *graph, struct answer *answer);
/* Either array may be NULL. */
void write_permutations(const struct lists *lists, const int32_t *order, void *perm, void *inverse);
void write_mumps_tree(const struct lists *lists, const struct answer *answer, void *pe, void *nv);

/* call.c */

struct call {
    enum library library;
    struct lists lists;
    enum shape shape;
    const void *caller;
    int64_t levels; /* Of a binary tree. */
    int32_t *late;  /* Vertices that must end the order, from malloc; or NULL. */
    int64_t late_count;
    enum outcome refusal; /* Why no graph of any size would be answered, unless it is ANSWERED. */
    bool has_no_library;  /* Then even a small graph is ours. */
    bool is_by_columns;   /* Whether the solver is taken to work column by column. */
    double amds_flops;    /* Negative if there was no memory to count them. */
    double seconds;       /* That the answer took. */
    bool is_copied;
    struct graph graph;
    struct answer answer;
};

/* Both steps return PENDING or ANSWERED if all is well. The first copies the graph. */
enum outcome prepare(struct call *call);
enum outcome ask(struct call *call);
enum outcome prepare_and_ask(struct call *call);
void end_call(struct call *call, enum outcome outcome);
bool answer_for_mumps(struct call call, void *pe, void *nv);

/* While a call is passed on, any ordering that it calls in its turn is passed on too. */
extern _Thread_local int passing_on;
#define PASS_ON(function_call)                                                                     \
    ({                                                                                             \
        passing_on++;                                                                              \
        __auto_type result = (function_call);                                                      \
        passing_on--;                                                                              \
        result;                                                                                    \
    })

/* payback.c */

#define FEWEST_ROWS_THAT_PAY 2000      /* Even a dense factor of fewer rows is too cheap. */
enum outcome weigh(struct call *call); /* PENDING if it pays. */

/* connection.c: the helper process. Only one thread at a time may call these. */

/* The socket, or -1. `is_new` tells whether this call has started the helper. */
int connect_to_helper(bool *is_new, struct reason *why);
bool await_greeting(struct reason *why);
void disconnect(void);
bool adopts_orphans(void);

/* request.c */

enum outcome request_answer(struct call *call, struct reason *why);
