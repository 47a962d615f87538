print(pcall(function() string.format("% d%100", 0, 0) end))
