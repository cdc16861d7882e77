/* The lookup kernel as a Python module: argument checks here, arithmetic in the headers.
 * fallback.py is its twin in Python, and _compiled.pyi describes both. */

#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "loops.h"

#include "columns.h"

/* Points in one call: enough to fill the lanes of most patches, yet few enough for the cache. */
enum { BLOCK = 1 << 16, MAX_POINTS = 1 << 24 };
enum { MAX_CELLS = 1 << 28, MAX_COLUMNS = 8 };

/* The quickest loops for this processor whose vectors have at most so many bytes. */
static const Loops *loops_up_to(int bytes) {
#if defined(__GNUC__) && defined(__x86_64__)
    if (bytes >= 64 && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
        return &AVX512_LOOPS;
    }
    if (bytes >= 32 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return &AVX2_LOOPS;
    }
#endif
    (void)bytes;
    static const Loops plain = LOOPS("compiled kernel");
    return &plain;
}

/* Buffers */

/* Borrow a contiguous, aligned buffer of `format` items. On failure `view` holds nothing. */
static bool borrow(PyObject *source, char format, int flags, Py_buffer *view) {
    if (PyObject_GetBuffer(source, view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | flags) < 0) {
        view->obj = NULL;
        return false;
    }
    const Py_ssize_t size = format == 'd' ? 8 : format == 'H' ? 2 : 1;
    const bool right_type = view->format && view->format[0] == format && !view->format[1];
    const bool aligned = view->len == 0 || (uintptr_t)view->buf % (uintptr_t)size == 0;
    if (!right_type || view->itemsize != size || !aligned) {
        PyBuffer_Release(view);
        PyErr_Format(PyExc_ValueError, "expected an aligned array of type '%c'", format);
        return false;
    }
    return true;
}

static size_t length(const Py_buffer *view) { return (size_t)(view->len / view->itemsize); }

static void release(Py_buffer *views, Py_ssize_t count) {
    for (Py_ssize_t i = 0; i < count; i++) {
        if (views[i].obj) {
            PyBuffer_Release(&views[i]);
        }
    }
}

/* Loading a table. Every size is checked here, so that the loops need check none. */

enum { BOXES, OWNERS, ROW_COUNTS, ROWS, COEFFICIENTS, ARRAYS };

typedef struct {
    PyObject ob_base;
    Py_buffer arrays[ARRAYS];
    Table table;
    Range range;
    const Loops *loops;
} Patches;

static const char *index_rows(Table *table, const Py_buffer arrays[ARRAYS]) {
    const uint16_t *row_counts = arrays[ROW_COUNTS].buf;
    const Row *rows = arrays[ROWS].buf;
    const double *coefficients = arrays[COEFFICIENTS].buf;
    size_t rows_left = length(&arrays[ROWS]) / sizeof(Row);
    size_t coefficients_left = length(&arrays[COEFFICIENTS]);
    for (size_t place = 0; place < table->patch_count; place++) {
        Patch *patch = &table->patches[place];
        patch->rows = rows;
        patch->coefficients = coefficients;
        patch->row_count = row_counts[place];
        if (row_counts[place] == 0 || row_counts[place] > rows_left) {
            return "the rows do not match their counts";
        }
        rows_left -= row_counts[place];
        for (; rows < patch->rows + patch->row_count; rows++) {
            if (rows->terms == 0 || rows->terms > coefficients_left) {
                return "the coefficients do not match the rows";
            }
            coefficients_left -= rows->terms;
            coefficients += rows->terms;
            patch->terms[S] = larger(patch->terms[S], rows->s_power + 1);
            patch->terms[U] = larger(patch->terms[U], rows->terms);
            patch->terms[Z] = larger(patch->terms[Z], rows->z_power + 1);
        }
        patch->end = coefficients;
        if (larger(patch->terms[S], larger(patch->terms[U], patch->terms[Z])) > MAX_TERMS) {
            return "a power is too high";
        }
    }
    table->end = coefficients;
    const bool all_used = (size_t)((const char *)rows - (const char *)arrays[ROWS].buf) ==
                          length(&arrays[ROWS]);
    return all_used && !coefficients_left ? NULL : "rows or coefficients are left over";
}

