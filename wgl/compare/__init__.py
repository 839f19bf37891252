"""`wgl compare`: one program on the native driver and on each adapter, frame against frame.

run                 which runs are made, and in what order
on_wgl, native      taking a program's frames from wgl, and through tap.c from the system's driver
frames              how frames leave the program's process
likeness, verdicts  whether two pictures agree; what follows for a program
results, report     reading the stored format; writing it, and page.html
"""
