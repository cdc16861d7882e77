/* Many points at once. They are sorted by patch, so that each coefficient is read once for a whole
 * group of points, which are worked side by side. */

#include <math.h>

#include "patches.h"

/* A group is as many points as leave the sums in registers. */
enum { VECTORS = 8, LANES = VECTORS * WIDTH };
/* Fewer points than this seldom share a patch, and do not repay sorting. */
enum { FEW = 48 };
/* So few in one patch are quicker one at a time than as a group. */
enum { LONELY = 2 };
enum { NEWTON_STEPS = 4, CACHE_LINE_DOUBLES = 8 };
typedef union {
    Vector vector[VECTORS];
    double lane[LANES];
} Lanes;
/* `vectors` is a constant wherever these are inlined, so that the loops are unrolled. */
#define EACH_VECTOR for (int v = 0; v < vectors; v++)
#define EACH_LANE for (int lane = 0; lane < vectors * WIDTH; lane++)

/* Coordinates and results for `count` points, and room to sort them by patch. */
typedef struct {
    size_t count;
    double *s, *u, *z, *y;
    bool s_varies, z_varies;
    /* If not NULL, y is not wanted, but the u at which u + y would be this. */
    const double *wanted;
    uint32_t *owner, *order;
    uint32_t *ends; /* one for each patch, and one more */
} Batch;

/* The points of a group, on their patch's own scale. */
typedef struct {
    const uint32_t *points;
    Lanes s_powers[MAX_TERMS], along, z_powers[MAX_TERMS];
} Group;

INLINE void gather(const Patch *patch, int axis, const double *coordinates, const uint32_t *points,
                   Lanes *restrict locals, int vectors) {
    EACH_LANE {
        locals->lane[lane] = local(patch, axis, coordinates[points[lane]]);
    }
}

/* The zeroth power is the same for every group, and is left as it is. */
INLINE void gather_powers(const Patch *patch, int axis, const double *coordinates,
                          const uint32_t *points, Lanes *powers, int vectors) {
    if (patch->terms[axis] > 1) {
        gather(patch, axis, coordinates, points, &powers[1], vectors);
    }
    for (int power = 2; power < patch->terms[axis]; power++) {
        const Lanes *first = &powers[power / 2], *second = &powers[power - power / 2];
        EACH_VECTOR { powers[power].vector[v] = first->vector[v] * second->vector[v]; }
    }
}

/* `value_at` for a group. */
INLINE void evaluate_group(const Patch *patch, const Group *group, const Batch *batch, int vectors) {
    const Vector zero = {0};
    Lanes total;
    Vector totals[VECTORS];
    EACH_VECTOR { totals[v] = zero; }
    const double *coefficients = patch->coefficients;
    for (const Row *row = patch->rows; row < patch->rows + patch->row_count; row++) {
        Vector sum[VECTORS];
        EACH_VECTOR { sum[v] = coefficients[row->terms - 1] - zero; }
        for (int power = row->terms - 2; power >= 0; power--) {
            EACH_VECTOR { sum[v] = sum[v] * group->along.vector[v] + coefficients[power]; }
        }
        const Lanes *s = &group->s_powers[row->s_power], *z = &group->z_powers[row->z_power];
        EACH_VECTOR { totals[v] += sum[v] * (s->vector[v] * z->vector[v]); }
        coefficients += row->terms;
    }
    EACH_VECTOR { total.vector[v] = totals[v]; }
    EACH_LANE {
        batch->y[group->points[lane]] = total.lane[lane];
    }
}

/* Reduce the patch to a polynomial in u alone, for each point of a group. */
INLINE void fill_lines(const Patch *patch, const Group *group, Lanes *restrict lines, int vectors) {
    for (int power = 0; power < patch->terms[U]; power++) {
        lines[power] = (Lanes){.lane = {0}};
    }
    const double *coefficient = patch->coefficients;
    for (const Row *row = patch->rows; row < patch->rows + patch->row_count; row++) {
        const Lanes *s = &group->s_powers[row->s_power], *z = &group->z_powers[row->z_power];
        Vector weight[VECTORS];
        EACH_VECTOR { weight[v] = s->vector[v] * z->vector[v]; }
        for (int power = 0; power < row->terms; power++, coefficient++) {
            EACH_VECTOR { lines[power].vector[v] += weight[v] * *coefficient; }
        }
    }
}

/* Newton's method, kept inside the patch. Its last step may leave, towards the root's own patch.
 * The new u goes in y, and the size of that last step in u. */
