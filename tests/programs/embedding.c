/* Embeds Python, runs each argument in it, and after each prints the renderer that libGLESv2 names. */
#include <Python.h>
#include <dlfcn.h>

enum { GL_RENDERER = 0x1F01 };

int main(int count, char **arguments) {
    PyConfig config;
    PyConfig_InitPythonConfig(&config);
    PyConfig_SetBytesString(&config, &config.program_name, arguments[1]);
    if (PyStatus_Exception(Py_InitializeFromConfig(&config))) return 1;
    for (int index = 2; index < count; index++) {
        if (PyRun_SimpleString(arguments[index])) return 1;
        const char *(*get_string)(unsigned) = dlsym(dlopen("libGLESv2.so.2", RTLD_LAZY), "glGetString");
        const char *renderer = get_string(GL_RENDERER);
        puts(renderer ? renderer : "none");
    }
    return Py_FinalizeEx();
}
