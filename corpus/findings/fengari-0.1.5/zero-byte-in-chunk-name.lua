print(load("a(\"\",a\n", "\0"))
