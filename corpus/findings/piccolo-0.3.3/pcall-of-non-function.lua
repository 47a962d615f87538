pcall(0)
