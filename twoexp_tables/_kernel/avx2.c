/* The same loops again, for x86 processors with AVX2 and FMA. Elsewhere this is an unused copy. */

#include <math.h>
#include <stdint.h>

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#elif defined(__x86_64__) && defined(__GNUC__)
#pragma GCC target("avx2,fma")
#endif

#define VECTOR_BYTES 32
#include "quantiles.h"
#include "windows.h"

void run_task_avx2(Task task, const Job *job) { run_task(task, job); }

void integrate_avx2(const Windows *given) { integrate(given); }

double one_percentile_avx2(const Table *table, Range range, const double arguments[4]) {
    return one_percentile(table, range, arguments);
}

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute pop
#endif
