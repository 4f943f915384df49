/* The kernels as a Python module; _native.pyi has its interface. queries.py checks what callers
 * pass, so only is_valid_fleet, which they call directly, explains a bad argument. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "kernels.h"

/* Below this many boards, taking the GIL back would cost more than the work. */
enum { MANY_BOARDS = 16384 };

typedef struct {
    const char *name;
    IsValidFleet *is_valid_fleet;
    CheckFleets *check_fleets;
    TakeCensus *take_census;
} Path;

/* Each path needs a CPU that can also run those before it. */
static const Path PATHS[] = {
    {"scalar", is_valid_fleet_scalar, check_fleets_scalar, take_census_scalar},
#ifdef __x86_64__
    {"avx2", is_valid_fleet_popcnt, check_fleets_avx2, take_census_avx2},
    {"avx512", is_valid_fleet_popcnt, check_fleets_avx512, take_census_avx512},
#endif
};
static const Path *path = PATHS;

static int usable_paths(void) {
#ifdef __x86_64__
#define HAS __builtin_cpu_supports
    if (HAS("popcnt") && HAS("bmi") && HAS("avx2"))
        return HAS("avx512vl") && HAS("avx512bw") && HAS("avx512vpopcntdq") ? 3 : 2;
#endif
    return 1;
}

static PyObject *py_paths(PyObject *module, PyObject *unused) {
    PyObject *names = PyList_New(usable_paths());
    for (int i = 0; names && i < usable_paths(); i++)
        if (PyList_SetItem(names, i, PyUnicode_FromString(PATHS[i].name)) || PyErr_Occurred())
            Py_CLEAR(names);
    return names;
}

static PyObject *py_use(PyObject *module, PyObject *args) {
    const char *name;
    if (!PyArg_ParseTuple(args, "s", &name))
        return NULL;
    for (int i = 0; i < usable_paths(); i++)
        if (!strcmp(name, PATHS[i].name)) {
            path = &PATHS[i];
            Py_RETURN_NONE;
        }
    return PyErr_Format(PyExc_ValueError, "this CPU has no path %s", name);
}

static PyObject *py_is_valid_fleet(PyObject *module, PyObject *argument) {
    PyObject *number = PyLong_CheckExact(argument) ? Py_NewRef(argument) : PyNumber_Index(argument);
    if (!number)
        return NULL;
    /* Before Python 3.13, the first of these is much the quicker. */
    Board board = sizeof(long) == sizeof(Board) ? PyLong_AsUnsignedLong(number)
                                                : PyLong_AsUnsignedLongLong(number);
    Py_DECREF(number);
    if (board == ~(Board)0 && PyErr_Occurred()) {
        PyErr_SetString(PyExc_ValueError, "board must fit in 64 bits: from 0 to 2**64 - 1");
        return NULL;
    }
    return Py_NewRef(path->is_valid_fleet(board) ? Py_True : Py_False);
}

static PyObject *py_check_fleets(PyObject *module, PyObject *argument) {
    Py_buffer boards;
    if (PyObject_GetBuffer(argument, &boards, PyBUF_SIMPLE))
        return NULL;
    size_t count = (size_t)boards.len / sizeof(Board);
    PyObject *verdicts = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)count);
    if (verdicts) {
        CheckFleets *check_fleets = path->check_fleets;
        PyThreadState *thread = count < MANY_BOARDS ? NULL : PyEval_SaveThread();
        check_fleets(boards.buf, count, PyBytes_AS_STRING(verdicts));
        if (thread)
            PyEval_RestoreThread(thread);
    }
    PyBuffer_Release(&boards);
    return verdicts;
}

static PyObject *py_look_for_fleet(PyObject *module, PyObject *args) {
    unsigned long long guessed, hits;
    int steps;
    if (!PyArg_ParseTuple(args, "KKi", &guessed, &hits, &steps))
        return NULL;
    Outcome outcome = look_for_fleet(guessed, hits, steps);
    return outcome == GAVE_UP ? Py_NewRef(Py_None) : PyBool_FromLong(outcome == FOUND);
}

