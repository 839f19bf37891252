"""`wgl hardware`: one file that tells how wgl does on a machine, made in a fixed time and in spite of crashes."""
