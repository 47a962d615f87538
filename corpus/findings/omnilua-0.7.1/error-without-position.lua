a{[nil] = 0}
