print("\t" < "a")
