local --
a
