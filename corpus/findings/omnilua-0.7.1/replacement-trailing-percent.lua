string.gsub(0, 0, "%")
