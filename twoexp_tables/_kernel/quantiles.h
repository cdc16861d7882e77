/* From arguments to coordinates, and from the polynomials' values to quantiles. The formulas are
 * in docs/file-format.md. NaN means "not served here": Python then finds out why, and either
 * raises the error or searches for the root. */

#include "batches.h"

/* These repeat _numbers.py and fallback.py. */
#define MAX_UNITS 1e7
#define MAX_C 1e12
#define U_HIGH 44.0
#define LEAST_RATIO 0.01831563888873418 /* e^-4 */
#define LEAST_EXCESS (-700.0)
/* A Newton step leaves an error of about its own square. */
#define SETTLED_STEP 3e-8
enum { MAX_ROUNDS = 12 };

/* The failures and levels that an interpolant was built for. */
typedef struct {
    double fewest, most, lowest, highest;
} Range;

/* One argument, or the same argument of every point. */
typedef struct {
    const double *values;
    bool varies;
} Column;

INLINE double at(Column column, size_t point) { return column.values[column.varies ? point : 0]; }

typedef struct {
    double s, u, z;
    /* The percentile is scale * e^y. Both u and scale are NaN where no polynomial applies. */
    double scale;
} Place;

INLINE bool is_whole(double count) { return (count + ROUNDER) - ROUNDER == count; }

/* These use & for &&, since a branch would keep the loop from being vectorised. */
INLINE bool is_valid(double q, double n, double c, double m) {
    const int sizes = (m >= 2) & (m <= n) & (n <= MAX_UNITS) & (int)is_whole(n) & (int)is_whole(m);
    return sizes & (q > 0) & (q < 1) & (c >= 0) & (c <= MAX_C);
}

INLINE bool is_covered(Range range, double q, double m) {
    return (m >= range.fewest) & (m <= range.most) & (q >= range.lowest) & (q <= range.highest);
}

INLINE Place place_of(Range range, double q, double n, double c, double m) {
    const double s = 1 / sqrt(m - 1);
    const double edge = -vector_log(q);
    const double excess = n * c - edge;
    const double ratio = excess * s / edge;
    const double u = vector_log(ratio);
    const double scale = excess * m / (n * (m - 1));
    const int served = (int)is_valid(q, n, c, m) & (int)is_covered(range, q, m) & (ratio > LEAST_RATIO);
    const double capped = u < U_HIGH ? u : U_HIGH;
    return (Place){s, served ? capped : NAN, vector_log(edge), served ? scale : NAN};
}

/* The percentile where it is negative or barely positive. */
static double closed_form(double q, double n, double c, double m) {
    if (!is_valid(q, n, c, m)) {
        return NAN;
    }
    const double k = m - 1;
    const double edge = -log(q);
    const double excess = n * c - edge;
    const double t = 0.0 - expm1(-excess / k);
    /* Past zero the formula neglects a gamma tail, which is then below 1e-18. */
    const bool holds = t <= 0 || n * c * (1 - t) >= t * (k + 9 * sqrt(k) + 42);
    return holds && excess > LEAST_EXCESS ? m / n * t : NAN;
}

static double one_percentile(const Table *table, Range range, const double *arguments) {
    const double q = arguments[0], n = arguments[1], c = arguments[2], m = arguments[3];
    const Place place = place_of(range, q, n, c, m);
    if (isnan(place.scale)) {
        return closed_form(q, n, c, m);
    }
    return place.scale * exp(value_at(table, place.s, place.u, place.z));
}

/* The arguments are those of `many_gammas`. */
static double one_gamma(const Table *table, Range range, const double *arguments) {
    const double tail = arguments[0], shape = arguments[1];
    const bool upper = arguments[2] != 0;
    const double q = upper ? 1 - tail : tail;
    if (!is_covered(range, q, shape)) {
        return NAN;
    }
    const double edge = upper ? -log1p(-tail) : -log(tail);
    return shape * exp(value_at(table, 1 / sqrt(shape), log(edge), 0));
}

/* The argument of every point: the column itself, or `spare` filled with its one value. */
INLINE const double *spread(Column column, size_t count, double *spare) {
    if (column.varies) {
        return column.values;
    }
    const double value = column.values[0];
    for (size_t i = 0; i < count; i++) {
        spare[i] = value;
    }
    return spare;
}

/* `step` is 0 if only c varies, and the compiler then takes the rest out of the loop; else 1. */
INLINE void fill_places(Range range, size_t count, size_t step, const double *q, const double *n,
                        const double *c, const double *m, double *restrict s, double *restrict u,
                        double *restrict z, double *restrict scale) {
    for (size_t i = 0; i < count; i++) {
        const Place place = place_of(range, q[i * step], n[i * step], c[i], m[i * step]);
        s[i] = place.s;
        u[i] = place.u;
        z[i] = place.z;
        scale[i] = place.scale;
    }
}