static const char *index_boxes(Table *table, const Py_buffer *boxes) {
    if (length(boxes) != table->patch_count * AXES * 2) {
        return "the boxes do not match the patches";
    }
    const double *ends = boxes->buf;
    for (size_t place = 0; place < table->patch_count; place++) {
        for (int axis = 0; axis < AXES; axis++, ends += 2) {
            if (!(ends[0] < ends[1] && isfinite(ends[1] - ends[0]))) {
                return "a box is empty or endless";
            }
            table->patches[place].middle[axis] = (ends[0] + ends[1]) / 2;
            table->patches[place].stretch[axis] = 2 / (ends[1] - ends[0]);
            table->low[axis] = place ? fmin(table->low[axis], ends[0]) : ends[0];
            table->high[axis] = place ? fmax(table->high[axis], ends[1]) : ends[1];
        }
    }
    return NULL;
}

static const char *index_cells(Table *table, const Py_buffer *owners) {
    double cells = 1;
    for (int axis = 0; axis < AXES; axis++) {
        cells *= larger(table->cells[axis], 0);
        table->cells_per_unit[axis] = table->cells[axis] / (table->high[axis] - table->low[axis]);
    }
    if (cells < 1 || cells > MAX_CELLS || cells != (double)length(owners)) {
        return "the owners do not match the cells";
    }
    table->owners = owners->buf;
    int highest = 0;
    for (size_t cell = 0; cell < (size_t)cells; cell++) {
        highest = larger(highest, table->owners[cell]);
    }
    return (size_t)highest < table->patch_count ? NULL : "a cell has no patch";
}

static bool load(Patches *self, PyObject *arguments) {
    PyObject *sources[ARRAYS];
    Table *table = &self->table;
    Range *range = &self->range;
    int vector_bytes = INT_MAX;
    if (!PyArg_ParseTuple(arguments, "OOOOO(iii)(dddd)|i", &sources[BOXES], &sources[OWNERS],
                          &sources[ROW_COUNTS], &sources[ROWS], &sources[COEFFICIENTS],
                          &table->cells[S], &table->cells[U], &table->cells[Z], &range->fewest,
                          &range->most, &range->lowest, &range->highest, &vector_bytes)) {
        return false;
    }
    self->loops = loops_up_to(vector_bytes);
    const char formats[ARRAYS] = {'d', 'H', 'H', 'B', 'd'};
    for (int i = 0; i < ARRAYS; i++) {
        if (!borrow(sources[i], formats[i], 0, &self->arrays[i])) {
            return false;
        }
        if (!self->arrays[i].readonly) {
            PyErr_SetString(PyExc_ValueError, "the arrays are checked once, so must be read-only");
            return false;
        }
    }
    table->patch_count = length(&self->arrays[ROW_COUNTS]);
    table->patches = calloc(table->patch_count + 1, sizeof(Patch));
    if (!table->patches) {
        PyErr_NoMemory();
        return false;
    }
    const char *fault = index_rows(table, self->arrays);
    fault = fault ? fault : index_boxes(table, &self->arrays[BOXES]);
    fault = fault ? fault : index_cells(table, &self->arrays[OWNERS]);
    if (fault) {
        PyErr_SetString(PyExc_ValueError, fault);
    }
    return !fault;
}

static PyObject *patches_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(named)) {
    PyObject *self = PyType_GenericAlloc(type, 0);
    if (self && !load((Patches *)self, arguments)) {
        Py_CLEAR(self);
    }
    return self;
}

static void patches_free(PyObject *object) {
    Patches *self = (Patches *)object;
    PyObject *type = (PyObject *)Py_TYPE(object);
    release(self->arrays, ARRAYS);
    free(self->table.patches);
    PyObject_Free(object);
    Py_DECREF(type);
}

/* Single points */