/* A census never changes once it is taken, so threads may share it. */
typedef struct {
    PyObject_HEAD
    Census *census;
} CensusObject;

static const Census *census_of(PyObject *self) { return ((CensusObject *)self)->census; }

static void census_dealloc(PyObject *self) {
    free(((CensusObject *)self)->census);
    Py_TYPE(self)->tp_free(self);
}

static PyObject *census_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    unsigned long long guessed, hits;
    if (!PyArg_ParseTuple(args, "KK", &guessed, &hits))
        return NULL;
    CensusObject *self = (CensusObject *)type->tp_alloc(type, 0);
    if (!self)
        return NULL;
    TakeCensus *take_census = path->take_census;
    Py_BEGIN_ALLOW_THREADS
    self->census = take_census(guessed, hits);
    Py_END_ALLOW_THREADS
    if (self->census)
        return (PyObject *)self;
    Py_DECREF(self);
    return PyErr_NoMemory();
}

static PyObject *census_get_total(PyObject *self, void *unused) {
    return PyLong_FromUnsignedLong(census_total(census_of(self)));
}

static PyObject *census_get_cells(PyObject *self, void *unused) {
    PyObject *cells = PyList_New(CELLS);
    for (int cell = 0; cells && cell < CELLS; cell++) {
        PyObject *count = PyLong_FromUnsignedLong(census_cell(census_of(self), cell));
        if (!count || PyList_SetItem(cells, cell, count))
            Py_CLEAR(cells);
    }
    return cells;
}

static PyObject *census_get_fleet(PyObject *self, PyObject *argument) {
    long long rank = PyLong_AsLongLong(argument);
    if (rank == -1 && PyErr_Occurred())
        return NULL;
    if (rank < 0 || rank >= census_total(census_of(self)))
        return PyErr_Format(PyExc_IndexError, "no fleet has that rank");
    return PyLong_FromUnsignedLongLong(census_fleet(census_of(self), (uint32_t)rank));
}

static PyTypeObject CensusType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "ships.fleet._native.Census",
    .tp_basicsize = sizeof(CensusObject),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = census_new,
    .tp_dealloc = census_dealloc,
    .tp_getset = (PyGetSetDef[]){{"total", census_get_total}, {"cells", census_get_cells}, {0}},
    .tp_methods = (PyMethodDef[]){{"fleet", census_get_fleet, METH_O}, {0}},
};

static PyObject *py_fewest_misses(PyObject *module, PyObject *args) {
    PyObject *census;
    const char *shots;
    Py_ssize_t shot_count;
    if (!PyArg_ParseTuple(args, "O!y#", &CensusType, &census, &shots, &shot_count))
        return NULL;
    int shot;
    Py_BEGIN_ALLOW_THREADS
    shot = fewest_misses(census_of(census), (const uint8_t *)shots, (size_t)shot_count);
    Py_END_ALLOW_THREADS
    return shot < 0 ? PyErr_NoMemory() : PyLong_FromLong(shot);
}

static PyMethodDef FUNCTIONS[] = {
    {"paths", py_paths, METH_NOARGS},
    {"use", py_use, METH_VARARGS},
    {"is_valid_fleet", py_is_valid_fleet, METH_O,
     "is_valid_fleet($module, board, /)\n--\n\n"
     "Whether `board` holds one ship of 4 cells, two of 3 and four of 2, none touching."},
    {"check_fleets", py_check_fleets, METH_O},
    {"look_for_fleet", py_look_for_fleet, METH_VARARGS},
    {"fewest_misses", py_fewest_misses, METH_VARARGS},
    {0},
};

static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, "ships.fleet._native", NULL, -1, FUNCTIONS};

PyMODINIT_FUNC PyInit__native(void) {
    PyObject *module = PyModule_Create(&MODULE);
    if (module && PyModule_AddType(module, &CensusType))
        Py_CLEAR(module);
    return module;
}
