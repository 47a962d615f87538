print(a
.self)