/* Take floats and integers, NumPy's too, and decline all else: bools, text and arrays. */
static bool plain_number(PyObject *object, double *number) {
    if (!PyLong_CheckExact(object)) {
        if (PyFloat_Check(object)) {
            *number = PyFloat_AsDouble(object);
            return true;
        }
        if (PyBool_Check(object) || PySequence_Check(object) || !PyIndex_Check(object)) {
            return false;
        }
    }
    int overflow = 0;
    const long long whole = PyLong_AsLongLongAndOverflow(object, &overflow);
    *number = (double)whole;
    if (whole == -1 && PyErr_Occurred()) {
        PyErr_Clear();
        return false;
    }
    return !overflow;
}

static PyObject *on_numbers(const Patches *self, OnePoint *work, Py_ssize_t wanted,
                            PyObject *const *given, Py_ssize_t count) {
    if (count != wanted) {
        return PyErr_Format(PyExc_TypeError, "expected %zd arguments", wanted);
    }
    double numbers[MAX_COLUMNS];
    for (Py_ssize_t i = 0; i < count; i++) {
        if (!plain_number(given[i], &numbers[i])) {
            Py_RETURN_NONE;
        }
    }
    const double found = work(&self->table, self->range, numbers);
    if (isnan(found)) {
        Py_RETURN_NONE;
    }
    return PyFloat_FromDouble(found);
}

static PyObject *percentile(PyObject *object, PyObject *const *given, Py_ssize_t count) {
    const Patches *self = (Patches *)object;
    return on_numbers(self, self->loops->percentile, 4, given, count);
}

static PyObject *gamma_point(PyObject *object, PyObject *const *given, Py_ssize_t count) {
    const Patches *self = (Patches *)object;
    return on_numbers(self, self->loops->gamma, 3, given, count);
}

static PyObject *value(PyObject *object, PyObject *const *given, Py_ssize_t count) {
    double at[AXES];
    if (count != AXES || !plain_number(given[S], &at[S]) || !plain_number(given[U], &at[U]) ||
        !plain_number(given[Z], &at[Z])) {
        return PyErr_Format(PyExc_TypeError, "expected the numbers s, u and z");
    }
    return PyFloat_FromDouble(value_at(&((Patches *)object)->table, at[S], at[U], at[Z]));
}

/* Arrays */

/* The arguments of a call on `points` points. */
typedef struct {
    size_t points;
    Source sources[MAX_COLUMNS];
    Py_buffer views[2 * MAX_COLUMNS + 2];
    Py_ssize_t held;
} Call;

/* Borrow contiguous doubles until the call's views are released. NULL on failure. */
static Py_buffer *hold_doubles(Call *call, PyObject *object, int flags) {
    Py_buffer *view = &call->views[call->held++];
    return borrow(object, 'd', flags, view) ? view : NULL;
}

static bool find_kind(const Py_buffer *view, Kind *kind) {
    const char *format = view->format ? view->format : "B";
    /* Pass over a mark of this machine's own byte order. */
    format += format[0] && strchr(PY_LITTLE_ENDIAN ? "@=^<" : "@=^>", format[0]);
    const Py_ssize_t size = view->itemsize;
    const int doublings = (size > 1) + (size > 2) + (size > 4);
    if (!format[0] || format[1] || size != 1 << doublings) {
        return false;
    }
    if (strchr("bhilqBHILQ", format[0])) {
        *kind = (Kind)((format[0] >= 'a' ? I8 : U8) + doublings);
        return true;
    }
    *kind = size == sizeof(double) ? F64 : F32;
    return (format[0] == 'd' && size == sizeof(double)) || (format[0] == 'f' && size == 4);
}

