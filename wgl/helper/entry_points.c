/* GL's functions for C callers. Each converts its arguments and calls Python by vectorcall. It knows nothing of GL.
 *
 * wgl/capi/vectorcall.py writes commands.h, which defines a function for each command, and registers the Python callables.
 */
#include "python.h"

enum { MAX_ARGUMENTS = 16, CACHED_INTEGERS = 1 << 16, CACHED_POINTERS = 1 << 10 };

typedef union {
    uint64_t integer;
    double real;
} Value;

/* Mirrored by _Command in vectorcall.py. */
typedef struct {
    Object name;
    Object public_function; /* takes the C arguments */
    Object direct_function; /* takes the driver and then the C arguments */
    uint64_t mask;          /* the direct function may be called if this shares a bit with the driver's gate */
} Command;

/* Mirrored by _Callbacks in vectorcall.py. */
EXPORT struct {
    Object pointer_type; /* wraps an address */
    Object bind_thread;  /* calls wgl_bind_thread if a context is current */
    Object finish_call;  /* takes the driver, after a call that has closed its gate */
    Object recover;      /* takes the name, the driver or False, the exception and the arguments; gives the result */
} wgl_callbacks;

/* The current context's driver and its gate. Python keeps both alive until it unbinds them. */
static _Thread_local struct {
    Object driver;
    const volatile uint8_t *gate;
} current;

EXPORT void wgl_bind_thread(Object driver, const uint8_t *gate) {
    current.driver = driver;
    current.gate = gate;
}

/* Most integers are enums and names, and making one costs as much as a short call. */
static Object cached_integer(uint64_t value) {
    static Object integers[CACHED_INTEGERS];
    return integers[value] ? integers[value] : (integers[value] = py.PyLong_FromUnsignedLongLong(value));
}

/* Programs pass the same few addresses and offsets again and again. Returns a new reference. */
static Object new_pointer(uint64_t address) {
    static struct {
        uint64_t address;
        Object object;
    } pointers[CACHED_POINTERS];
    size_t slot = (address * 0x9E3779B97F4A7C15u >> 32) % CACHED_POINTERS;
    if (!pointers[slot].object || pointers[slot].address != address) {
        Object number = py.PyLong_FromUnsignedLongLong(address);
        Object object = number ? py.PyObject_Vectorcall(wgl_callbacks.pointer_type, &number, 1, NULL) : NULL;
        Object evicted = pointers[slot].object;
        pointers[slot].address = address;
        pointers[slot].object = object;
        py.Py_DecRef(number);
        py.Py_DecRef(evicted);
    }
    py.Py_IncRef(pointers[slot].object);
    return pointers[slot].object;
}

/* Hands the pending exception to Python. `arguments` has room for three more before it. */
static Object recover(const Command *command, Object driver, Object *arguments, size_t count) {
    Object type, exception, traceback;
    py.PyErr_Fetch(&type, &exception, &traceback);
    py.PyErr_NormalizeException(&type, &exception, &traceback);
    if (traceback) py.PyException_SetTraceback(exception, traceback);
    arguments[-3] = command->name;
    arguments[-2] = driver ? driver : cached_integer(0);
    arguments[-1] = exception;
    Object result = py.PyObject_Vectorcall(wgl_callbacks.recover, arguments - 3, count + 3, NULL);
    if (!result) py.PyErr_WriteUnraisable(wgl_callbacks.recover);
    py.Py_DecRef(type);
    py.Py_DecRef(exception);
    py.Py_DecRef(traceback);
    return result;
}

static Object run(const Command *command, Object *arguments, size_t count) {
    if (!current.gate) {
        Object bound = py.PyObject_Vectorcall(wgl_callbacks.bind_thread, NULL, 0, NULL);
        if (!bound) return recover(command, NULL, arguments, count);
        py.Py_DecRef(bound);
    }
    Object driver = current.driver, result;
    const volatile uint8_t *gate = current.gate;
    if (!gate || !(*gate & command->mask)) {
        result = py.PyObject_Vectorcall(command->public_function, arguments, count, NULL);
        return result ? result : recover(command, NULL, arguments, count);
    }
    arguments[-1] = driver;
    py.Py_IncRef(driver); /* a signal handler could release the context during the call */
    result = py.PyObject_Vectorcall(command->direct_function, arguments - 1, count + 1, NULL);
    if (!result) {
        result = recover(command, driver, arguments, count);
    } else if (!*gate) {
        Object finished = py.PyObject_Vectorcall(wgl_callbacks.finish_call, &driver, 1, NULL);
        py.Py_DecRef(finished ? finished : recover(command, NULL, arguments, count));
    }
    py.Py_DecRef(driver);
    return result;
}

/* `kinds` has a letter for the result and then for each value: void, signed, unsigned, boolean, real or pointer. */
static uint64_t call(const Command *command, const char *kinds, const Value *values) {
    Object room[3 + MAX_ARGUMENTS], *arguments = room + 3, owned[MAX_ARGUMENTS], result;
    size_t count = 0, owned_count = 0;
    uint64_t returned = 0;
    int gil = py.PyGILState_Ensure();

    for (char kind; (kind = kinds[1 + count]); count++) {
        Value value = values[count];
        Object object;
        if (kind == 'r') object = owned[owned_count++] = py.PyFloat_FromDouble(value.real);
        else if (kind == 'p') object = owned[owned_count++] = new_pointer(value.integer);
        else if (kind == 'b') object = owned[owned_count++] = py.PyBool_FromLong(value.integer != 0);
        else if (value.integer < CACHED_INTEGERS) object = cached_integer(value.integer);
        else if (kind == 's') object = owned[owned_count++] = py.PyLong_FromLongLong((int64_t)value.integer);
        else object = owned[owned_count++] = py.PyLong_FromUnsignedLongLong(value.integer);
        if (!(arguments[count] = object)) break;
    }
    result = kinds[1 + count] ? recover(command, NULL, arguments, count) : run(command, arguments, count);
    if (result && kinds[0] != 'v') {
        returned = py.PyLong_AsUnsignedLongLongMask(result);
        if (returned == UINT64_MAX && py.PyErr_Occurred()) { /* a call that failed, or was compiled, gives None */
            Object type, exception, traceback;
            py.PyErr_Fetch(&type, &exception, &traceback);
            py.Py_DecRef(type), py.Py_DecRef(exception), py.Py_DecRef(traceback);
            returned = 0;
        }
    }
    py.Py_DecRef(result);
    while (owned_count) py.Py_DecRef(owned[--owned_count]);
    py.PyGILState_Release(gil);
    return returned;
}

/* The generated functions only gather their arguments, and a thousand of them compile much sooner unoptimised. */
#ifdef __clang__
#pragma clang optimize off
#else
#pragma GCC optimize("O0")
#endif
#include "commands.h"
