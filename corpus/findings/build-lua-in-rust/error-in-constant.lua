print()
a = -false