/* Take numbers, and rows of numbers that have one item or one for each point. */
static bool hold_columns(Call *call, PyObject *const *given, Py_ssize_t count) {
    for (Py_ssize_t i = 0; i < count; i++) {
        Source *source = &call->sources[i];
        *source = (Source){.items = NULL};
        if (plain_number(given[i], &source->single)) {
            continue;
        }
        Py_buffer *view = &call->views[call->held];
        if (PyObject_GetBuffer(given[i], view, PyBUF_RECORDS_RO) < 0) {
            return false;
        }
        call->held++;
        if (view->ndim != 1 || !find_kind(view, &source->kind) ||
            (length(view) != 1 && length(view) != call->points)) {
            PyErr_SetString(PyExc_ValueError, "expected a row of numbers, one for each point");
            return false;
        }
        source->items = view->buf;
        source->stride = view->strides ? view->strides[0] : view->itemsize;
        if (length(view) == 1) {
            double room = 0;
            *source = (Source){.single = *doubles_of(source, 0, 1, &room)};
        }
    }
    return true;
}

/* The results, `each` for a point, which say how many points there are. NULL on failure. */
static double *hold_results(Call *call, PyObject *object, size_t each) {
    const Py_buffer *view = hold_doubles(call, object, PyBUF_WRITABLE);
    call->points = view ? length(view) / each : 0;
    if (call->points > MAX_POINTS) {
        PyErr_SetString(PyExc_ValueError, "the arrays are too long");
        return NULL;
    }
    return view ? view->buf : NULL;
}

/* Release the call's buffers, and return the error that is set, or else a count. */
static PyObject *finish(Call *call, size_t count) {
    release(call->views, call->held);
    return PyErr_Occurred() ? NULL : PyLong_FromSize_t(count);
}

/* Run the job in memory of its own, so that threads can share a table. False if there is none. */
static bool run_job(const Patches *self, Task task, const Call *call, size_t columns, Job *job) {
    Batch *batch = &job->batch;
    const size_t count = batch->count = call->points;
    double *numbers = malloc(8 * count * sizeof(double));
    uint32_t *places = malloc((3 * count + self->table.patch_count + 1) * sizeof(uint32_t));
    const bool allocated = numbers && places;
    if (allocated) {
        batch->s = numbers;
        batch->u = batch->s + count;
        batch->z = batch->u + count;
        batch->y = batch->z + count;
        job->spare = batch->y + count;
        batch->owner = places;
        batch->order = batch->owner + count;
        job->open = batch->order + count;
        batch->ends = job->open + count;
        for (size_t i = 0; i < columns; i++) {
            const Source *source = &call->sources[i];
            job->columns[i] = (Column){&source->single, source->items != NULL};
            if (source->items) {
                job->columns[i].values = doubles_of(source, 0, count, job->spare + i * count);
            }
        }
        self->loops->run_task(task, job);
    }
    free(numbers);
    free(places);
    return allocated;
}

static PyObject *on_arrays(PyObject *object, Task task, Py_ssize_t columns, PyObject *const *given,
                           Py_ssize_t count) {
    const Patches *self = (Patches *)object;
    if (count != columns + 1) {
        return PyErr_Format(PyExc_TypeError, "expected %zd arguments", columns + 1);
    }
    Call call = {.held = 0};
    Job job = {.table = &self->table, .range = self->range};
    job.results = hold_results(&call, given[columns], 1);
    size_t unserved = 0;
    if (job.results && hold_columns(&call, given, columns) && call.points) {
        PyThreadState *thread = PyEval_SaveThread();
        const bool allocated = run_job(self, task, &call, (size_t)columns, &job);
        for (size_t i = 0; i < call.points; i++) {
            unserved += isnan(job.results[i]) != 0;
        }
        PyEval_RestoreThread(thread);
        if (!allocated) {
            PyErr_NoMemory();
        }
    }
    return finish(&call, unserved);
}

static PyObject *inverses(PyObject *self, PyObject *const *given, Py_ssize_t count) {
    return on_arrays(self, INVERSES, 3, given, count);
}

static PyObject *percentiles(PyObject *self, PyObject *const *given, Py_ssize_t count) {
    return on_arrays(self, PERCENTILES, 4, given, count);
}

