print(string.gsub("a", ".*%f[a]", 0))
