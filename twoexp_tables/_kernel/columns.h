/* Arguments as they are given: one number, or a row of whole or real numbers at any stride. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { F64, F32, I8, I16, I32, I64, U8, U16, U32, U64 } Kind;

typedef struct {
    /* NULL for an argument that does not vary, which is then `single`. */
    const char *items;
    ptrdiff_t stride;
    Kind kind;
    double single;
} Source;

/* An item need not be aligned, so it is copied a byte at a time. Compilers make that one load. */
#define READ(type)                                                                                 \
    for (size_t i = 0; i < count; i++) {                                                           \
        union {                                                                                    \
            type number;                                                                           \
            char bytes[sizeof(type)];                                                              \
        } item;                                                                                    \
        for (size_t byte = 0; byte < sizeof(type); byte++) {                                       \
            item.bytes[byte] = (first + (ptrdiff_t)i * stride)[byte];                              \
        }                                                                                          \
        room[i] = (double)item.number;                                                             \
    }                                                                                              \
    break

/* `count` items from `begin` on, as doubles: where they lie if they can be, or else in `room`. */
static const double *doubles_of(const Source *source, size_t begin, size_t count,
                                double *restrict room) {
    if (!source->items) {
        for (size_t i = 0; i < count; i++) {
            room[i] = source->single;
        }
        return room;
    }
    const ptrdiff_t stride = source->stride;
    const char *first = source->items + (ptrdiff_t)begin * stride;
    const bool aligned = (uintptr_t)first % sizeof(double) == 0;
    if (source->kind == F64 && stride == (ptrdiff_t)sizeof(double) && aligned) {
        return (const double *)first;
    }
    switch (source->kind) {
    case F64: READ(double);
    case F32: READ(float);
    case I8: READ(int8_t);
    case I16: READ(int16_t);
    case I32: READ(int32_t);
    case I64: READ(int64_t);
    case U8: READ(uint8_t);
    case U16: READ(uint16_t);
    case U32: READ(uint32_t);
    case U64: READ(uint64_t);
    }
    return room;
}

/* Items that are converted at a time, on the stack. */
enum { CHUNK = 256 };

static size_t chunk_at(size_t begin, size_t count) {
    return count - begin < CHUNK ? count - begin : CHUNK;
}

typedef struct {
    double low, high;
    bool whole;
} Bounds;

static bool is_within(Bounds bounds, double number) {
    return number >= bounds.low && number <= bounds.high && (!bounds.whole || is_whole(number));
}

static bool all_within(const Source *source, size_t count, Bounds bounds) {
    double room[CHUNK];
    bool valid = true;
    for (size_t begin = 0; begin < count; begin += CHUNK) {
        const size_t size = chunk_at(begin, count);
        const double *numbers = doubles_of(source, begin, size, room);
        for (size_t i = 0; i < size; i++) {
            valid &= is_within(bounds, numbers[i]);
        }
    }
    return valid;
}

/* One axis of a stored grid: its entries, rising, and how far into the values each one moves. */
typedef struct {
    const double *entries, *offsets;
    size_t count;
} Axis;

/* NaN if the number is not on the axis. */
static double offset_of(const Axis *axis, double number) {
    size_t low = 0;
    for (size_t left = axis->count; left > 1; left -= left / 2) {
        low += axis->entries[low + left / 2] <= number ? left / 2 : 0;
    }
    return axis->entries[low] == number ? axis->offsets[low] : NAN;
}

enum { SLOT_BITS = 12 };

/* An odd number near 2^64 / golden ratio spreads any pattern. Adding 0 turns -0 into 0. */
static size_t slot_of(double number) {
    return (size_t)((bits_of(number + 0.0) * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - SLOT_BITS));
}

typedef struct {
    const double *values;
    size_t value_count, axis_count;
    /* The offset of the axes that do not vary. */
    double start;
    const Axis *axes;
} Grid;

static void put_stored(const Grid *grid, const Source *sources, size_t count, double *results) {
    /* Most numbers of most arrays are on no axis, and a hash of the first says so at once. */
    bool used[1 << SLOT_BITS] = {false};
    for (size_t entry = 0; entry < grid->axes[0].count; entry++) {
        used[slot_of(grid->axes[0].entries[entry])] = true;
    }
    double room[CHUNK];
    for (size_t begin = 0; begin < count; begin += CHUNK) {
        const size_t size = chunk_at(begin, count);
        const double *firsts = doubles_of(&sources[0], begin, size, room);
        for (size_t i = 0; i < size; i++) {
            double place = used[slot_of(firsts[i])] ? grid->start : NAN;
            for (size_t axis = 0; axis < grid->axis_count && !isnan(place); axis++) {
                double one = 0;
                const double number = *doubles_of(&sources[axis], begin + i, 1, &one);
                place += offset_of(&grid->axes[axis], number);
            }
            if (place >= 0 && place < (double)grid->value_count) {
                const double value = grid->values[(size_t)place];
                results[begin + i] = isnan(value) ? results[begin + i] : value;
            }
        }
    }
}
