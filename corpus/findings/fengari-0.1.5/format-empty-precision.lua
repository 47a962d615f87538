print(pcall(function() string.format("%.s%", 0) end))
