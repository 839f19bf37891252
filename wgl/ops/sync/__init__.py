"""The updaters that turn dirty GL state into what a draw needs. `table` lists them in order."""