INLINE void scale_by_exponentials(const Batch *batch, double *restrict results) {
    for (size_t i = 0; i < batch->count; i++) {
        results[i] *= vector_exp(batch->y[i]);
    }
}

/* A job for many points. `spare` has room for four columns, and `open` for each point's number. */
typedef struct {
    const Table *table;
    Range range;
    Column columns[4];
    double *spare, *results;
    uint32_t *open;
    Batch batch;
} Job;

INLINE const double *column_of(const Job *job, size_t place) {
    return spread(job->columns[place], job->batch.count, job->spare + place * job->batch.count);
}

/* The columns are q, n, c and m. */
INLINE void many_percentiles(const Job *job) {
    Batch batch = job->batch;
    const Column *given = job->columns;
    const Range range = job->range;
    const double *c = column_of(job, 2);
    if (given[0].varies || given[1].varies || given[3].varies) {
        fill_places(range, batch.count, 1, column_of(job, 0), column_of(job, 1), c,
                    column_of(job, 3), batch.s, batch.u, batch.z, job->results);
    } else {
        fill_places(range, batch.count, 0, given[0].values, given[1].values, c, given[3].values,
                    batch.s, batch.u, batch.z, job->results);
    }
    batch.s_varies = given[3].varies;
    batch.z_varies = given[0].varies;
    batch.y = batch.u;
    evaluate_batch(job->table, &batch);
    scale_by_exponentials(&batch, job->results);
    for (size_t i = 0; i < batch.count; i++) {
        if (isnan(job->results[i])) {
            job->results[i] = closed_form(at(given[0], i), at(given[1], i), c[i], at(given[3], i));
        }
    }
}

/* The columns are a tail, the shape, and 1 if the tail is the upper one. This table has ln(-ln q)
 * for u, and no use for z. */
INLINE void many_gammas(const Job *job) {
    Batch batch = job->batch;
    const Table box = *job->table;
    const double *tail = column_of(job, 0), *shape = column_of(job, 1);
    for (size_t i = 0; i < batch.count; i++) {
        batch.s[i] = 1 / sqrt(shape[i]);
    }
    if (at(job->columns[2], 0) != 0) {
        for (size_t i = 0; i < batch.count; i++) {
            batch.u[i] = -vector_log1p(-tail[i]);
        }
    } else {
        for (size_t i = 0; i < batch.count; i++) {
            batch.u[i] = -vector_log(tail[i]);
        }
    }
    for (size_t i = 0; i < batch.count; i++) {
        batch.u[i] = vector_log(batch.u[i]);
    }
    for (size_t i = 0; i < batch.count; i++) {
        const double s = batch.s[i], u = batch.u[i], scale = shape[i];
        const int inside = (s >= box.low[S]) & (s <= box.high[S]) & (tail[i] > 0) &
                           (tail[i] < 1) & (u >= box.low[U]) & (u <= box.high[U]);
        job->results[i] = inside ? scale : NAN;
    }
    batch.z = batch.s;
    batch.y = batch.u;
    batch.s_varies = batch.z_varies = job->columns[1].varies;
    evaluate_batch(job->table, &batch);
    scale_by_exponentials(&batch, job->results);
}

/* The columns are s, z and the wanted u + y. Each round takes the points that are still open to
 * the patch where their root now seems to be. */
INLINE void many_inverses(const Job *job) {
    Batch batch = job->batch;
    const double *s = column_of(job, 0), *z = column_of(job, 1), *wanted = column_of(job, 2);
    double *open_wanted = job->spare + 3 * batch.count;
    const double low = job->table->low[U], high = job->table->high[U];
    for (size_t i = 0; i < batch.count; i++) {
        job->open[i] = (uint32_t)i;
        batch.y[i] = wanted[i];
        job->results[i] = NAN;
    }
    batch.s_varies = job->columns[0].varies;
    batch.z_varies = job->columns[1].varies;
    batch.wanted = open_wanted;
    for (int round = 0; round < MAX_ROUNDS && batch.count; round++) {
        for (size_t i = 0; i < batch.count; i++) {
            batch.s[i] = s[job->open[i]];
            batch.z[i] = z[job->open[i]];
            batch.u[i] = clamp(batch.y[i], low, high);
            open_wanted[i] = wanted[job->open[i]];
        }
        evaluate_batch(job->table, &batch);
        size_t still_open = 0;
        for (size_t i = 0; i < batch.count; i++) {
            const bool settled = batch.u[i] < SETTLED_STEP;
            job->results[job->open[i]] = settled ? batch.y[i] : NAN;
            job->open[still_open] = job->open[i];
            batch.y[still_open] = batch.y[i];
            still_open += !settled;
        }
        batch.count = still_open;
    }
}

typedef enum { INVERSES, PERCENTILES, GAMMAS } Task;

static void run_task(Task task, const Job *job) {
    if (task == INVERSES) {
        many_inverses(job);
    } else if (task == PERCENTILES) {
        many_percentiles(job);
    } else {
        many_gammas(job);
    }
}