static PyObject *gammas(PyObject *self, PyObject *const *given, Py_ssize_t count) {
    return on_arrays(self, GAMMAS, 3, given, count);
}

/* A subclass may have a mask or a unit, so only NumPy's own class will do. */
static bool is_plain_array(PyObject *object) {
    static PyObject *ndarray = NULL;
    if (!ndarray && PyObject_CheckBuffer(object)) {
        PyObject *numpy = PyDict_GetItemString(PyImport_GetModuleDict(), "numpy");
        ndarray = numpy ? PyObject_GetAttrString(numpy, "ndarray") : NULL;
    }
    return (PyObject *)Py_TYPE(object) == ndarray;
}

enum { SINGLE = 0, DECLINED = -1 };

/* The length of one argument that obeys its rule. An error may be left set if it is declined. */
static Py_ssize_t length_under(PyObject *rule, PyObject *given) {
    if (PyFrozenSet_Check(rule)) {
        const bool is_word = PyUnicode_CheckExact(given) || PyBool_Check(given);
        return is_word && PySet_Contains(rule, given) == 1 ? SINGLE : DECLINED;
    }
    Bounds bounds = {0};
    const bool bounded = PyTuple_Check(rule) && PyTuple_Size(rule) == 3;
    if (bounded) {
        bounds.low = PyFloat_AsDouble(PyTuple_GetItem(rule, 0));
        bounds.high = PyFloat_AsDouble(PyTuple_GetItem(rule, 1));
        bounds.whole = PyTuple_GetItem(rule, 2) == Py_True;
    }
    const bool is_float = bounded ? PyFloat_CheckExact(given) : PyFloat_Check(given);
    if (PyLong_CheckExact(given) || (is_float && !bounds.whole)) {
        double number = 0;
        const bool valid = plain_number(given, &number) && (!bounded || is_within(bounds, number));
        return valid ? SINGLE : DECLINED;
    }
    const Py_ssize_t points = is_plain_array(given) ? PyObject_Length(given) : 0;
    Call call;
    call.points = (size_t)points;
    call.held = 0;
    const bool valid = points > 1 && hold_columns(&call, &given, 1) &&
                       (!bounded || all_within(call.sources, call.points, bounds));
    release(call.views, call.held);
    return valid ? points : DECLINED;
}

static PyObject *common_length(PyObject *Py_UNUSED(module), PyObject *const *given,
                               Py_ssize_t count) {
    if (count != 1 && (count != 2 || !PyTuple_Check(given[1]))) {
        return PyErr_Format(PyExc_TypeError, "expected arguments, and perhaps a tuple of rules");
    }
    PyObject *arguments = PyObject_GetIter(given[0]);
    if (!arguments) {
        return NULL;
    }
    Py_ssize_t common = SINGLE;
    PyObject *argument = NULL;
    for (Py_ssize_t i = 0; common != DECLINED && (argument = PyIter_Next(arguments)); i++) {
        PyObject *rule = count == 2 ? PyTuple_GetItem(given[1], i) : Py_None;
        const Py_ssize_t own = rule ? length_under(rule, argument) : DECLINED;
        if (own != SINGLE && own != common) {
            common = common == SINGLE ? own : DECLINED;
        }
        Py_DECREF(argument);
    }
    Py_DECREF(arguments);
    if (common == DECLINED) {
        PyErr_Clear();
    }
    return PyErr_Occurred() ? NULL : PyLong_FromSsize_t(common);
}

