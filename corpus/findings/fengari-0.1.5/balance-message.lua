string.gsub("a", "[a]%b", 0)
