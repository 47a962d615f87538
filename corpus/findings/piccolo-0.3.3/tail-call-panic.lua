(function() return ({a = function(b, c, d) end}):a() end)()
