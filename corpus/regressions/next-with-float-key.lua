-- next does not take 1.0 for the key 1.
print(pcall(next, { "a", "b" }, 1.0))
print(pcall(next, { [100] = "a" }, 100.0))
print(pcall(next, { [1.5] = "a" }, 1.5))
print(pcall(load("for key in next, { 'a', 'b' }, 1.0 do print(key) end", "=loop")))
