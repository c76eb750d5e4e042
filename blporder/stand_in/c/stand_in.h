/* What the parts of the stand-in library share. docs/stand-in.md describes its behaviour. */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EXPORTED __attribute__((visibility("default")))

/* METIS's return codes. */
enum { METIS_OK = 1, METIS_ERROR_INPUT = -2, METIS_ERROR_MEMORY = -3, METIS_ERROR = -4 };

/* The indices have 4 or 8 bytes, as the caller's METIS was built. */
typedef int NodeND(void *nvtxs, void *xadj, void *adjncy, void *vwgt, void *options, void *perm,
                   void *iperm);

/* Why a step failed, as part of a sentence. */
struct reason {
    char text[400];
};

/* settings.c: what `blporder run` has put in the environment. */

struct settings {
    char *python, *helper, *options; /* The helper's command. NULL where it is missing. */
    int64_t min_rows;
    bool is_quiet;
};

const struct settings *settings(void);

/* messages.c */

void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
void write_line(int descriptor, const char *line, size_t length);
/* Fills in the reason, and returns the code. */
int fail(int code, struct reason *why, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* unused_notice.c */

void note_call(void);

/* real_metis.c */

struct real_metis {
    NodeND *order; /* NULL if there is none. */
    int width;     /* The bytes of an index, or 0 if the library does not tell. */
};

struct real_metis find_real_metis(const void *caller, const char *prefix);

/* graph.c */

struct graph {
    int width;
    int64_t n, base, entries;
    const void *xadj, *adjncy, *vwgt;
};

/* Completes a graph that has its arrays, and its width or else 0. */
int read_graph(struct graph *graph, const void *nvtxs, struct reason *why);
int write_permutations(const struct graph *graph, const int32_t *order, void *perm, void *iperm,
                       struct reason *why);

/* process.c: the helper process. Only one thread at a time may call these. */

int helper_socket(struct reason *why); /* Starts a helper if none is waiting. -1 on failure. */
int stop_helper(void);                 /* Returns the signal that had ended it, or 0. */

/* request.c */

enum { INTERRUPTED = -100 };

/* Fills `order` with n indices from 0, still unchecked. Returns a code of METIS, or INTERRUPTED. */
int request_order(const struct graph *graph, int32_t *order, struct reason *why);
