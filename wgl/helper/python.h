/* The part of Python's C API that the helper uses. wgl.helper.load fills the table by the names of its members, so the
 * helper needs neither Python's headers nor its library. */
#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

typedef struct Object *Object;

EXPORT struct {
    int (*PyGILState_Ensure)(void);
    void (*PyGILState_Release)(int);
    void (*Py_IncRef)(Object);
    void (*Py_DecRef)(Object);
    Object (*PyObject_Vectorcall)(Object, Object *, size_t, Object);
    Object (*PyBool_FromLong)(long);
    Object (*PyLong_FromLongLong)(long long);
    Object (*PyLong_FromUnsignedLongLong)(unsigned long long);
    Object (*PyFloat_FromDouble)(double);
    unsigned long long (*PyLong_AsUnsignedLongLongMask)(Object);
    double (*PyFloat_AsDouble)(Object);
    intptr_t (*PyList_Size)(Object);
    Object (*PyList_GetItem)(Object, intptr_t);
    intptr_t (*PyTuple_Size)(Object);
    Object (*PyTuple_GetItem)(Object, intptr_t);
    Object (*PyErr_Occurred)(void);
    void (*PyErr_Fetch)(Object *, Object *, Object *);
    void (*PyErr_NormalizeException)(Object *, Object *, Object *);
    int (*PyException_SetTraceback)(Object, Object);
    void (*PyErr_WriteUnraisable)(Object);
} wgl_python;

#define py wgl_python
