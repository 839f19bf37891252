"""The intermediate representation: a typed tree, its types, and the means to walk, build and print it."""
