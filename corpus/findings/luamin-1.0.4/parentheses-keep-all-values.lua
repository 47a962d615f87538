print((pcall(function() return 0 end)))
