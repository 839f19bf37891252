"""`wgl compare`, which runs one program on the native driver and on each adapter, and compares the frames.

run                 runs the program on each driver
on_wgl, native      capture frames from wgl, and through tap.c from the native driver
frames              passes frames out of the program's process
likeness, verdicts  compare two pictures; judge a whole program
results, report     read the JSON format; write it, and the HTML page
"""