INLINE void invert_group(const Patch *patch, const Group *group, const Batch *batch, int vectors) {
    Lanes lines[MAX_TERMS];
    fill_lines(patch, group, lines, vectors);
    const double half_width = 1 / patch->stretch[U];
    Lanes along;
    EACH_VECTOR { along.vector[v] = group->along.vector[v]; }
    Lanes wanted;
    Lanes step = {.lane = {0}};
    EACH_LANE {
        wanted.lane[lane] = batch->wanted[group->points[lane]] - patch->middle[U];
    }
    for (int round = 0; round < NEWTON_STEPS; round++) {
        EACH_LANE {
            along.lane[lane] = clamp(along.lane[lane] - step.lane[lane], -1, 1);
        }
        EACH_VECTOR {
            Vector y = {0};
            Vector slope = {0};
            for (int power = patch->terms[U] - 1; power >= 0; power--) {
                slope = slope * along.vector[v] + y;
                y = y * along.vector[v] + lines[power].vector[v];
            }
            const Vector miss = along.vector[v] * half_width + y - wanted.vector[v];
            step.vector[v] = miss / (half_width + slope);
        }
    }
    EACH_LANE {
        const uint32_t point = group->points[lane];
        batch->y[point] = patch->middle[U] + (along.lane[lane] - step.lane[lane]) * half_width;
        batch->u[point] = fabs(step.lane[lane]) * half_width;
    }
}

INLINE void work_group(const Patch *patch, Group *group, const Batch *batch, int vectors) {
    gather_powers(patch, S, batch->s, group->points, group->s_powers, vectors);
    gather(patch, U, batch->u, group->points, &group->along, vectors);
    gather_powers(patch, Z, batch->z, group->points, group->z_powers, vectors);
    if (batch->wanted) {
        invert_group(patch, group, batch, vectors);
    } else {
        evaluate_group(patch, group, batch, vectors);
    }
}

/* A counting sort. Afterwards `order` lists the points by patch, and `ends` where each stops.
 * Points whose u is NaN come last, in no patch. */
INLINE void sort_by_patch(const Table *table, const Batch *batch) {
    /* Copies, which the compiler knows that no store can change. */
    const Table grid = *table;
    const Batch own = *batch;
    for (size_t i = 0; i < own.count; i++) {
        own.owner[i] = (uint32_t)cell_at(&grid, own.s[i], own.u[i], own.z[i]);
    }
    for (size_t patch = 0; patch <= grid.patch_count; patch++) {
        own.ends[patch] = 0;
    }
    for (size_t i = 0; i < own.count; i++) {
        const uint32_t owner = grid.owners[own.owner[i]];
        own.owner[i] = isnan(own.u[i]) ? (uint32_t)grid.patch_count : owner;
        own.ends[own.owner[i]]++;
    }
    uint32_t before = 0;
    for (size_t patch = 0; patch <= grid.patch_count; patch++) {
        const uint32_t held = own.ends[patch];
        own.ends[patch] = before;
        before += held;
    }
    for (size_t i = 0; i < own.count; i++) {
        own.order[own.ends[own.owner[i]]++] = (uint32_t)i;
    }
}

/* A table is larger than the cache, so ask for a patch some time before it is needed. */
INLINE void prefetch(const Patch *patch) {
#if defined(__GNUC__)
    __builtin_prefetch(patch->rows);
    for (const double *next = patch->coefficients; next < patch->end; next += CACHE_LINE_DOUBLES) {
        __builtin_prefetch(next);
    }
#endif
    (void)patch;
}

/* Fill in y from s, u and z, except where u is NaN. To spare the cache, y may be u itself. */
static void evaluate_batch(const Table *table, const Batch *batch) {
    if (batch->count < FEW && !batch->wanted) {
        for (size_t i = 0; i < batch->count; i++) {
            prefetch(patch_at(table, batch->s[i], batch->u[i], batch->z[i]));
        }
        for (size_t i = 0; i < batch->count; i++) {
            batch->y[i] = value_at(table, batch->s[i], batch->u[i], batch->z[i]);
        }
        return;
    }
    sort_by_patch(table, batch);
    Group group;
    for (int lane = 0; lane < LANES; lane++) {
        group.s_powers[0].lane[lane] = group.z_powers[0].lane[lane] = 1;
    }
    uint32_t begin = 0;
    for (size_t place = 0; place < table->patch_count; begin = batch->ends[place++]) {
        const uint32_t end = batch->ends[place];
        const Patch *patch = &table->patches[place];
        if (begin < end && end < batch->ends[table->patch_count - 1]) {
            const uint32_t next_point = batch->order[end];
            prefetch(&table->patches[batch->owner[next_point]]);
        }
        for (; !batch->wanted && begin < end && end - begin <= LONELY; begin++) {
            const uint32_t i = batch->order[begin];
            batch->y[i] = value_at(table, batch->s[i], batch->u[i], batch->z[i]);
        }
        Slice slice;
        if (end - begin > WIDTH && !batch->s_varies) {
            patch = slice_of(patch, batch->s[0], batch->z_varies ? NULL : batch->z, &slice);
        }
        for (; begin < end; begin += LANES) {
            const uint32_t left = end - begin;
            group.points = batch->order + begin;
            uint32_t last_group[LANES];
            if (left < LANES) {
                /* Spare lanes repeat the patch's last point. */
                for (uint32_t lane = 0; lane < LANES; lane++) {
                    last_group[lane] = group.points[lane < left ? lane : left - 1];
                }
                group.points = last_group;
            }
            if (left <= WIDTH) {
                work_group(patch, &group, batch, 1);
            } else if (left <= LANES / 2) {
                work_group(patch, &group, batch, VECTORS / 2);
            } else {
                work_group(patch, &group, batch, VECTORS);
            }
        }
    }
}
