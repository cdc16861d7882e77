/* Piecewise polynomials in three coordinates (s, u, z), laid out as in docs/file-format.md.
 * Nothing here touches Python, and no coordinate, not even NaN, can lead outside an array. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "elementary.h"

#ifndef VECTOR_BYTES
#define VECTOR_BYTES 16
#endif
/* With plain arrays, GCC keeps the running sums in memory, and is several times slower. */
#if defined(__GNUC__)
typedef double Vector __attribute__((vector_size(VECTOR_BYTES)));
#else
typedef double Vector;
#endif
enum { WIDTH = sizeof(Vector) / sizeof(double) };

INLINE Vector load_vector(const double *first) {
    Vector loaded;
    memcpy(&loaded, first, sizeof(loaded));
    return loaded;
}

enum { S, U, Z, AXES };
/* Powers of a coordinate are below this. */
enum { MAX_TERMS = 24 };

/* s^s_power z^z_power times a polynomial in u with `terms` coefficients, lowest power first. */
typedef struct {
    uint8_t s_power, z_power, terms;
} Row;

typedef struct {
    double middle[AXES], stretch[AXES];
    const Row *rows;
    const double *coefficients, *end;
    int row_count;
    int terms[AXES];
} Patch;

/* Equal cells divide the whole box, and `owners` names the patch that holds each. */
typedef struct {
    Patch *patches;
    size_t patch_count;
    const uint16_t *owners;
    const double *end; /* of the coefficients */
    int cells[AXES];
    double low[AXES], high[AXES], cells_per_unit[AXES];
} Table;

INLINE int larger(int first, int second) { return first > second ? first : second; }

INLINE double clamp(double number, double low, double high) {
    const double raised = number > low ? number : low;
    return raised < high ? raised : high;
}

INLINE int cell_along(const Table *table, int axis, double coordinate) {
    const double place = (coordinate - table->low[axis]) * table->cells_per_unit[axis];
    return (int)clamp(place, 0, table->cells[axis] - 1);
}

INLINE int cell_at(const Table *table, double s, double u, double z) {
    const int plane = cell_along(table, S, s) * table->cells[U] + cell_along(table, U, u);
    return plane * table->cells[Z] + cell_along(table, Z, z);
}

INLINE const Patch *patch_at(const Table *table, double s, double u, double z) {
    return &table->patches[table->owners[cell_at(table, s, u, z)]];
}

/* The coordinate on the patch's own scale, from -1 to 1. */
INLINE double local(const Patch *patch, int axis, double coordinate) {
    return (coordinate - patch->middle[axis]) * patch->stretch[axis];
}

INLINE void fill_powers(double base, double powers[MAX_TERMS]) {
    powers[0] = 1;
    powers[1] = base;
    for (int power = 2; power < MAX_TERMS; power++) {
        powers[power] = powers[power - 2] * (base * base);
    }
}

INLINE double horner(const double *coefficients, int terms, double x) {
    double sum = 0;
    for (int power = terms - 1; power >= 0; power--) {
        sum = sum * x + coefficients[power];
    }
    return sum;
}

/* Rows seldom have more terms than this. A slice of MASKS keeps just so many of them. */
enum { SHORT_ROW = 16 };
static const double MASKS[2 * SHORT_ROW] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
typedef union {
    Vector vector[SHORT_ROW / WIDTH];
    double term[SHORT_ROW];
} Line;

/* The polynomial at one point. */
INLINE double value_at(const Table *table, double s, double u, double z) {
    const Patch *patch = patch_at(table, s, u, z);
    const double along = local(patch, U, u);
    double s_powers[MAX_TERMS];
    double z_powers[MAX_TERMS];
    fill_powers(local(patch, S, s), s_powers);
    fill_powers(local(patch, Z, z), z_powers);

    double total = 0;
    Line line = {.term = {0}};
    const double *coefficients = patch->coefficients;
    for (const Row *row = patch->rows; row < patch->rows + patch->row_count; row++) {
        const double weight = s_powers[row->s_power] * z_powers[row->z_power];
        if (WIDTH > 1 && row->terms <= SHORT_ROW && table->end - coefficients >= SHORT_ROW) {
            /* A fixed number of steps leaves the processor no branch to guess wrong. */
            const double *kept = MASKS + SHORT_ROW - row->terms;
            for (size_t v = 0; v < SHORT_ROW / WIDTH; v++) {
                line.vector[v] += weight * load_vector(kept + v * WIDTH) * load_vector(coefficients + v * WIDTH);
            }
        } else {
            total += weight * horner(coefficients, row->terms, along);
        }
        coefficients += row->terms;
    }
    return total + horner(line.term, SHORT_ROW, along);
}

/* Room for a patch in which s, and perhaps z, has been given a value. */
typedef struct {
    Patch patch;
    Row rows[MAX_TERMS];
    double coefficients[MAX_TERMS * MAX_TERMS];
} Slice;

/* The patch at one s, and at one z too unless that is NULL. It has one row for each power of z. */
INLINE const Patch *slice_of(const Patch *patch, double s, const double *z, Slice *slice) {
    double s_powers[MAX_TERMS];
    double z_powers[MAX_TERMS];
    fill_powers(local(patch, S, s), s_powers);
    fill_powers(z ? local(patch, Z, *z) : 1, z_powers);
    const int row_count = z ? 1 : patch->terms[Z];
    const int terms = patch->terms[U];
    for (int place = 0; place < row_count; place++) {
        slice->rows[place] = (Row){.z_power = (uint8_t)place, .terms = (uint8_t)terms};
    }
    for (int i = 0; i < row_count * terms; i++) {
        slice->coefficients[i] = 0;
    }
    const double *coefficient = patch->coefficients;
    for (const Row *row = patch->rows; row < patch->rows + patch->row_count; row++) {
        const double weight = s_powers[row->s_power] * z_powers[row->z_power];
        const int first = z ? 0 : row->z_power * terms;
        for (int power = 0; power < row->terms; power++) {
            slice->coefficients[first + power] += weight * *coefficient++;
        }
    }
    slice->patch = *patch;
    slice->patch.terms[S] = 1;
    slice->patch.terms[Z] = slice->patch.row_count = row_count;
    slice->patch.rows = slice->rows;
    slice->patch.coefficients = slice->coefficients;
    return &slice->patch;
}
