/* The arithmetic, which is compiled once for each width of vector. */

#include "quantiles.h"
#include "moments.h"

typedef double OnePoint(const Table *table, Range range, const double *arguments);

typedef struct {
    const char *name;
    OnePoint *percentile, *gamma;
    void (*run_task)(Task task, const Job *job);
    void (*integrate)(const Windows *given);
} Loops;

#define LOOPS(name) {name, one_percentile, one_gamma, run_task, integrate}

extern const Loops AVX2_LOOPS, AVX512_LOOPS;