/* The arguments are the results, the values and the start, then each axis and its column. */
static PyObject *overwrite(PyObject *Py_UNUSED(module), PyObject *const *given, Py_ssize_t count) {
    Axis axes[MAX_COLUMNS];
    PyObject *columns[MAX_COLUMNS];
    Grid grid = {.axes = axes, .axis_count = (size_t)(count - 3) / 2};
    if (count < 3 || count % 2 == 0 || grid.axis_count == 0 || grid.axis_count > MAX_COLUMNS ||
        !plain_number(given[2], &grid.start)) {
        return PyErr_Format(PyExc_TypeError, "expected results, values, a start, and pairs");
    }
    Call call = {.held = 0};
    double *results = hold_results(&call, given[0], 1);
    const Py_buffer *values = results ? hold_doubles(&call, given[1], 0) : NULL;
    if (!values) {
        return finish(&call, 0);
    }
    grid.values = values->buf;
    grid.value_count = length(values);
    for (size_t i = 0; i < grid.axis_count; i++) {
        const Py_buffer *axis = hold_doubles(&call, given[3 + 2 * i], 0);
        const size_t entries = axis ? length(axis) / 2 : 0;
        if (!entries) {
            return finish(&call, 0);
        }
        axes[i] = (Axis){axis->buf, (const double *)axis->buf + entries, entries};
        columns[i] = given[4 + 2 * i];
    }
    if (hold_columns(&call, columns, (Py_ssize_t)grid.axis_count)) {
        put_stored(&grid, call.sources, call.points, results);
    }
    return finish(&call, 0);
}

static PyObject *moments(PyObject *Py_UNUSED(module), PyObject *const *given, Py_ssize_t count) {
    if (count != 6) {
        return PyErr_Format(PyExc_TypeError, "expected a rule, four columns and the results");
    }
    Call call = {.held = 0};
    double *results = hold_results(&call, given[5], MOMENTS);
    const Py_buffer *rule = results ? hold_doubles(&call, given[0], 0) : NULL;
    if (!rule || !hold_columns(&call, given + 1, 4)) {
        return finish(&call, 0);
    }
    const size_t points = call.points;
    double *room = malloc((4 * points + 1) * sizeof(double));
    if (length(rule) != (size_t)2 * NODES) {
        PyErr_Format(PyExc_ValueError, "expected %d nodes and their weights", NODES);
    } else if (!room) {
        PyErr_NoMemory();
    } else {
        const double *nodes = rule->buf;
        const double *columns[4];
        for (size_t i = 0; i < 4; i++) {
            columns[i] = doubles_of(&call.sources[i], 0, points, room + i * points);
        }
        const Windows windows = {nodes,      nodes + NODES, columns[0], columns[1],
                                 columns[2], columns[3],    points,     results};
        PyThreadState *thread = PyEval_SaveThread();
        loops_up_to(INT_MAX)->integrate(&windows);
        PyEval_RestoreThread(thread);
    }
    free(room);
    return finish(&call, 0);
}

/* The module */

#define FAST_METHOD(name) {#name, (PyCFunction)(void (*)(void))(name), METH_FASTCALL, NULL}

static PyMethodDef methods[] = {
    FAST_METHOD(value),       FAST_METHOD(inverses),    FAST_METHOD(percentile),
    FAST_METHOD(percentiles), FAST_METHOD(gamma_point), FAST_METHOD(gammas),
    {NULL, NULL, 0, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, patches_new},
    {Py_tp_dealloc, patches_free},
    {Py_tp_methods, methods},
    {0, NULL},
};

static PyType_Spec patches_spec = {
    .name = "twoexp_tables._kernel._compiled.Patches",
    .basicsize = sizeof(Patches),
    .flags = Py_TPFLAGS_DEFAULT,
    .slots = slots,
};

static PyMethodDef functions[] = {
    FAST_METHOD(moments),
    FAST_METHOD(overwrite),
    FAST_METHOD(common_length),
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_compiled",
                                        .m_methods = functions};

PyMODINIT_FUNC PyInit__compiled(void) {
    PyObject *module = PyModule_Create(&definition);
    PyObject *type = module ? PyType_FromSpec(&patches_spec) : NULL;
    const char *name = loops_up_to(INT_MAX)->name;
    if (!type || PyModule_AddObjectRef(module, "Patches", type) < 0 ||
        PyModule_AddStringConstant(module, "NAME", name) < 0 ||
        PyModule_AddIntConstant(module, "BLOCK", BLOCK) < 0) {
        Py_CLEAR(module);
    }
    Py_XDECREF(type);
    return module;
}
